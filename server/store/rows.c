#include "server/store/rows.h"

#include <string.h>
#include <zlib.h>

#include "server/store/config_cache.h"

enum column { COLUMN_ID, COLUMN_RECORD, COLUMN_CONFIGS, COLUMN_CHECKSUM };
#define COLUMNS "id, record, configs, checksum"

/* The column `configs` holds ids of configurations, each in four octets with the lowest first. */
enum { ID_SIZE = 4 };

struct id_column {
    uint8_t octets[MAX_RECORD_CONFIGS * ID_SIZE];
    size_t size;
};

static void put_id(uint8_t *octets, uint32_t id)
{
    for (size_t i = 0; i < ID_SIZE; i++)
        octets[i] = (uint8_t)(id >> 8 * i);
}

static uint32_t get_id(const uint8_t *octets)
{
    return octets[0] | octets[1] << 8 | octets[2] << 16 | (uint32_t)octets[3] << 24;
}

static bool is_id_column(struct bytes column)
{
    return column.size % ID_SIZE == 0 && column.size / ID_SIZE <= MAX_RECORD_CONFIGS;
}

static uint32_t add_to_crc(uint32_t crc, struct bytes bytes)
{
    /* Given a null pointer, zlib would start again. */
    return bytes.size ? crc32_z(crc, bytes.data, bytes.size) : crc;
}

static uint32_t checksum(uint32_t id, struct bytes message, struct bytes config_ids)
{
    uint8_t octets[ID_SIZE];
    put_id(octets, id);
    uint32_t crc = add_to_crc(0, (struct bytes){octets, sizeof octets});
    return add_to_crc(add_to_crc(crc, message), config_ids);
}

/* ---- Reading ---- */

struct table_reader {
    struct rows *rows;
    struct record_reader *reader;
    enum record_kind kind;
};

static bool read_row(sqlite3_stmt *row, void *arg, struct error *error)
{
    const struct table_reader *table = arg;
    const char *noun = record_types[table->kind].noun;
    int64_t id = sqlite3_column_int64(row, COLUMN_ID);
    const struct radio_config *configs[MAX_RECORD_CONFIGS];
    struct record record = {.id = (uint32_t)id, .message = sql_column_bytes(row, COLUMN_RECORD), .configs = configs};
    struct bytes config_ids = sql_column_bytes(row, COLUMN_CONFIGS);
    if (id != record.id || !is_id_column(config_ids) ||
        checksum(record.id, record.message, config_ids) != sqlite3_column_int64(row, COLUMN_CHECKSUM))
        return FAIL(error, "it is damaged: %s %lld fails its checksum", noun, (long long)id);

    record.config_count = config_ids.size / ID_SIZE;
    for (size_t i = 0; i < record.config_count; i++) {
        uint32_t config_id = get_id(config_ids.data + i * ID_SIZE);
        configs[i] = map_get(&table->reader->configs, config_id);
        if (!configs[i])
            return FAIL(error, "it is damaged: %s %u lacks its configuration %u", noun, record.id, config_id);
        if (!use_counts_raise(&table->rows->config_uses, config_id))
            return FAIL(error, "out of memory");
    }
    return record_restore(table->reader, table->kind, &record, error);
}

bool rows_read(struct rows *rows, sqlite3 *handle, struct record_reader *reader, struct error *error)
{
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++) {
        sqlite3_stmt *query;
        if (!sql_prepare(handle, &query, error, "SELECT " COLUMNS " FROM %s", record_types[kind].table))
            return false;
        bool read = sql_visit_rows(query, read_row, &(struct table_reader){rows, reader, kind}, error);
        sqlite3_finalize(query);
        if (!read)
            return false;
    }
    use_counts_settle(&rows->config_uses, true);
    return reader->has_node || FAIL(error, "it is damaged: the node record is missing");
}

/* ---- Writing ---- */

bool rows_create_tables(sqlite3 *handle, struct error *error)
{
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++)
        if (!sql_execute(handle, error,
                         "CREATE TABLE %s (id INTEGER PRIMARY KEY, record BLOB, configs BLOB, checksum INTEGER)",
                         record_types[kind].table))
            return false;
    return true;
}

bool rows_prepare(struct rows *rows, sqlite3 *handle, struct error *error)
{
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++) {
        struct row_statements *statements = &rows->statements[kind];
        const char *table = record_types[kind].table;
        if (statements->get)
            continue;
        if (!sql_prepare(handle, &statements->get, error, "SELECT " COLUMNS " FROM %s WHERE id = ?", table) ||
            !sql_prepare(handle, &statements->put, error, "REPLACE INTO %s VALUES (?, ?, ?, ?)", table) ||
            !sql_prepare(handle, &statements->remove, error, "DELETE FROM %s WHERE id = ?", table))
            return false;
    }
    return true;
}

/* Calls `visit` if there is such a row. */
static bool get_row(struct rows *rows, enum record_kind kind, uint32_t id, sql_row_visitor *visit, void *arg,
                    struct error *error)
{
    sqlite3_stmt *get = rows->statements[kind].get;
    sqlite3_bind_int64(get, 1, id);
    return sql_visit_rows(get, visit, arg, error);
}

static bool put_row(struct rows *rows, enum record_kind kind, uint32_t id, struct bytes message,
                    struct bytes config_ids, struct error *error)
{
    sqlite3_stmt *put = rows->statements[kind].put;
    sqlite3_bind_int64(put, 1 + COLUMN_ID, id);
    sql_bind_bytes(put, 1 + COLUMN_RECORD, message);
    sql_bind_bytes(put, 1 + COLUMN_CONFIGS, config_ids);
    sqlite3_bind_int64(put, 1 + COLUMN_CHECKSUM, checksum(id, message, config_ids));
    return sql_run(put, error);
}

static bool remove_row(struct rows *rows, enum record_kind kind, uint32_t id, struct error *error)
{
    sqlite3_stmt *remove = rows->statements[kind].remove;
    sqlite3_bind_int64(remove, 1, id);
    return sql_run(remove, error);
}

struct config_search {
    struct bytes wanted;
    enum { ID_IS_FREE, ID_HOLDS_IT, ID_HOLDS_ANOTHER } outcome;
};

static bool compare_config(sqlite3_stmt *row, void *arg, struct error *error)
{
    (void)error;
    struct config_search *search = arg;
    struct bytes stored = sql_column_bytes(row, COLUMN_RECORD);
    bool is_same = stored.size == search->wanted.size && memcmp(stored.data, search->wanted.data, stored.size) == 0;
    search->outcome = is_same ? ID_HOLDS_IT : ID_HOLDS_ANOTHER;
    return true;
}

/* A configuration's id is the CRC of its bytes, or the next free number should another have that. So it needs no index.
 */
static bool use_config(struct rows *rows, struct bytes config, uint32_t *id, struct error *error)
{
    for (*id = add_to_crc(0, config);; ++*id) {
        struct config_search search = {.wanted = config, .outcome = ID_IS_FREE};
        if (!get_row(rows, RECORD_CONFIG, *id, compare_config, &search, error))
            return false;
        if (search.outcome == ID_HOLDS_ANOTHER)
            continue;
        if (search.outcome == ID_IS_FREE && !put_row(rows, RECORD_CONFIG, *id, config, (struct bytes){0}, error))
            return false;
        return use_counts_raise(&rows->config_uses, *id) || FAIL(error, "out of memory");
    }
}

static bool use_configs(struct rows *rows, struct bytes configs, struct id_column *ids, struct error *error)
{
    for (ids->size = 0; configs.size; ids->size += ID_SIZE) {
        uint32_t id;
        if (ids->size == sizeof ids->octets)
            return FAIL(error, "a record has at most %d configurations", MAX_RECORD_CONFIGS);
        if (!use_config(rows, config_list_take(&configs), &id, error))
            return false;
        put_id(ids->octets + ids->size, id);
    }
    return true;
}

static bool release_configs(struct rows *rows, const struct id_column *ids, struct error *error)
{
    for (size_t offset = 0; offset < ids->size; offset += ID_SIZE) {
        uint32_t id = get_id(ids->octets + offset);
        if (use_counts_lower(&rows->config_uses, id) && !remove_row(rows, RECORD_CONFIG, id, error))
            return false;
    }
    return true;
}

static bool copy_config_ids(sqlite3_stmt *row, void *arg, struct error *error)
{
    struct id_column *ids = arg;
    struct bytes column = sql_column_bytes(row, COLUMN_CONFIGS);
    if (!is_id_column(column))
        return FAIL(error, "it is damaged: a list of configurations cannot be read");
    ids->size = column.size;
    if (column.size)
        memcpy(ids->octets, column.data, column.size);
    return true;
}

bool rows_change(struct rows *rows, const struct row_change *change, struct error *error)
{
    struct id_column old_ids = {0};
    if (!get_row(rows, change->kind, change->id, copy_config_ids, &old_ids, error))
        return false;
    if (change->deletes)
        return remove_row(rows, change->kind, change->id, error) && release_configs(rows, &old_ids, error);
    /* The new uses are counted first, so that a configuration which both rows use is never deleted. */
    struct id_column ids;
    return use_configs(rows, change->configs, &ids, error) && release_configs(rows, &old_ids, error) &&
           put_row(rows, change->kind, change->id, change->message, (struct bytes){ids.octets, ids.size}, error);
}

void rows_end_transaction(struct rows *rows, bool committed)
{
    use_counts_settle(&rows->config_uses, committed);
}

void rows_free(struct rows *rows)
{
    for (enum record_kind kind = 0; kind < RECORD_KIND_COUNT; kind++) {
        sqlite3_finalize(rows->statements[kind].get);
        sqlite3_finalize(rows->statements[kind].put);
        sqlite3_finalize(rows->statements[kind].remove);
    }
    use_counts_free(&rows->config_uses);
}

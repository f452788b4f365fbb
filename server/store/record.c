#include "server/store/record.h"

#include <stdlib.h>

const struct record_type record_types[RECORD_KIND_COUNT] = {
    [RECORD_NODE] = {"node record", "node", node_record_restore},
    [RECORD_CONFIG] = {"configuration", "configs", config_record_restore},
    [RECORD_CELL] = {"cell", "cells", cell_record_restore},
    [RECORD_HOLDING] = {"holding", "holdings", holding_record_restore},
    [RECORD_CONTEXT] = {"context", "contexts", context_record_restore},
};

bool record_restore(struct record_reader *reader, enum record_kind kind, const struct record *record,
                    struct error *error)
{
    arena_reset(&reader->arena);
    error->text[0] = '\0';
    if (record_types[kind].restore(reader, record, error))
        return true;
    if (reader->arena.exhausted)
        return FAIL(error, "out of memory");
    if (!error->text[0])
        error_set(error, "it is damaged: %s %u cannot be read", record_types[kind].noun, record->id);
    return false;
}

void record_reader_free(struct record_reader *reader)
{
    size_t cursor = 0;
    for (void *config = map_next(&reader->configs, &cursor); config; config = map_next(&reader->configs, &cursor))
        free(config);
    map_free(&reader->configs);
    arena_free(&reader->arena);
}

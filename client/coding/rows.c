#include "client/coding/rows.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool is_bit_group(struct cell cell)
{
    return (int)strspn(cell.text, "01xX") >= cell.length;
}

static bool is_idle_slot(struct cell cell)
{
    return cell.length == 1 && *cell.text == '-';
}

/* Counts the line's bits, and keeps the first of them. Returns false if it holds anything else. */
static bool read_bits(const struct row_reader *reader, struct row *row, size_t *bits, size_t *groups)
{
    struct cursor cursor = {.next = reader->cursor.next};
    *bits = *groups = 0;
    for (struct cell cell = cells_next(&cursor); cell.kind != CELL_END; cell = cells_next(&cursor)) {
        if (cell.kind == CELL_ROW_END || is_idle_slot(cell))
            continue;
        if (!is_bit_group(cell))
            return false;
        for (int i = 0; i < cell.length; i++, ++*bits) {
            if (*bits < reader->length)
                row->values[*bits] = (cell.text[i] == '0') - (cell.text[i] == '1');
        }
        ++*groups;
    }
    return true;
}

/* Strings of bits, whole or grouped by slot. Separate 0s and 1s are numbers, unless there is DTX among them. */
static bool is_bit_string(const struct row_reader *reader, size_t bits, size_t groups)
{
    bool has_dtx = strpbrk(reader->cursor.next, "xX") && strpbrk(reader->cursor.next, "01");
    return reader->kind != INPUT_SOFT && !reader->cursor.depth && bits > 1 &&
           (has_dtx || (groups < bits && groups < reader->length && (groups == 1 || bits == reader->length)));
}

/* Decides what a comma between two digits is. */
static bool choose_commas(struct row_reader *reader, struct line_survey *survey, struct error *error)
{
    struct cursor cursor = reader->cursor;
    cursor.decimal_commas = false;
    *survey = cells_survey(cursor);
    reader->cursor.decimal_commas = false;
    if (!survey->has_other_separator || survey->has_dot || !strchr(cursor.next, ','))
        return true;

    cursor.decimal_commas = true;
    struct line_survey decimal = cells_survey(cursor);
    if (decimal.numbers == survey->numbers || decimal.words > survey->words)
        return true;
    size_t length = reader->length + reader->has_index_column;
    if (decimal.numbers != length && survey->numbers == length && !decimal.row_ends)
        return FAIL(error,
                    "the row is ambiguous: it has %zu values if its commas are decimal, and %zu if they separate; "
                    "use one kind of separator",
                    decimal.numbers, length);
    reader->cursor.decimal_commas = true;
    *survey = decimal;
    return true;
}

static bool counts_columns(const struct row_reader *reader)
{
    struct cursor cursor = reader->cursor;
    double first = 0;
    size_t count = 0;
    for (struct cell cell = cells_next(&cursor); cell.kind != CELL_END; cell = cells_next(&cursor)) {
        first = count ? first : cell.number;
        if (cell.kind != CELL_NUMBER || cell.number != first + (double)count || (first != 0 && first != 1))
            return false;
        count++;
    }
    return count == reader->length;
}

/* Whether a line above the first row is a title or a header. pandas and R leave the corner above their index empty. */
static bool skips_heading(struct row_reader *reader, struct line_survey survey)
{
    const char *start = reader->cursor.next + strspn(reader->cursor.next, " \"");
    bool empty_corner = *start && strchr(",;\t", *start) && !strchr(",;\t", start[1]);
    size_t values = survey.numbers + survey.damaged;
    size_t cells = survey.numbers + survey.words;
    bool is_text = survey.words && 2 * values < reader->length && (!values || cells != reader->length);
    bool names_columns = is_text ? cells == reader->length : counts_columns(reader);
    reader->has_index_column |= empty_corner && names_columns;
    return is_text || (empty_corner && names_columns);
}

/* A header such as b31, b30 and so on says that the columns are not in the order sent. */
static bool check_column_order(const struct row_reader *reader, struct error *error)
{
    struct cursor cursor = reader->cursor;
    size_t count = 0;
    long last = -1;
    bool rises = true;
    struct cell first = cells_next(&cursor);
    size_t stem = strcspn(first.text, "0123456789");
    for (struct cell cell = first; cell.kind == CELL_WORD && stem < (size_t)cell.length; cell = cells_next(&cursor)) {
        char *end;
        long number = strtol(cell.text + stem, &end, 10);
        if (strncmp(cell.text, first.text, stem) != 0 || end != cell.text + cell.length)
            break;
        rises = rises && number > last;
        last = number;
        count++;
    }
    return rises || count != reader->length ||
           FAIL(error, "the header numbers its columns out of order; put them in the order sent, b0 first");
}

enum line_kind { LINE_FAILED, LINE_SKIPPED, LINE_BITS, LINE_NUMBERS };

static enum line_kind classify_line(struct row_reader *reader, struct row *row, struct error *error)
{
    size_t bits;
    size_t groups;
    if (read_bits(reader, row, &bits, &groups) && is_bit_string(reader, bits, groups)) {
        error_set(error, "the word has %zu bits, but this format has %zu", bits, reader->length);
        return bits == reader->length ? LINE_BITS : LINE_FAILED;
    }
    struct line_survey survey;
    if (!choose_commas(reader, &survey, error))
        return LINE_FAILED;
    bool may_be_heading = !reader->has_rows && !reader->cursor.depth;
    if (may_be_heading && skips_heading(reader, survey))
        return check_column_order(reader, error) ? LINE_SKIPPED : LINE_FAILED;
    if (survey.might_group_thousands) {
        error_set(error, "the row is ambiguous: a mark before three digits may be decimal or may group thousands; save "
                         "it without thousands separators, or with more decimals");
        return LINE_FAILED;
    }
    if (may_be_heading && reader->kind == INPUT_ANY_TEXT && reader->length > 8 && counts_columns(reader)) {
        error_set(error,
                  "the row is ambiguous: it may number the columns; if so remove it, and if not give --input soft");
        return LINE_FAILED;
    }
    return LINE_NUMBERS;
}

/* Tells separate bits from soft values. */
static bool settle_kind(struct row_reader *reader, struct row *row, struct error *error)
{
    size_t zeros = 0;
    size_t ones = 0;
    for (size_t i = 0; i < reader->length; i++) {
        zeros += row->values[i] == 0;
        ones += row->values[i] == 1;
    }
    bool could_be_bits = zeros + ones == reader->length;
    row->is_bits = reader->kind == INPUT_BITS;
    if (row->is_bits) {
        for (size_t i = 0; i < reader->length; i++)
            row->values[i] = 1 - 2 * row->values[i];
        return could_be_bits || FAIL(error, "with --input bits, each value must be 0, 1 or x");
    }
    reader->has_soft_rows |= !could_be_bits;
    if (reader->kind == INPUT_ANY_TEXT && could_be_bits && ones && !reader->has_soft_rows)
        return FAIL(
            error,
            "the row is ambiguous: only 0s and 1s could be bits or soft values; give --input bits or --input soft");
    return true;
}

static bool finish_row(struct row_reader *reader, struct row *row, size_t count, struct error *error)
{
    if (count != reader->length)
        return FAIL(
            error, "the row has %zu value%s, but this format has %zu%s", count, count == 1 ? "" : "s", reader->length,
            count == 30 || count == 120 ? " (see --frame-bits)" : (count == 1 ? "; put each word on one line" : ""));
    return settle_kind(reader, row, error);
}

static bool add_cell(const struct row_reader *reader, struct cell cell, struct row *row, size_t *cells,
                     struct error *error)
{
    size_t place = (*cells)++ - reader->has_index_column; /* the index column's wraps round */
    int shown = MIN(cell.length, 40);
    if (cell.kind == CELL_WORD && place != SIZE_MAX)
        return FAIL(error, "value %zu, '%.*s', is not a number", place + 1, shown, cell.text);
    if (cell.kind == CELL_NUMBER && !isfinite(cell.number))
        return FAIL(error, "value %zu, '%.*s', is %s; write 0 for an erasure", place + 1, shown, cell.text,
                    isnan(cell.number) ? "NaN" : "infinite");
    if (place < reader->length)
        row->values[place] = cell.number;
    return true;
}

/* Goes on through the line, until it or a row ends. Within brackets, a row that is still short goes on to the next. */
static enum read_result read_cells(struct row_reader *reader, struct row *row, size_t *cells, struct error *error)
{
    for (;;) {
        struct cell cell = cells_next(&reader->cursor);
        if (cell.kind == CELL_NUMBER || cell.kind == CELL_WORD) {
            if (!add_cell(reader, cell, row, cells, error))
                return READ_FAILED;
            continue;
        }
        if (cell.kind == CELL_END)
            reader->cursor.next = NULL;
        bool may_go_on = reader->cursor.depth && (cell.kind == CELL_END || *cell.text == ';');
        if (*cells && !(may_go_on && *cells < reader->length))
            return finish_row(reader, row, *cells - reader->has_index_column, error) ? READ_OK : READ_FAILED;
        if (cell.kind == CELL_END)
            return READ_END;
    }
}

static enum read_result at_end(struct row_reader *reader, struct row *row, size_t cells, struct error *error)
{
    if (cells && !finish_row(reader, row, cells, error))
        return source_fail(reader->source, error);
    if (reader->has_rows || !reader->title_line)
        return READ_END;
    error_set(error, "%s, line %zu: neither this nor a later line is a word of bits or a row of %zu numbers",
              reader->source->name, reader->title_line, reader->length);
    return READ_FAILED;
}

enum read_result rows_next(struct row_reader *reader, struct row *row, struct error *error)
{
    size_t cells = 0;
    for (;;) {
        enum line_kind kind = LINE_NUMBERS;
        if (!reader->cursor.next) {
            char *line;
            enum read_result result = source_line(reader->source, &line, error);
            if (result != READ_OK)
                return result == READ_END ? at_end(reader, row, cells, error) : result;
            cells_tidy(line);
            reader->cursor.next = line;
            kind = classify_line(reader, row, error);
        }
        enum read_result result = kind == LINE_FAILED ? READ_FAILED : (kind == LINE_BITS ? READ_OK : READ_END);
        row->is_bits = kind == LINE_BITS;
        if (kind == LINE_NUMBERS)
            result = read_cells(reader, row, &cells, error);
        else
            reader->cursor.next = NULL;
        if (kind == LINE_SKIPPED && !reader->title_line)
            reader->title_line = reader->source->line_number;
        reader->has_rows |= result == READ_OK;
        if (result != READ_END)
            return result == READ_OK ? result : source_fail(reader->source, error);
    }
}

/* Reads words from text: strings of bits, or rows of soft values. docs/coding.md lists what it takes. */
#pragma once

#include "client/coding/cells.h"
#include "client/coding/source.h"
#include "codec/tfci.h"

enum input_kind { INPUT_SOFT, INPUT_BITS, INPUT_INT8, INPUT_FLOAT32, INPUT_ANY_TEXT };

struct row {
    bool is_bits;                   /* and then its values are 1, -1 and 0 */
    double values[TFCI_MAX_LENGTH]; /* finite */
};

/* Set the first three, and zero the rest. */
struct row_reader {
    struct source *source;
    enum input_kind kind;
    size_t length;

    struct cursor cursor; /* `next` is NULL between lines */
    bool has_rows, has_soft_rows, has_index_column;
    size_t title_line; /* the first that was skipped */
};

enum read_result rows_next(struct row_reader *reader, struct row *row, struct error *error);

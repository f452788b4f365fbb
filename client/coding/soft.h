/* Reads the input of `decode`, of any kind, as batches of int8 soft values. */
#pragma once

#include "client/coding/rows.h"

enum { SOFT_BATCH_ROWS = 2048 };

struct soft_settings {
    enum input_kind kind;
    bool invert;
    double scale; /* 0 scales each word to fit */
    size_t length;
    size_t rows_a_word; /* one for each link that is combined; they share one scale */
};

/* Takes `words` words, each of `rows_a_word` rows. Returns false to stop. */
typedef bool soft_handler(const int8_t *soft, size_t words, void *argument);

/* Hands over every word up to the end, or up to the first mistake. READ_OK means that the handler stopped it. */
enum read_result soft_read_all(struct source *source, const struct soft_settings *settings, soft_handler *handler,
                               void *argument, struct error *error);

/* Sends a block of random words over a link, and decodes them. */
#pragma once

#include "client/simulator/link.h"

enum { BLOCK_WORDS = 2048 };

struct block {
    size_t words;
    uint16_t sent[BLOCK_WORDS]; /* numbered as in struct link */
    struct tfci_result results[BLOCK_WORDS];
    int8_t soft[BLOCK_WORDS * TFCI_MAX_LENGTH + LINK_ROW_STEP];
};

/* Fills in the block's first `words`. Unrounded decoding gives only the values. */
void block_run(struct block *block, const struct link *link, struct point point, struct noise noise);

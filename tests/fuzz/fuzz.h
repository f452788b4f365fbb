#pragma once

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/buffer.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size);

#define REQUIRE(condition) ((condition) ? (void)0 : abort())

/* Splits the input into pieces, each after a length octet. A piece is a copy, so that ASan guards its end: free it. */
static inline uint8_t *fuzz_next_piece(struct bytes *input, size_t *size)
{
    if (input->size < 2)
        return NULL;
    *size = MIN(MAX((size_t)input->data[0], 1), input->size - 1);
    uint8_t *piece = malloc(*size);
    REQUIRE(piece);
    memcpy(piece, input->data + 1, *size);
    *input = (struct bytes){input->data + 1 + *size, input->size - 1 - *size};
    return piece;
}

/* Reads every byte, so that ASan checks that they are all there. */
static inline void fuzz_touch(const uint8_t *data, size_t size)
{
    volatile uint8_t last = 0;
    for (size_t i = 0; i < size; i++)
        last = data[i];
    (void)last;
}

/* Turns rows into lanes for the batch search, and its lanes back into results. */
#pragma once

#include "codec/decode/kernels/batch_search.h"
#include "codec/decode/kernels/one_word.h"

_Static_assert(sizeof(struct tfci_result) == 16, "a result is stored as one block");

/* Transposes 8 by 8 lanes, in each block. */
INLINE void transpose(vec x[8])
{
    UNROLLED
    for (unsigned round = 0; round < 3; round++) {
        unsigned width = 1U << round;
        vec zipped[8];
        UNROLLED
        for (unsigned pair = 0; pair < 4; pair++) {
            unsigned low = pair / width * 2 * width + pair % width;
            zipped[2 * pair] = vec_zip_low(x[low], x[low + width], width);
            zipped[2 * pair + 1] = vec_zip_high(x[low], x[low + width], width);
        }
        UNROLLED
        for (unsigned i = 0; i < 8; i++)
            x[i] = zipped[i];
    }
}

/* Reads whole chunks, and so up to 15 bytes past the last row. Without repeats, unsent cells must be 0 already. */
INLINE void gather_rows(const struct plan *plan, const int8_t *rows, vec cells[NO_CELL + 1], bool repeats)
{
    size_t length = plan->length;
    for (size_t start = 0; start < length; start += CHUNK) {
        vec pairs[8];
        UNROLLED
        for (unsigned row = 0; row < 8; row++)
            pairs[row] = vec_load_blocks(rows + row * length + start, 8 * length);
        transpose(pairs);
        UNROLLED
        for (unsigned i = 0; i < CHUNK; i++) {
            vec soft = (i % 2 ? pairs[i / 2] : (vec)((unsigned_vec)pairs[i / 2] << 8)) >> 8;
            vec *cell = &cells[plan->cells[start + i]];
            *cell = repeats ? *cell + soft : soft;
        }
    }
}

/* A margin as the low and high halves of 32 bits. It can be 32768, so it is worked out without a sign. */
INLINE void split_margin(struct rankings rankings, vec halves[2])
{
    vec sole = rankings.second == FLOOR;
    halves[0] = (vec)((unsigned_vec)rankings.best - (unsigned_vec)rankings.second) | sole;
    halves[1] = sole & INT16_MAX;
}

static void decode_rows(const struct plan *plan, const int8_t *rows, vec *cells, struct tfci_result *results)
{
    if (plan->repeats) {
        memset(cells, 0, cells_in_use(plan) * sizeof *cells);
        cells[NO_CELL] = vec_splat(0);
        gather_rows(plan, rows, cells, true);
    } else {
        gather_rows(plan, rows, cells, false);
    }

    enum { TFCI, TFCI2, METRIC, MARGIN = METRIC + 2, MARGIN2 = MARGIN + 2 };
    struct rankings first = plan->joining == JOIN_PAIRED ? rank_all_pairs(plan, cells) : rank_fields(cells, plan->fields);
    vec parts[8] = {[TFCI] = first.value, [METRIC] = first.best};
    split_margin(first, &parts[MARGIN]);
    if (plan->joining == JOIN_SEPARATE && plan->field_count == 2) {
        struct rankings second = rank_fields(cells + CELLS / 2, &plan->fields[1]);
        parts[TFCI2] = second.value;
        parts[METRIC] += second.best;
        split_margin(second, &parts[MARGIN2]);
    } else if (plan->format.code == TFCI_LOGICAL_SPLIT) {
        parts[TFCI] = first.value >> (int)plan->format.tfci2_bits;
        parts[TFCI2] = first.value & (int16_t)((1 << plan->format.tfci2_bits) - 1);
        split_margin(first, &parts[MARGIN2]);
    }
    parts[METRIC + 1] = parts[METRIC] >> 15;

    transpose(parts);
    UNROLLED
    for (unsigned row = 0; row < 8; row++)
        vec_store_blocks(results + row, 8 * sizeof *results, parts[row]);
}

/* The last rows go through a copy, which pads them to a full batch. */
static void decode_last_rows(const struct plan *plan, const int8_t *soft, vec *cells, struct tfci_result *results, size_t words)
{
    int8_t rows[LANES * TFCI_MAX_LENGTH + CHUNK];
    struct tfci_result found[LANES];
    size_t size = words * plan->length;
    memcpy(rows, soft, size);
    memset(rows + size, 0, (LANES - words) * plan->length + CHUNK);
    decode_rows(plan, rows, cells, found);
    memcpy(results, found, words * sizeof *found);
}

static void decode_many(const struct plan *plan, const int8_t *soft, struct tfci_result *results, size_t words)
{
    enum { WORTH_A_BATCH = LANES / 2 };
    size_t length = plan->length;
    vec cells[NO_CELL + 1];
    if (words >= WORTH_A_BATCH)
        memset(cells, 0, cells_in_use(plan) * sizeof *cells);
    while (words >= WORTH_A_BATCH) {
        size_t count = words < LANES ? words : LANES;
        if (words * length >= LANES * length + -length % CHUNK)
            decode_rows(plan, soft, cells, results);
        else
            decode_last_rows(plan, soft, cells, results, count);
        soft += count * length;
        results += count;
        words -= count;
    }
    for (size_t i = 0; i < words; i++)
        decode_one(plan, soft + i * length, &results[i]);
}

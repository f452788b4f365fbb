#include "codec/mapping.h"

#include <string.h>

#include "codec/format.h"

enum { WORD = 32 };

static size_t smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* N_TFCI of TS 25.211 tables 2 and 11. Compressed frames use the formats A and B. */
static size_t bits_per_slot(const struct tfci_format *format)
{
    size_t normal = format->frame_bits / TFCI_SLOTS;
    if (!format->gap.length)
        return normal;
    if (format->uplink)
        return TFCI_SLOTS - format->gap.length >= 10 ? 3 : 4;
    return 2 * normal;
}

/* Writes bits `from` up to `to` of the endlessly repeated code word. */
static void repeat_word(uint8_t *cells, const struct code_word *word, size_t from, size_t to)
{
    for (size_t k = from; k < to; k++)
        *cells++ = word->cells[k % WORD];
}

/* TS 25.212 4.3.5.1 and 4.3.5.2. */
static size_t map_fdd(const struct tfci_format *format, const struct code_word *word, uint8_t *cells)
{
    size_t length = bits_per_slot(format) * (TFCI_SLOTS - format->gap.length);
    size_t before_gap = bits_per_slot(format) * format->gap.first;
    if (!format->gap.length) {
        repeat_word(cells, word, 0, length);
    } else if (format->uplink) {
        /* The bits that follow the gap are sent again, backwards from the frame's end. */
        repeat_word(cells, word, 0, smaller(length, WORD));
        for (size_t k = 0; k + WORD < length; k++)
            cells[length - 1 - k] = word->cells[(before_gap + k) % WORD];
    } else {
        size_t sent = format->frame_bits == 30 ? WORD : 4 * WORD;
        size_t head = smaller(before_gap, sent);
        repeat_word(cells, word, 0, head);
        memset(cells + head, NO_CELL, length - sent);
        repeat_word(cells + head + length - sent, word, head, sent);
    }
    return length;
}

/* TS 25.212 V2.0.1 4.3.3, and change request 003 to V3.0.0. Method A keeps this order. */
static size_t map_1999_repeats(const struct tfci_format *format, const struct code_word *word, uint8_t *cells)
{
    for (size_t k = 0; k < 120; k++) {
        size_t bit = k % 30;
        if (format->repetition == TFCI_REPEAT_SYMBOL)
            bit = k / 4;
        else if (word->joining != JOIN_WHOLE) /* four bits of each word a slot */
            bit = 2 * ((k / 8 * 4 + k % 4) % 15) + k / 4 % 2;
        cells[k] = word->cells[bit];
    }
    return 120;
}

size_t tfci_map_frame(const struct tfci_format *format, const struct code_word *word, uint8_t cells[TFCI_MAX_LENGTH])
{
    if (format->code == TFCI_FDD_1999 && format->frame_bits == 120)
        return map_1999_repeats(format, word, cells);
    if (format->code != TFCI_FDD_1999 && format->frame_bits)
        return map_fdd(format, word, cells);
    memcpy(cells, word->cells, word->length);
    return word->length;
}

/* TS 25.212 V3.0.0 4.3.5.3.1, method A: the remaining slots take up to half as much again. */
static size_t bits_in_1999_slot(struct tfci_gap gap, size_t normal, size_t slot)
{
    if (gap.length == 3)
        return slot < 3 ? 0 : (slot % 2 ? normal * 3 / 2 : normal);
    if (gap.length == 4)
        return slot < 5 ? 0 : normal * 3 / 2;
    return normal;
}

size_t tfci_map_parts(const struct tfci_format *format, size_t length, uint8_t sizes[TFCI_SLOTS])
{
    if (format->code != TFCI_FDD_1999 && !format->frame_bits) {
        /* TS 25.222 4.3.1.3 and 4.4.1.1: around the midamble; at 1.28 Mcps, in each of two sub-frames. */
        size_t parts = !is_tdd(format) ? 1 : (format->code == TFCI_TDD || format->bits == 1 ? 2 : 4);
        memset(sizes, (int)(length / parts), parts);
        return parts;
    }
    struct tfci_gap gap = format->gap;
    for (size_t slot = 0; slot < TFCI_SLOTS; slot++) {
        if (format->code == TFCI_FDD_1999)
            sizes[slot] = bits_in_1999_slot(gap, length / TFCI_SLOTS, slot);
        else
            sizes[slot] = slot >= gap.first && slot < gap.first + gap.length ? 0 : bits_per_slot(format);
    }
    return TFCI_SLOTS;
}

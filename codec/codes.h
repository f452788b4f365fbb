/* The block codes, as lists of cells, and which of them a format uses. */
#pragma once

#include "codec/geometry.h"
#include "codec/tfci.h"

enum { LONGEST_CODE = 48 };

struct block_code {
    uint8_t order;
    bool never_inverts; /* it has masks but no all-ones column, so its values skip the engine's inversion bit */
    uint8_t length;
    uint8_t cells[LONGEST_CODE];
};

/* How the user's values become those of the one or two block codes. */
enum joining {
    JOIN_WHOLE,    /* one code word of tfci << tfci2_bits | tfci2 */
    JOIN_SEPARATE, /* a code word for each field */
    JOIN_PAIRED,   /* 1999: one value as two code words, by pair_of() */
};

/* A format's bare code word. The second block's cells are counted from 32. */
struct code_word {
    enum joining joining;
    const struct block_code *blocks[2];
    uint8_t length;
    uint8_t cells[LONGEST_CODE];
};

/* The format must be valid, with its defaults filled in. */
void tfci_code_word(const struct tfci_format *format, struct code_word *word);

struct pair {
    unsigned first, second;
};

/* TS 25.212 V3.0.0 4.3.3: values fill a square shell by shell, so that small values use small words. */
static inline struct pair pair_of(unsigned value)
{
    unsigned n = 0;
    for (unsigned bit = 16; bit; bit >>= 1)
        n += (n + bit) * (n + bit) <= value ? bit : 0;
    return value < n * n + n ? (struct pair){n, value - n * n} : (struct pair){n * n + 2 * n - value, n};
}

static inline unsigned pair_value(unsigned first, unsigned second)
{
    /* Without a branch, which noisy words would have mispredicted half the time. */
    unsigned shell = first > second ? first : second;
    return shell * shell + shell + second - first;
}

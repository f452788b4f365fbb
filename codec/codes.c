#include "codec/codes.h"

#include <string.h>

/*
 * A cell's number is the first five (order 6: six) columns of its row in the standard's table, with column 0 as the
 * lowest bit. A short code leaves the higher columns unused, and there the repetition codes count, to keep their cells
 * apart.
 */
#define CELL_LIST(...) .length = sizeof((uint8_t[]){__VA_ARGS__}), .cells = {__VA_ARGS__}

/* TS 25.212 4.3.3, table 8. */
static const struct block_code code_32_10 = {.order = ORDER_32,
                                             CELL_LIST(1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 17, 18, 19,
                                                       20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 0, 16)};

/* TS 25.222 4.3.1.2. */
static const struct block_code code_4_1 = {.order = ORDER_32, CELL_LIST(1, 3, 5, 7)};
static const struct block_code code_8_2 = {.order = ORDER_32, CELL_LIST(1, 2, 5, 6, 9, 10, 13, 14)};
static const struct block_code code_16_5 = {.order = ORDER_32,
                                            CELL_LIST(17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 16)};

/* TS 25.222 4.4.2, for 8PSK. */
static const struct block_code code_6_1 = {.order = ORDER_32, CELL_LIST(1, 3, 5, 7, 9, 11)};
static const struct block_code code_12_2 = {.order = ORDER_32, CELL_LIST(1, 2, 5, 6, 9, 10, 13, 14, 17, 18, 21, 22)};
static const struct block_code code_24_5 = {
    .order = ORDER_32,
    CELL_LIST(8, 9, 10, 11, 12, 13, 14, 15, 16, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31)};
static const struct block_code code_48_10 = {.order = ORDER_64,
                                             CELL_LIST(1, 2, 3, 5, 6, 7, 9, 10, 11, 12, 14, 15, 17, 18, 19, 21, 22, 23,
                                                       24, 25, 26, 28, 29, 30, 32, 33, 35, 36, 37, 39, 40, 42, 43, 45,
                                                       46, 47, 48, 49, 51, 52, 53, 55, 56, 58, 59, 60, 62, 63)};

/* TR 25.928: the QPSK word in natural Walsh order, with its odd bits doubled. */
static const struct block_code odd_12_2 = {.order = ORDER_32, CELL_LIST(1, 2, 2, 5, 6, 6, 9, 10, 10, 13, 14, 14)};
static const struct block_code odd_24_5 = {
    .order = ORDER_32,
    CELL_LIST(16, 17, 17, 18, 19, 19, 20, 21, 21, 22, 23, 23, 24, 25, 25, 26, 27, 27, 28, 29, 29, 30, 31, 31)};
static const struct block_code odd_48_10 = {.order = ORDER_32,
                                            CELL_LIST(0, 1, 1, 2, 3, 3, 4, 5, 5, 6, 7, 7, 8, 9, 9, 10, 11, 11, 12, 13,
                                                      13, 14, 15, 15, 16, 17, 17, 18, 19, 19, 20, 21, 21, 22, 23, 23,
                                                      24, 25, 25, 26, 27, 27, 28, 29, 29, 30, 31, 31)};

/* TS 25.212 V3.0.0 4.3.3: column 0 inverts, and the rest pick an OVSF code, whose chips count in reversed bits. */
static const struct block_code ovsf_30_6 = {.order = ORDER_64,
                                            CELL_LIST(1, 33, 17, 49, 9, 41, 25, 57, 5, 37, 21, 53, 13, 45, 29, 61, 3,
                                                      35, 19, 51, 11, 43, 27, 59, 7, 39, 23, 55, 15, 47)};
static const struct block_code ovsf_15_5 = {.order = ORDER_32,
                                            CELL_LIST(1, 17, 9, 25, 5, 21, 13, 29, 3, 19, 11, 27, 7, 23, 15)};

/* TR 25.870 4.4.1, table 10: the rows of the (32,10) code that a field of k bits keeps. With 5 it is (16,5). */
static const struct block_code split_4_1 = {.order = ORDER_32, CELL_LIST(1, 3, 5, 7)};
static const struct block_code split_7_2 = {.order = ORDER_32, CELL_LIST(1, 2, 3, 5, 6, 7, 9)};
static const struct block_code split_10_3 = {.order = ORDER_32, CELL_LIST(1, 2, 3, 4, 5, 6, 7, 9, 10, 12)};
static const struct block_code split_13_4 = {.order = ORDER_32,
                                             CELL_LIST(4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15, 17)};
static const struct block_code split_19_6 = {
    .order = ORDER_32, CELL_LIST(1, 2, 3, 4, 5, 6, 8, 9, 10, 13, 17, 20, 23, 25, 27, 29, 30, 31, 0)};
static const struct block_code split_22_7 = {
    .order = ORDER_32,
    .never_inverts = true,
    CELL_LIST(1, 2, 3, 4, 5, 6, 7, 8, 10, 11, 12, 14, 15, 17, 19, 22, 23, 24, 26, 27, 30, 31)};
static const struct block_code split_25_8 = {
    .order = ORDER_32,
    CELL_LIST(1, 2, 3, 4, 6, 7, 8, 9, 10, 11, 13, 14, 18, 19, 20, 21, 25, 26, 27, 28, 29, 30, 31, 0, 16)};
static const struct block_code split_28_9 = {
    .order = ORDER_32,
    CELL_LIST(1, 2, 3, 4, 5, 6, 8, 9, 10, 13, 14, 15, 17, 18, 19, 20, 21, 22, 23, 24, 25, 26, 27, 28, 29, 30, 31, 16)};

static const struct block_code *const split_codes[TFCI_MAX_BITS] = {
    NULL,       &split_4_1,  &split_7_2,  &split_10_3, &split_13_4,
    &code_16_5, &split_19_6, &split_22_7, &split_25_8, &split_28_9,
};

/* TR 25.870 table A1: the positions of field 1, b0 in the lowest bit, by that field's bits. At 5:5 it takes the even.
 */
static const uint32_t field_1_positions[TFCI_MAX_BITS] = {0,          0x80808080, 0x84422110, 0x92249224, 0xa5294a52,
                                                          0x55555555, 0x5ad6b5ad, 0x6ddb6ddb, 0x7bbddeef, 0x7f7f7f7f};

static const struct {
    const char *name;
    const struct block_code *by_bits[4]; /* for 1, 2, 3 to 5, and 6 to 10 bits */
} codes[] = {
    [TFCI_FDD] = {"fdd", {&code_32_10, &code_32_10, &code_32_10, &code_32_10}},
    [TFCI_HARD_SPLIT] = {"hard-split", {NULL}},
    [TFCI_LOGICAL_SPLIT] = {"logical-split", {&code_32_10, &code_32_10, &code_32_10, &code_32_10}},
    [TFCI_TDD] = {"tdd", {&code_4_1, &code_8_2, &code_16_5, &code_32_10}},
    [TFCI_TDD_LCR] = {"tdd-lcr", {&code_4_1, &code_8_2, &code_16_5, &code_32_10}},
    [TFCI_TDD_8PSK] = {"tdd-8psk", {&code_6_1, &code_12_2, &code_24_5, &code_48_10}},
    [TFCI_TDD_8PSK_ODD_REPEAT] = {"tdd-8psk-odd-repeat", {&code_6_1, &odd_12_2, &odd_24_5, &odd_48_10}},
    [TFCI_FDD_1999] = {"fdd-1999", {&ovsf_30_6, &ovsf_30_6, &ovsf_30_6, &ovsf_30_6}},
};

const char *tfci_code_name(enum tfci_code code)
{
    return (size_t)code < sizeof codes / sizeof *codes ? codes[code].name : NULL;
}

enum tfci_status tfci_code_from_name(const char *name, enum tfci_code *code)
{
    for (enum tfci_code known = 0; tfci_code_name(known); known++) {
        if (strcmp(name, tfci_code_name(known)) == 0) {
            *code = known;
            return TFCI_OK;
        }
    }
    return TFCI_BAD_CODE;
}

static void interleave(struct code_word *word, uint32_t first_positions)
{
    const uint8_t *first = word->blocks[0]->cells;
    const uint8_t *second = word->blocks[1]->cells;
    word->length = word->blocks[0]->length + word->blocks[1]->length;
    for (unsigned position = 0; position < word->length; position++)
        word->cells[position] = first_positions >> position & 1 ? *first++ : CELLS / 2 + *second++;
}

void tfci_code_word(const struct tfci_format *format, struct code_word *word)
{
    unsigned bits = format->bits;
    if (format->code == TFCI_HARD_SPLIT) {
        unsigned first_bits = TFCI_MAX_BITS - format->tfci2_bits;
        *word = (struct code_word){.joining = JOIN_SEPARATE,
                                   .blocks = {split_codes[first_bits], split_codes[format->tfci2_bits]}};
        interleave(word, field_1_positions[first_bits]);
    } else if (format->code == TFCI_FDD_1999 && (format->tfci2_bits || bits > 6)) {
        *word = (struct code_word){.joining = format->tfci2_bits ? JOIN_SEPARATE : JOIN_PAIRED,
                                   .blocks = {&ovsf_15_5, &ovsf_15_5}};
        interleave(word, field_1_positions[5]);
    } else {
        const struct block_code *block = codes[format->code].by_bits[(bits > 1) + (bits > 2) + (bits > 5)];
        *word = (struct code_word){.joining = JOIN_WHOLE, .blocks = {block}, .length = block->length};
        memcpy(word->cells, block->cells, sizeof word->cells);
    }
}

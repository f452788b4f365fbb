/* What a coder holds: a format, worked out into the engine's terms. */
#pragma once

#include "codec/mapping.h"

/*
 * Some masks, which each allow the same Walsh indices and inversions.
 *
 * The batch search stops one stage short of the full transform. Two neighbouring Walsh indices are then a pair of sums
 * a and b, which stands for four metrics: a + b, a - b, and their inversions. Counts cut a pair only in the ways listed
 * here.
 */
struct subset {
    uint64_t allowed[2];    /* by the value's bits below the mask; order 5 uses only the first */
    uint32_t whole_pairs;   /* all four are allowed, so the best is |a| + |b| */
    uint32_t plain_pairs;   /* of the others, those that allow a + b and a - b: the best is a + |b| */
    uint32_t plain_sums;    /* ... that allow a + b but not a - b */
    uint32_t inverted_sums; /* ... that also allow -(a + b) */
    uint16_t masks;
    bool whole; /* everything is allowed */
};

/* One block code of the word. The values that its counts allow are never more than two subsets. */
struct field {
    uint8_t order;
    bool never_inverts;
    uint16_t masks; /* those of its subsets */
    uint8_t subset_count;
    struct subset subsets[2];
    int16_t ceilings[2 * CELLS]; /* see ceilings_of() */
};

struct word_range {
    uint8_t start, end;
};

/* 1999: any of some first words with any of some second words. */
struct pair_rectangle {
    struct word_range firsts, seconds;
};

enum {
    CHUNK = 16, /* the soft values that one load takes from a row */
    TAP_LIMIT = 16,
};

/* A byte shuffle that moves soft values from one chunk of a row to one half of the cells. */
struct tap {
    int8_t sources[CELLS / 2]; /* by cell: its place in the chunk, or -1 */
    uint8_t offset;
};

struct __attribute__((may_alias)) plan {
    struct tfci_format format;
    enum tfci_cpu cpu;
    enum joining joining;
    struct field fields[2];
    struct pair_rectangle rectangles[4]; /* JOIN_PAIRED: the allowed pairs, up to an empty one */
    uint8_t field_count;                 /* those that are sent */
    uint8_t length;
    uint8_t cells[TFCI_MAX_LENGTH]; /* by position, and NO_CELL past the end */
    uint16_t silent_chunks;         /* those that are all DTX */
    bool repeats;                   /* some cell is sent more than once */
    uint8_t tap_ends[2];            /* of the taps for each half; 0 if the row is too short or needs too many */
    struct tap taps[TAP_LIMIT];
};

_Static_assert(sizeof(struct plan) <= sizeof(struct tfci_coder), "a plan must fit in a coder");

static inline const struct plan *plan_of(const struct tfci_coder *coder)
{
    return (const struct plan *)coder;
}

static inline unsigned cells_in_use(const struct plan *plan)
{
    return plan->field_count << plan->fields[0].order;
}

static inline unsigned engine_value(const struct field *field, unsigned value)
{
    return field->never_inverts ? value + (value & ~31U) : value;
}

static inline unsigned field_value(const struct field *field, unsigned engine)
{
    return field->never_inverts ? engine - (engine >> 6 << 5) : engine;
}

static inline bool has_several_masks(const struct subset *subset)
{
    return subset->masks & (subset->masks - 1);
}

/* For a mask that has one. */
static inline const struct subset *subset_for(const struct field *field, unsigned mask)
{
    return &field->subsets[field->subsets[1].masks >> mask & 1];
}

/*
 * `allowed` as numbers to take a minimum with: INT16_MIN where an index is not allowed. At order 6 the two subsets
 * share the room, so those of a whole one must not be read.
 */
static inline const int16_t *ceilings_of(const struct field *field, const struct subset *subset)
{
    return field->ceilings + (field->order == ORDER_32 && subset != field->subsets ? CELLS : 0);
}

static inline bool subset_allows(const struct subset *subset, unsigned index)
{
    return subset->allowed[index / 64] >> index % 64 & 1;
}

/* The bit of every cell, for values that are below their counts. */
uint64_t tfci_cell_bits(const struct plan *plan, unsigned tfci, unsigned tfci2);

/* Fills in the plan's taps from its cells. */
void tfci_plan_taps(struct plan *plan);

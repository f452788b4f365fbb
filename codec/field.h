/* Which of the engine's values the counts of a TFCS allow. */
#pragma once

#include "codec/codes.h"

/* Some masks, which each allow the same Walsh indices and inversions. */
struct subset {
    uint64_t plain, inverted; /* by Walsh index; only what is allowed plain is ever allowed inverted */
    uint16_t masks;
    bool whole; /* everything is allowed */
};

/* A step of the batch search: a quarter of the Walsh indices, and the masks that allow the same of them. */
struct turn {
    uint16_t quarter, masks;
    uint16_t plain, inverted; /* by index within the quarter */
};

/* Which masks allow an index, as the offset of a vector in the batch search. */
enum reach { NO_MASKS = 0, FIRST_MASKS = 64, ALL_MASKS = 128 };

/*
 * One block code of the word. The values that its counts allow are never more than two subsets, and the second allows
 * nothing that the first does not. An index is a value's bits below the mask.
 */
struct field {
    uint8_t order;
    bool never_inverts;
    uint16_t masks; /* those of its subsets */
    uint8_t subset_count, turn_count;
    struct subset subsets[2];
    struct turn turns[8];
    int16_t ceilings[2][2 * CELLS]; /* by subset and index, to take a minimum with: INT16_MIN if not allowed */
    uint8_t reach[2 * CELLS];       /* by index */
};

/* The values high << low_width | low, with high below `high_count` and low below `low_count`. */
struct rectangle {
    int high_count, low_width, low_count;
};

/* The field must be zeroed. */
void tfci_lay_out_field(struct field *field, const struct block_code *block, struct rectangle values);

static inline unsigned engine_value(const struct field *field, unsigned value)
{
    return field->never_inverts ? value + (value & ~31U) : value;
}

static inline unsigned field_value(const struct field *field, unsigned engine)
{
    return field->never_inverts ? engine - (engine >> 6 << 5) : engine;
}

static inline bool has_only_whole_masks(const struct field *field)
{
    return field->subset_count == 1 && field->subsets[0].whole;
}

/* For a mask that has one. */
static inline const struct subset *subset_for(const struct field *field, unsigned mask)
{
    return &field->subsets[field->subsets[1].masks >> mask & 1];
}

static inline bool subset_allows(const struct subset *subset, unsigned order, unsigned index)
{
    return (index >> order ? subset->inverted : subset->plain) >> index % (1U << order) & 1;
}

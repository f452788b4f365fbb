/* What a coder holds: a format, worked out into the engine's terms. */
#pragma once

#include "codec/mapping.h"

/* Some masks, which each allow the same Walsh indices and inversions. */
struct subset {
    uint64_t allowed[2]; /* by the value's bits below the mask; order 5 uses only the first */
    uint16_t masks;
    bool whole; /* all are allowed */
};

/* One block code of the word. The values that its counts allow are never more than two subsets. */
struct field {
    uint8_t order;
    bool never_inverts;
    uint8_t subset_count;
    struct subset subsets[2];
};

struct __attribute__((may_alias)) plan {
    struct tfci_format format;
    enum tfci_cpu cpu;
    enum joining joining;
    struct field fields[2];
    uint8_t field_count; /* those that are sent */
    uint8_t length;
    uint8_t cells[TFCI_MAX_LENGTH]; /* by position */
};

_Static_assert(sizeof(struct plan) <= sizeof(struct tfci_coder), "a plan must fit in a coder");

static inline const struct plan *plan_of(const struct tfci_coder *coder)
{
    return (const struct plan *)coder;
}

static inline unsigned engine_value(const struct field *field, unsigned value)
{
    return field->never_inverts ? value + (value & ~31U) : value;
}

static inline unsigned field_value(const struct field *field, unsigned engine)
{
    return field->never_inverts ? engine - (engine >> 6 << 5) : engine;
}

static inline bool subset_allows(const struct subset *subset, unsigned index)
{
    return subset->allowed[index / 64] >> index % 64 & 1;
}

/* The bit of every cell, for values that are below their counts. */
uint64_t tfci_cell_bits(const struct plan *plan, unsigned tfci, unsigned tfci2);

/* Members that must be present exactly when another has certain values: the "C-" rows of the standards' clause 9. */
#pragma once

#include "asn1/per/value.h"

struct condition {
    uint16_t member;
    uint16_t decided_by;
    int32_t min, max;
    const char *text;
};

/* NULL for a record that has none. */
const struct condition *condition_of(const struct type *record);
bool condition_holds(const struct condition *condition, const struct value *record);

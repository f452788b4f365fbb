/* Aligned PER (ITU-T X.691), for the kinds of type that NBAP and RNSAP use. */
#pragma once

#include "asn1/per/value.h"
#include "base/arena.h"
#include "base/buffer.h"
#include "base/error.h"

enum { PER_DEFAULT_DEPTH = 32, PER_FRAGMENT = 16384, PER_LONGEST_BOUNDED_SIZE = 65535 };

struct per_input {
    struct bytes bytes;
    size_t first_bit; /* where the bytes stand in the PDU, for errors */
    const struct grammar *grammar;
    const struct ie_rule *body_rules; /* the message's own IEs */
    unsigned max_depth;
    bool supported_only; /* leave an IE that is REFUSED as raw octets with no rule, like an unknown one */
};

enum per_status { PER_DONE, PER_MALFORMED, PER_TOO_DEEP, PER_NO_MEMORY };

/* The error names the field path and the bit. After one, `value` holds what was read before it. */
enum per_status per_decode(const struct type *type, const struct per_input *input, struct arena *arena,
                           struct value *value, struct error *error);

/* Fails on a value outside its bounds or a missing member, and names it. */
bool per_encode(const struct value *value, struct arena *arena, struct bytes *bytes, struct error *error);

/* How many bits hold the numbers from 0 to `span`. */
static inline unsigned per_bits_for(uint64_t span)
{
    return span ? 64 - (unsigned)__builtin_clzll(span) : 0;
}

/* The contents of a string start on an octet, unless its size is fixed at 16 bits or fewer (X.691 16.9, 17.6). */
static inline bool per_string_is_aligned(const struct type *type)
{
    return type->min != type->max || type->max > (type->kind == KIND_BITS ? 16 : 2);
}

/* System information update. No reply has a body. */
#pragma once

#include "model/channels.h"
#include "model/shape.h"

enum { MAX_SEGMENTS = 16, MAX_INFORMATION_BLOCKS = 128 };
/* The longest segment has 226 bits, to which TS 25.433 annex D may add a length octet and padding. */
enum { MAX_SEGMENT_OCTETS = 30 };

/* The values of IB Type that the rules or the test RNC name. */
enum { IB_MIB = 0, IB_SIB1 = 3, IB_SIB3 = 5, IB_SIB5 = 7, IB_SIB7 = 9, IB_SIB11 = 13, IB_SB3 = 45 };

enum segment_type {
    SEGMENT_FIRST,
    SEGMENT_FIRST_SHORT,
    SEGMENT_SUBSEQUENT,
    SEGMENT_LAST,
    SEGMENT_LAST_SHORT,
    SEGMENT_COMPLETE,
    SEGMENT_COMPLETE_SHORT,
};

struct segment {
    struct maybe position; /* it is sent whenever the SFN modulo its block's period is this */
    struct maybe type;     /* enum segment_type; absent if the Node B writes the block */
    struct maybe bits;     /* of `data`, and absent likewise. A request may have more than `data` holds */
    uint8_t data[MAX_SEGMENT_OCTETS];
};

/* The master information block, a scheduling block or a system information block. */
struct information_block {
    int32_t type; /* IB Type */
    uint8_t occurrence;
    bool is_by_node_b;
    struct maybe repetition;          /* IB_SG_REP; absent in an update of the contents alone */
    LIST_OF(struct segment) segments; /* none in a deletion */
    int64_t from_frame;               /* in a cell: when its latest update takes effect */
};

typedef LIST_OF(struct information_block) information_block_list;

extern const struct shape information_block_shape;

struct broadcast_request {
    struct maybe modification_time; /* an SFN divided by 8 */
    information_block_list blocks;
};

/* In frames. The block must have a `repetition`. */
unsigned information_block_period(const struct information_block *block);
/* Such as "mib", "sib1" and "sib15.2"; or "unknown". */
const char *information_block_name(int32_t type);
/* Such as "first" and "complete-short"; or "unknown". */
const char *segment_type_name(int32_t type);

#include "base/macros.h"
#include "model/family_broadcast.h"

static const struct shape_field segment_fields[] = {
    SHAPE_NUMBER(struct segment, position),
    SHAPE_NUMBER(struct segment, type),
    SHAPE_NUMBER(struct segment, bits),
    SHAPE_OCTETS(struct segment, data),
};
static const struct shape segment_shape = SHAPE_OF(struct segment, segment_fields);

static const struct shape_field block_fields[] = {
    SHAPE_NUMBER(struct information_block, type),
    SHAPE_NUMBER(struct information_block, occurrence),
    SHAPE_NUMBER(struct information_block, is_by_node_b),
    SHAPE_NUMBER(struct information_block, repetition),
    SHAPE_LIST("segments", struct information_block, segments, segment_shape, MAX_SEGMENTS),
    SHAPE_NUMBER(struct information_block, from_frame),
};
const struct shape information_block_shape = SHAPE_OF(struct information_block, block_fields);

unsigned information_block_period(const struct information_block *block)
{
    enum { SHORTEST_PERIOD = 4, LAST_REPETITION = 10 };
    return (unsigned)SHORTEST_PERIOD << MIN((uint32_t)block->repetition.value, (uint32_t)LAST_REPETITION);
}

/* TS 25.433 9.2.1.35, in the order of the enumeration. */
const char *information_block_name(int32_t type)
{
    static const char *const names[] = {
        "mib",     "sb1",     "sb2",     "sib1",       "sib2",     "sib3",     "sib4",       "sib5",       "sib6",
        "sib7",    "sib8",    "sib9",    "sib10",      "sib11",    "sib12",    "sib13",      "sib13.1",    "sib13.2",
        "sib13.3", "sib13.4", "sib14",   "sib15",      "sib15.1",  "sib15.2",  "sib15.3",    "sib16",      "sib17",
        "sib15.4", "sib18",   "sib15.5", "sib5bis",    "sib11bis", "sib15bis", "sib15.1bis", "sib15.2bis", "sib15.3bis",
        "sib15.6", "sib15.7", "sib15.8", "sib15.2ter", "sib19",    "sib20",    "sib21",      "sib22",      "sib15.1ter",
        "sb3",     "sib23",   "sib24",   "sib11ter",   "sib25",
    };
    return (size_t)type < COUNT_OF(names) ? names[type] : "unknown";
}

const char *segment_type_name(int32_t type)
{
    static const char *const names[] = {"first",      "first-short", "subsequent",    "last",
                                        "last-short", "complete",    "complete-short"};
    return (size_t)type < COUNT_OF(names) ? names[type] : "unknown";
}

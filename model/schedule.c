/*
 * A BCH transport block lasts two frames, and holds one SYSTEM INFORMATION message (TS 25.331 8.1.1.1.3). That has one
 * long segment; or else any number of short complete blocks, with at most one short last segment and one short first.
 */
#include "model/schedule.h"

#include "base/macros.h"

enum { FRAMES_A_MESSAGE = 2, MESSAGES_A_CYCLE = SFN_CYCLE / FRAMES_A_MESSAGE };

/* A message has 246 bits, less 11 for its SFN and 4 for its combination. A short segment has a type and a length. */
enum { ROOM_BITS = 246 - 11 - 4, SHORT_HEADER_BITS = 5 + 8 };
/* TS 25.433 annex D lets the RNC send a segment's length octet and padding with it, and nothing says whether it did. */
enum { MOST_WRAPPING_BITS = 8 + 7 };

/* What has been put into one message. */
struct occupancy {
    uint8_t segments;
    bool has_long, has_first, has_last;
    uint16_t least_bits;
};

/* Returns why the segment cannot join the others, or NULL. */
static const char *occupy(struct occupancy *message, const struct segment *segment)
{
    int32_t type = value_or(segment->type, SEGMENT_COMPLETE_SHORT);
    bool is_first = type == SEGMENT_FIRST_SHORT, is_last = type == SEGMENT_LAST_SHORT;
    bool is_long = !is_first && !is_last && type != SEGMENT_COMPLETE_SHORT;
    if (message->segments && (is_long || message->has_long))
        return "a long segment cannot share its frames";
    if ((is_first && message->has_first) || (is_last && message->has_last))
        return "another block starts or ends there too";
    message->least_bits += SHORT_HEADER_BITS + MAX(segment->bits.value - MOST_WRAPPING_BITS, 0);
    if (message->segments && message->least_bits > ROOM_BITS)
        return "the segments there have more bits than the BCH";
    message->segments++;
    message->has_long |= is_long;
    message->has_first |= is_first;
    message->has_last |= is_last;
    return NULL;
}

static struct fault place(struct occupancy *cycle, const struct information_block *block, const struct segment *segment,
                          struct arena *arena)
{
    const char *name = information_block_name(block->type);
    unsigned period = information_block_period(block), position = segment->position.value;
    if (position >= period || position % FRAMES_A_MESSAGE)
        return FAULT(arena, CAUSE_BCCH_SCHEDULING, "%s has position %u, which must be even and below its period of %u",
                     name, position, period);
    if ((uint32_t)segment->bits.value > 8 * MAX_SEGMENT_OCTETS)
        return FAULT(arena, CAUSE_BCCH_SCHEDULING, "%s has a segment of %d bits, which is too long for the BCH", name,
                     segment->bits.value);
    for (unsigned sfn = position; sfn < SFN_CYCLE; sfn += period) {
        const char *flaw = occupy(&cycle[sfn / FRAMES_A_MESSAGE], segment);
        if (flaw)
            return FAULT(arena, CAUSE_BCCH_SCHEDULING, "%s does not fit at SFN %u: %s", name, sfn, flaw);
    }
    return NO_FAULT;
}

struct fault schedule_check(information_block_list blocks, struct arena *arena)
{
    struct occupancy cycle[MESSAGES_A_CYCLE] = {0};
    struct fault fault = NO_FAULT;
    for (size_t i = 0; i < blocks.count; i++)
        for (size_t j = 0; !fault.cause && j < blocks.items[i].segments.count; j++)
            fault = place(cycle, &blocks.items[i], &blocks.items[i].segments.items[j], arena);
    return fault;
}

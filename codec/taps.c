/* Works out the byte shuffles that sum a row's soft values into their cells. */
#include <string.h>

#include "codec/plan.h"

/* Adds taps for the positions from `start` that fall in one half: one, and more where a cell comes again. */
static bool add_chunk(struct plan *plan, size_t *count, unsigned half, size_t start)
{
    /* The last chunk overlaps the one before it, so that no load passes the row's end. */
    size_t offset = start + CHUNK <= plan->length ? start : plan->length - (size_t)CHUNK;
    struct tap *first = plan->taps + *count;
    struct tap *end = first;
    for (size_t position = start; position < offset + CHUNK; position++) {
        unsigned cell = plan->cells[position] - half * CELLS / 2;
        if (cell >= CELLS / 2)
            continue;
        struct tap *tap = first;
        while (tap < end && tap->sources[cell] >= 0)
            tap++;
        if (tap == plan->taps + TAP_LIMIT)
            return false;
        if (tap == end) {
            memset(tap->sources, -1, sizeof tap->sources);
            tap->offset = offset;
            end++;
        }
        tap->sources[cell] = (int8_t)(position - offset);
    }
    *count += end - first;
    return true;
}

void tfci_plan_taps(struct plan *plan)
{
    if (plan->length < CHUNK)
        return;
    uint8_t ends[2];
    size_t count = 0;
    for (unsigned half = 0; half < 2; half++) {
        for (size_t start = 0; half * CELLS / 2 < cells_in_use(plan) && start < plan->length; start += CHUNK) {
            if (!add_chunk(plan, &count, half, start))
                return;
        }
        ends[half] = count;
    }
    memcpy(plan->tap_ends, ends, sizeof ends);
}

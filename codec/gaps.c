/* Transmission gap pattern sequences (TS 25.215 6.1.1.2). */
#include "codec/tfci.h"

enum { LONGEST_GAP = 14, LONGEST_TGD = 269, LONGEST_PATTERN = 144 };

/* Slots counted from the start of a pattern. */
struct span {
    uint32_t start, end;
};

static size_t gaps_of(const struct tfci_gap_pattern *pattern, struct span gaps[2])
{
    uint32_t second = pattern->tgsn + pattern->tgd;
    gaps[0] = (struct span){pattern->tgsn, pattern->tgsn + pattern->tgl1};
    gaps[1] = (struct span){second, second + (pattern->tgl2 ? pattern->tgl2 : pattern->tgl1)};
    return pattern->tgd ? 2 : 1;
}

static uint32_t first_frame(struct span gap)
{
    return gap.start / TFCI_SLOTS;
}

static uint32_t last_frame(struct span gap)
{
    return (gap.end - 1) / TFCI_SLOTS;
}

static struct tfci_gap part_in_frame(struct span gap, uint32_t frame)
{
    if (frame < first_frame(gap) || frame > last_frame(gap))
        return (struct tfci_gap){0, 0};
    uint32_t first = frame == first_frame(gap) ? gap.start % TFCI_SLOTS : 0;
    uint32_t end = frame == last_frame(gap) ? gap.end - frame * TFCI_SLOTS : TFCI_SLOTS;
    return (struct tfci_gap){first, end - first};
}

static uint32_t second_length(const struct tfci_gap_pattern *pattern)
{
    return pattern->tgpl2 ? pattern->tgpl2 : pattern->tgpl1;
}

/* The frames after which the two alternating patterns come round again. */
static uint32_t period_of(const struct tfci_gap_pattern *pattern)
{
    return pattern->tgpl1 + second_length(pattern);
}

enum tfci_status tfci_gap_pattern_check(const struct tfci_gap_pattern *pattern)
{
    if (pattern->tgsn >= TFCI_SLOTS)
        return TFCI_BAD_TGSN;
    if (!pattern->tgl1 || pattern->tgl1 > LONGEST_GAP || pattern->tgl2 > LONGEST_GAP)
        return TFCI_BAD_TGL;
    if (pattern->tgd && (pattern->tgd < TFCI_SLOTS || pattern->tgd > LONGEST_TGD))
        return TFCI_BAD_TGD;
    if (!pattern->tgpl1 || pattern->tgpl1 > LONGEST_PATTERN || pattern->tgpl2 > LONGEST_PATTERN)
        return TFCI_BAD_TGPL;

    struct span gaps[2];
    size_t count = gaps_of(pattern, gaps);
    for (size_t i = 0; i < count; i++) {
        if (part_in_frame(gaps[i], first_frame(gaps[i])).length > TFCI_MAX_IDLE_SLOTS ||
            part_in_frame(gaps[i], last_frame(gaps[i])).length > TFCI_MAX_IDLE_SLOTS)
            return TFCI_GAP_TOO_LONG;
    }
    if (count == 2 && last_frame(gaps[0]) == first_frame(gaps[1]))
        return TFCI_GAPS_SHARE_FRAME;
    uint32_t last = last_frame(gaps[count - 1]);
    return last < pattern->tgpl1 && last < second_length(pattern) ? TFCI_OK : TFCI_GAP_BEYOND_PATTERN;
}

/* For a valid pattern. */
static struct tfci_gap gap_after(const struct tfci_gap_sequence *sequence, uint64_t elapsed)
{
    const struct tfci_gap_pattern *pattern = &sequence->pattern;
    uint32_t frame = elapsed % period_of(pattern);
    bool in_second = frame >= pattern->tgpl1;
    if (sequence->tgprc && elapsed / period_of(pattern) * 2 + in_second >= sequence->tgprc)
        return (struct tfci_gap){0, 0};

    frame -= in_second ? pattern->tgpl1 : 0;
    struct span gaps[2];
    size_t count = gaps_of(pattern, gaps);
    return part_in_frame(gaps[count == 2 && frame >= first_frame(gaps[1])], frame);
}

struct tfci_gap tfci_gap_at(const struct tfci_gap_sequence *sequence, int64_t frame)
{
    if (frame < sequence->start || tfci_gap_pattern_check(&sequence->pattern))
        return (struct tfci_gap){0, 0};
    return gap_after(sequence, (uint64_t)frame - (uint64_t)sequence->start);
}

bool tfci_gaps_collide(const struct tfci_gap_sequence *a, const struct tfci_gap_sequence *b, int64_t *frame)
{
    if (tfci_gap_pattern_check(&a->pattern) || tfci_gap_pattern_check(&b->pattern))
        return false;
    const struct tfci_gap_sequence *late = a->start > b->start ? a : b;
    const struct tfci_gap_sequence *early = late == a ? b : a;
    uint64_t head_start = (uint64_t)late->start - (uint64_t)early->start;

    /* The later sequence has gaps in at most 8 frames of its period; both repeat after the product of the periods. */
    uint32_t period = period_of(&late->pattern);
    uint32_t gap_frames[8];
    size_t count = 0;
    for (uint32_t i = 0; i < period; i++) {
        if (gap_after(late, i).length)
            gap_frames[count++] = i;
    }
    for (uint32_t round = 0; round < period_of(&early->pattern); round++) {
        for (size_t i = 0; i < count; i++) {
            uint32_t elapsed = round * period + gap_frames[i];
            int64_t both;
            if (__builtin_add_overflow(late->start, elapsed, &both) || !gap_after(late, elapsed).length)
                return false;
            if (!gap_after(early, head_start + elapsed).length)
                continue;
            if (frame)
                *frame = both;
            return true;
        }
    }
    return false;
}

#include "server/state/track.h"

#include <math.h>

#include "server/state/timeline.h"

/* After this many samples, the slowest filter has brought the widest change to within rounding. */
enum { SETTLING_SAMPLES = 16384 };

/* ---- The filter ---- */

static int64_t sample_frames(const struct measurement_order *order)
{
    return measurement_kinds[order->type].sample_frames;
}

static const struct value_step *last_step(const struct track *track)
{
    return &track->steps.items[track->steps.count - 1];
}

/* F(n) = (1 - a) F(n - 1) + a M, with a = 1 / 2^(k / 2). The first sample of a new value is taken at once. */
static double filtered(const struct measurement_order *order, const struct track *track, int64_t frame)
{
    const struct value_step *step = last_step(track);
    while (step > track->steps.items && step->frame > frame)
        step--;
    double from = (double)step->from / FILTER_SCALE;
    if (frame < step->frame)
        return from;
    int64_t samples = (frame - step->frame) / sample_frames(order) + 1;
    if (!order->filter || from == step->to || samples >= SETTLING_SAMPLES)
        return step->to;
    return step->to + (from - step->to) * pow(1 - exp2(-order->filter / 2.0), (double)samples);
}

static int64_t value_at(const struct measurement_order *order, const struct track *track, int64_t frame)
{
    return (int64_t)(filtered(order, track, frame) + 0.5);
}

struct maybe track_value(const struct measurement_order *order, const struct track *track, int64_t frame)
{
    return track->steps.count ? some(value_at(order, track, frame)) : (struct maybe){0};
}

/* ---- Events ---- */

/* A walk through the events of a track's last step. */
struct walk {
    const struct measurement_order *order;
    const struct track *track;
    int64_t frame; /* how far it has got */
    bool is_raised;
    int64_t raised_at;
    int64_t pending_at; /* or NEVER */
};

static struct walk walk_start(const struct measurement_order *order, const struct track *track)
{
    return (struct walk){.order = order,
                         .track = track,
                         .frame = last_step(track)->frame,
                         .is_raised = track->is_raised,
                         .raised_at = track->raised_at,
                         .pending_at = track->is_pending ? track->pending_at : NEVER};
}

static bool looks_at_change(const struct measurement_order *order)
{
    return order->report == REPORT_EVENT_C || order->report == REPORT_EVENT_D;
}

static bool reports_its_end(const struct measurement_order *order)
{
    return order->report == REPORT_EVENT_E || order->report == REPORT_EVENT_F;
}

typedef bool value_test(const struct walk *walk, int64_t value);

/* The first frame of the last step from which the test gives what it gives in the end. */
static int64_t frame_of_last_verdict(const struct walk *walk, value_test *test)
{
    const struct value_step *step = last_step(walk->track);
    bool verdict = test(walk, step->to);
    int64_t low = 0;
    int64_t high = walk->order->filter ? SETTLING_SAMPLES : 0;
    while (low < high) {
        int64_t middle = (low + high) / 2;
        int64_t frame = step->frame + middle * sample_frames(walk->order);
        if (test(walk, value_at(walk->order, walk->track, frame)) == verdict)
            high = middle;
        else
            low = middle + 1;
    }
    return step->frame + low * sample_frames(walk->order);
}

/* Whether the value is one that begins the event, or one that ends it if it has begun. */
static bool is_awaited(const struct walk *walk, int64_t value)
{
    const struct measurement_order *order = walk->order;
    bool rises = order->report == REPORT_EVENT_A || order->report == REPORT_EVENT_E;
    bool is_beyond = rises ? value > order->threshold : value < order->threshold;
    if (!walk->is_raised)
        return is_beyond;
    /* Thresholds in the wrong order would otherwise begin and end the event for ever. */
    if (is_beyond)
        return false;
    int64_t second = value_or(order->threshold2, (int32_t)order->threshold);
    return !reports_its_end(order) || (rises ? value < second : value > second);
}

/* The frames, from the walk's on, in which the awaited value holds. `end` is the first in which it does not. */
struct span {
    int64_t start, end;
};

static struct span awaited_span(const struct walk *walk)
{
    bool holds_now = is_awaited(walk, value_at(walk->order, walk->track, walk->frame));
    bool holds_in_the_end = is_awaited(walk, last_step(walk->track)->to);
    int64_t turn = holds_now == holds_in_the_end ? NEVER : frame_of_last_verdict(walk, is_awaited);
    return holds_now ? (struct span){MIN(walk->pending_at, walk->frame), turn} : (struct span){turn, NEVER};
}

/* Events A, B, E and F: when the event next begins or ends. */
static int64_t next_crossing(const struct walk *walk)
{
    struct span span = awaited_span(walk);
    if (span.start == NEVER)
        return NEVER;
    int64_t hysteresis = walk->is_raised && !reports_its_end(walk->order) ? 0 : walk->order->time;
    int64_t due = MAX(span.start + hysteresis, walk->frame);
    return due < span.end ? due : NEVER;
}

/* How far the value has risen, or for event D fallen, within the change time. Its turns are at the steps. */
static int64_t change_by(const struct walk *walk, int64_t frame)
{
    const struct measurement_order *order = walk->order;
    const struct track *track = walk->track;
    int64_t sign = order->report == REPORT_EVENT_C ? 1 : -1;
    int64_t lowest = sign * value_at(order, track, frame - order->time);
    for (size_t i = 0; i < track->steps.count; i++) {
        int64_t before_step = track->steps.items[i].frame - 1;
        if (before_step > frame - order->time)
            lowest = MIN(lowest, sign * value_at(order, track, before_step));
    }
    return sign * value_at(order, track, frame) - lowest;
}

static bool is_settled(const struct walk *walk, int64_t value)
{
    return value == last_step(walk->track)->to;
}

/* Events C and D. A change can grow only with a sample, and is not reported within the change time of the last. */
static int64_t next_change(const struct walk *walk)
{
    int64_t first_sample = last_step(walk->track)->frame;
    int64_t period = sample_frames(walk->order);
    int64_t settled = frame_of_last_verdict(walk, is_settled);
    int64_t frame = walk->is_raised ? MAX(walk->frame, walk->raised_at + walk->order->time) : walk->frame;
    while (change_by(walk, frame) <= walk->order->threshold) {
        if (frame >= settled)
            return NEVER;
        frame += period - (frame - first_sample) % period;
    }
    return frame;
}

static int64_t next_event(const struct walk *walk)
{
    return looks_at_change(walk->order) ? next_change(walk) : next_crossing(walk);
}

/* Returns whether the event is reported. The end of an event A or B is not. */
static bool pass_event(struct walk *walk, int64_t frame)
{
    walk->frame = frame;
    walk->pending_at = NEVER;
    walk->is_raised = looks_at_change(walk->order) || !walk->is_raised;
    if (walk->is_raised)
        walk->raised_at = frame;
    return walk->is_raised || reports_its_end(walk->order);
}

static int64_t next_periodic(int64_t first, int64_t period, int64_t after, int64_t now)
{
    int64_t due = first > after ? first : first + ((after - first) / period + 1) * period;
    return due < now ? due + (now - due) / period * period : due;
}

int64_t track_next_report(const struct measurement *measurement, const struct track *track, int64_t after, int64_t now)
{
    const struct measurement_order *order = &measurement->order;
    if (order->report == REPORT_PERIODIC)
        return next_periodic(measurement->first_report, order->period, after, now);
    if (!track->steps.count)
        return NEVER;
    struct walk walk = walk_start(order, track);
    for (;;) {
        int64_t event = next_event(&walk);
        int64_t repeat = NEVER;
        if (walk.is_raised && order->period)
            repeat = next_periodic(walk.raised_at + order->period, order->period, after, MIN(now, event - 1));
        if (repeat < event || event == NEVER)
            return repeat;
        if (pass_event(&walk, event) && event > after)
            return event;
    }
}

bool track_reports_at_once(const struct measurement_order *order, const struct track *track, int64_t now)
{
    if (order->report == REPORT_PERIODIC || !track->steps.count)
        return false;
    struct walk walk = walk_start(order, track);
    return next_event(&walk) == now && pass_event(&walk, now);
}

/* ---- Changing ---- */

struct track track_start(const struct measurement_order *order, uint8_t member, struct maybe value, int64_t frame,
                         struct arena *arena)
{
    struct track track = {.member = member, .is_pending = true, .pending_at = frame - order->time};
    struct value_step step = {frame, (uint32_t)value.value * FILTER_SCALE, (uint16_t)value.value};
    track.steps.items = value.present ? arena_copy(arena, &step, sizeof step) : NULL;
    track.steps.count = track.steps.items != NULL;
    return track;
}

/* Puts the event's state as of `now` into `next`. */
static void catch_up(const struct measurement_order *order, const struct track *track, int64_t now, struct track *next)
{
    struct walk walk = walk_start(order, track);
    for (int64_t event = next_event(&walk); event <= now; event = next_event(&walk))
        pass_event(&walk, event);
    struct span span = looks_at_change(order) ? (struct span){NEVER, NEVER} : awaited_span(&walk);
    next->is_raised = walk.is_raised;
    next->raised_at = walk.raised_at;
    next->is_pending = span.start <= now && now < span.end;
    next->pending_at = next->is_pending ? span.start : 0;
}

struct track track_with_value(const struct measurement_order *order, const struct track *track, struct maybe value,
                              int64_t now, struct arena *arena)
{
    if (!value.present || !track->steps.count)
        return track_start(order, track->member, value, now, arena);
    struct track next = {.member = track->member};
    if (order->report != REPORT_PERIODIC)
        catch_up(order, track, now, &next);

    struct value_step *steps = ARENA_ARRAY(arena, struct value_step, MAX_VALUE_STEPS);
    if (!steps)
        return next;
    /* A step is kept if it began before this frame, and lasted into the change time. */
    const struct value_step *old = track->steps.items;
    size_t count = track->steps.count;
    for (size_t i = count == MAX_VALUE_STEPS ? 1 : 0; looks_at_change(order) && i < count; i++)
        if (old[i].frame < now && (i + 1 == count || old[i + 1].frame > now - order->time))
            steps[next.steps.count++] = old[i];
    uint32_t from = (uint32_t)(filtered(order, track, now - 1) * FILTER_SCALE + 0.5);
    steps[next.steps.count++] = (struct value_step){now, from, (uint16_t)value.value};
    next.steps.items = steps;
    return next;
}

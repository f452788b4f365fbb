#include "server/rpc/measurement_view.h"

#include "server/state/track.h"

enum { FRAME_MS = 10 };

uint32_t measurement_place_of(const struct subject *subject)
{
    if (subject->kind == SUBJECT_NODE)
        return NODE_PLACE;
    return subject->kind == SUBJECT_CELL ? subject->id : FIRST_CONTEXT_PLACE + subject->id;
}

struct measuring measuring_of_value(const struct subject *subject, const void *value)
{
    if (!value)
        return (struct measuring){0};
    if (subject->kind == SUBJECT_NODE)
        return measuring_of_standing(&((const struct node_state *)value)->standing);
    if (subject->kind == SUBJECT_CELL)
        return ((const struct cell_state *)value)->measuring;
    const struct context *context = value;
    return context->measuring ? *context->measuring : (struct measuring){0};
}

/* The places that the filter allows, from `first` up to but not including `end`. */
struct places {
    uint64_t first, end;
};

static struct places places_of(const Tfci__V1__MeasurementFilter *filter)
{
    if (filter && filter->subject_case == TFCI__V1__MEASUREMENT_FILTER__SUBJECT_CELL)
        return (struct places){filter->cell, MIN((uint64_t)filter->cell + 1, FIRST_CONTEXT_PLACE)};
    if (filter && filter->subject_case == TFCI__V1__MEASUREMENT_FILTER__SUBJECT_CONTEXT) {
        uint64_t place = FIRST_CONTEXT_PLACE + (uint64_t)filter->context;
        return (struct places){place, MIN(place + 1, END_PLACE)};
    }
    return (struct places){0, END_PLACE};
}

static const struct subject *subject_from(struct state *state, uint64_t place, uint64_t end)
{
    for (; place < MIN(end, FIRST_CONTEXT_PLACE); place++)
        if (state->cells.by_id[place])
            return state->cells.by_id[place];
    if (place >= end)
        return NULL;
    const struct subject *context =
        place < NODE_PLACE ? table_from(&state->contexts, place - FIRST_CONTEXT_PLACE) : NULL;
    const struct subject *subject = context ? context : &state->node;
    return measurement_place_of(subject) < end ? subject : NULL;
}

const struct subject *measurement_next_subject(struct state *state, uint32_t place,
                                               const Tfci__V1__MeasurementFilter *filter)
{
    struct places places = places_of(filter);
    const struct subject *subject = subject_from(state, MAX(place, places.first), places.end);
    while (subject && !measuring_of_value(subject, subject->value).measurements.count)
        subject = subject_from(state, measurement_place_of(subject) + 1, places.end);
    return subject;
}

bool measurement_matches(const struct subject *subject, const struct measurement *measurement,
                         const Tfci__V1__MeasurementFilter *filter)
{
    struct places places = places_of(filter);
    uint32_t place = measurement_place_of(subject);
    bool has_other_id = filter && PB_HAS(filter, id) && filter->id != measurement->id;
    return place >= places.first && place < places.end && !has_other_id;
}

void view_measured_value(Tfci__V1__MeasuredValue *view, enum measurement_type type, uint8_t member, struct maybe value)
{
    if (measurement_kinds[type].object != OBJECT_CELL)
        PB_SET(view, object_id, member);
    view->unit = (char *)measurement_kinds[type].unit;
    if (!value.present)
        return;
    PB_SET(view, value, value.value);
    PB_SET(view, in_units, measurement_in_units(type, value.value));
}

static void view_order(Tfci__V1__Measurement *view, const struct measurement_order *order)
{
    view->type = (char *)measurement_type_names[order->type];
    view->object = (char *)measured_object_names[order->object];
    view->report = (char *)report_kind_names[order->report];
    PB_SET(view, filter, order->filter);
    if (order->period)
        PB_SET(view, period_ms, order->period * FRAME_MS);
    if (order->report == REPORT_PERIODIC)
        return;
    PB_SET(view, threshold, order->threshold);
    PB_SET(view, time_ms, order->time * FRAME_MS);
    if (order->threshold2.present)
        PB_SET(view, threshold2, order->threshold2.value);
}

Tfci__V1__Measurement *view_of_measurement(const struct subject *subject, const struct measurement *measurement,
                                           int64_t now, struct arena *arena)
{
    Tfci__V1__Measurement *view = PB_NEW(arena, measurement);
    if (!view || !PB_NEW_LIST(arena, view, values, measurement->tracks.count, measured_value))
        return view;
    PB_SET(view, id, measurement->id);
    if (subject->kind == SUBJECT_CELL)
        PB_SET(view, cell, subject->id);
    else
        PB_SET(view, context, measurement_place_of(subject) - FIRST_CONTEXT_PLACE);
    view->for_all_contexts = measurement->is_inherited;
    view_order(view, &measurement->order);
    int64_t next = NEVER;
    for (size_t i = 0; i < measurement->tracks.count; i++) {
        const struct track *track = &measurement->tracks.items[i];
        view_measured_value(view->values[i], measurement->order.type, track->member,
                            track_value(&measurement->order, track, now));
        int64_t due = track_next_report(measurement, track, now, now);
        next = MIN(next, due);
    }
    if (next != NEVER)
        PB_SET(view, next_report_frame, next);
    return view;
}

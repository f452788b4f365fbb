/* Measurement reports and failure indications (TS 25.433 8.2.9, 8.2.11, 8.3.9, 8.3.11). None changes a subject. */
#include "server/procedures/measurements.h"
#include "server/state/track.h"

/* What one measurement may send when the clock has run ahead of it. */
enum { MOST_LATE_REPORTS = 8 };

static struct request *new_message(struct measurer measurer, const struct measurement *measurement,
                                   enum procedure common, enum procedure dedicated, struct proposal *proposal,
                                   struct arena *arena)
{
    struct outgoing *message = measurer.context
                                   ? outgoing_about_context(proposal, dedicated, measurer.context, arena)
                                   : outgoing_to_rnc(proposal, PROTOCOL_NBAP, common, &measurer.cell->rnc, arena);
    if (!message)
        return NULL;
    if (measurement->rnc.host_size)
        message->to = measurement->rnc;
    message->request.measurement_id = some(measurement->id);
    return &message->request;
}

static void report(struct measurer measurer, const struct measurement *measurement, uint32_t tracks, int64_t frame,
                   struct proposal *proposal, struct arena *arena)
{
    const struct measurement_order *order = &measurement->order;
    struct request *request =
        new_message(measurer, measurement, PROCEDURE_COMMON_REPORT, PROCEDURE_DEDICATED_REPORT, proposal, arena);
    struct measured_value *values = ARENA_ARRAY(arena, struct measured_value, measurement->tracks.count);
    if (!request || !values) {
        proposal->fault = OUT_OF_MEMORY;
        return;
    }
    size_t count = 0;
    for (size_t i = 0; i < measurement->tracks.count; i++) {
        const struct track *track = &measurement->tracks.items[i];
        if (!(tracks & 1U << i))
            continue;
        struct maybe number = {order->tells_frame,
                               measurer_frame_number(measurer, order->object, track->member, frame)};
        values[count++] = (struct measured_value){track->member, track_value(order, track, frame), number};
    }
    request->measurement.result =
        (struct measurement_result){order->type, order->object, !order->members, {values, count}};
    if (measurer.cell)
        request->cell_id = some(measurer.cell->cell.id);
}

/* `*tracks` gets a bit for each track that is in that report. */
static int64_t next_report(const struct measurement *measurement, int64_t after, int64_t now, uint32_t *tracks)
{
    int64_t first = NEVER;
    *tracks = 0;
    for (size_t i = 0; i < measurement->tracks.count; i++) {
        int64_t due =
            track_next_report(measurement, &measurement->tracks.items[i], MAX(after, measurement->told_until), now);
        if (due < first)
            *tracks = 0;
        if (due <= first)
            *tracks |= 1U << i;
        first = MIN(first, due);
    }
    return first;
}

int64_t measurements_next_report(const struct measuring *measuring, int64_t last_tick)
{
    int64_t first = NEVER;
    for (size_t i = 0; measuring && i < measuring->measurements.count; i++) {
        int64_t due = next_report(&measuring->measurements.items[i], last_tick, last_tick, &(uint32_t){0});
        first = MIN(first, due);
    }
    return first;
}

void measurements_report_due(struct measurer measurer, const struct measurement *measurement,
                             const struct node_view *view, struct proposal *proposal)
{
    int64_t frame = view->last_tick;
    for (size_t sent = 0; sent < MOST_LATE_REPORTS; sent++) {
        uint32_t tracks;
        frame = next_report(measurement, frame, view->now, &tracks);
        if (frame > view->now)
            return;
        report(measurer, measurement, tracks, frame, proposal, view->arena);
    }
}

void measurements_report_all_due(struct measurer measurer, const struct node_view *view, struct proposal *proposal)
{
    const struct measuring *measuring = measurer_measuring(measurer);
    for (size_t i = 0; i < measuring->measurements.count; i++)
        measurements_report_due(measurer, &measuring->measurements.items[i], view, proposal);
}

void measurements_report_now(struct measurer measurer, const struct measurement *measurement, uint32_t tracks,
                             const struct node_view *view, struct proposal *proposal)
{
    if (tracks)
        report(measurer, measurement, tracks, view->now, proposal, view->arena);
}

void measurements_report_start(struct measurer measurer, uint32_t id, const struct node_view *view,
                               struct proposal *proposal)
{
    const struct measurement *measurement = measuring_find(measurer_measuring(measurer), id);
    uint32_t tracks = 0;
    for (size_t i = 0; measurement && i < measurement->tracks.count; i++)
        if (track_reports_at_once(&measurement->order, &measurement->tracks.items[i], view->now))
            tracks |= 1U << i;
    measurements_report_now(measurer, measurement, tracks, view, proposal);
}

void measurements_report_failure(struct measurer measurer, const struct measurement *measurement, enum cause cause,
                                 const struct node_view *view, struct proposal *proposal)
{
    struct request *request = new_message(measurer, measurement, PROCEDURE_COMMON_MEASUREMENT_FAILURE,
                                          PROCEDURE_DEDICATED_MEASUREMENT_FAILURE, proposal, view->arena);
    if (request)
        request->measurement.cause = cause;
}

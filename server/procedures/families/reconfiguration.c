/* Both kinds of reconfiguration (TS 25.433 8.3.2 to 8.3.5; TS 25.423 8.3.4 to 8.3.7). */
#include "server/procedures/rules.h"

/* Fills `radio` with the newest configuration as the request changes it. */
static struct fault reconfigured(struct context_edit *edit, struct epoch *radio)
{
    const struct reconfiguration_request *asked = &edit->request->reconfiguration;
    struct context *draft = edit->draft;
    *radio = *timeline_newest_radio(draft);
    struct fault fault = radio_change_apply(edit, &asked->change, (link_request_list){0}, radio);
    for (size_t i = 0; !fault.cause && i < draft->link_count; i++) {
        struct cell cell;
        cell_table_find(edit->view->cells, draft->links[i].cell, &cell);
        fault = radio_check_cell(&cell, radio->config, edit->arena);
    }
    link_request_list links = asked->links;
    for (size_t i = 0; !fault.cause && i < links.count; i++) {
        if (!context_link(draft, links.items[i].rl))
            return FAULT(edit->arena, CAUSE_SEMANTIC, "there is no link %u:%u", draft->id, links.items[i].rl);
        radio_note_ssdt_id(radio, &links.items[i]);
    }
    if (!fault.cause)
        fault = bearers_prepare(edit, radio->config, &asked->change);
    if (fault.cause)
        return fault;
    link_choices_prepare(draft, links);
    link_choices_note_rnc_ends(draft, radio->config, &asked->change, links);
    return NO_FAULT;
}

struct fault reconfiguration_prepare(struct context_edit *edit)
{
    struct fault fault = reconfigured(edit, &edit->draft->prepared);
    edit->draft->prepared_gaps = edit->request->reconfiguration.change.gap_patterns.count > 0;
    return fault;
}

struct fault reconfiguration_commit(struct context_edit *edit)
{
    const struct reconfiguration_request *asked = &edit->request->reconfiguration;
    struct context *draft = edit->draft;
    struct epoch radio = draft->prepared;
    radio.from = moment_at_cfn(draft, asked->cfn, edit->view->now + 1);
    timeline_add(draft, radio);
    draft->prepared = (struct epoch){0};
    /* New patterns stop the old ones. Here the commit's own CFN stands for the change CFN (8.3.3.2). */
    bool stops_gaps = asked->gaps.present || draft->prepared_gaps;
    draft->prepared_gaps = false;
    return stops_gaps ? gaps_activate(edit, &asked->gaps, radio.from, context_rls(draft)) : NO_FAULT;
}

struct fault reconfiguration_cancel(struct context_edit *edit)
{
    edit->draft->prepared = (struct epoch){0};
    edit->draft->prepared_gaps = false;
    bearers_cancel(edit->draft);
    link_choices_cancel(edit->draft);
    return NO_FAULT;
}

struct fault reconfiguration_at_once(struct context_edit *edit)
{
    struct epoch radio;
    struct fault fault = reconfigured(edit, &radio);
    if (fault.cause)
        return fault;
    radio.from = moment_at_frame(edit->view->now);
    timeline_add(edit->draft, radio);
    bearers_switch(edit->draft);
    link_choices_switch(edit->draft);
    return NO_FAULT;
}

void reconfiguration_reply(const struct reply_source *source, struct reply *reply)
{
    reply->reconfiguration.links = link_results_of_reconfigured(source, &source->request->reconfiguration.change);
}

/* ---- On a drift RNC ---- */

static bool change_at_node_b(const struct leg *leg, const struct epoch *from, const struct epoch *to,
                             struct radio_change *change)
{
    if (!leg_radio_change(leg, from, to, change))
        return false;
    /* Patterns that are given again stop the running ones, even if they are the same. */
    if (leg->asked->reconfiguration.change.gap_patterns.count)
        change->gap_patterns = to->config->gap_patterns;
    return true;
}

bool reconfiguration_forward(const struct leg *leg, struct request *request)
{
    struct reconfiguration_request *body = &request->reconfiguration;
    request->header.procedure = leg->asked->header.procedure;
    body->links.items = leg_own_links(leg, false, &body->links.count);
    const struct epoch *next = leg->after->prepared.config ? &leg->after->prepared : timeline_newest_radio(leg->after);
    return body->links.items && change_at_node_b(leg, timeline_newest_radio(leg->before), next, &body->change);
}

bool reconfiguration_forward_as_it_is(const struct leg *leg, struct request *request)
{
    request->header.procedure = leg->asked->header.procedure;
    request->reconfiguration = leg->asked->reconfiguration;
    return true;
}

bool reconfiguration_undo_prepare(const struct leg *leg, const struct request *done, struct request *request)
{
    (void)leg, (void)done;
    request->header.procedure = PROCEDURE_CANCEL;
    return true;
}

bool reconfiguration_undo_at_once(const struct leg *leg, const struct request *done, struct request *request)
{
    request->header.procedure = done->header.procedure;
    return change_at_node_b(leg, timeline_newest_radio(leg->after), timeline_newest_radio(leg->before),
                            &request->reconfiguration.change);
}

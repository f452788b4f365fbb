#include "server/drift/requests.h"

enum { WINDOW_START_MS = 20, WINDOW_END_MS = 10 };

/*
 * Over Iur a DSCH implies that every link sends TFCI2; over Iub that takes a TFCI2 bearer at each Node B. The DSCH
 * itself is only at the Node B of the PDSCH's link.
 */
static struct radio_config at_node_b(const struct radio_config *config, const struct context *context, uint8_t node_b)
{
    struct radio_config local = *config;
    local.parameters[DL_CODE_COUNT] = (struct maybe){0};
    local.has_tfci2_bearer = config->dschs.count > 0;
    if (local.has_tfci2_bearer) {
        local.parameters[TFCI2_WINDOW_START] = some(WINDOW_START_MS);
        local.parameters[TFCI2_WINDOW_END] = some(WINDOW_END_MS);
    }
    if (!config->mode.split)
        local.dsch_tfcs = (dsch_tfc_list){0};
    const struct link *pdsch_link = context_link(context, value_or(config->parameters[PDSCH_RL], MAX_RL + 1));
    if (!pdsch_link || pdsch_link->node_b != node_b) {
        local.dschs = (dsch_list){0};
        local.parameters[PDSCH_RL] = (struct maybe){0};
    }
    return local;
}

static bool change_between(const struct share *share, const struct epoch *from, const struct epoch *to,
                           struct radio_change *change)
{
    struct radio_config old = from ? at_node_b(from->config, share->after, share->node_b) : (struct radio_config){0};
    struct radio_config next = at_node_b(to->config, share->after, share->node_b);
    if (!radio_change_between(&old, &next, share->arena, change))
        return false;
    if (!from || from->radio.scrambling_code != to->radio.scrambling_code ||
        change->parameters[UL_SCRAMBLING_LENGTH].present) {
        change->scrambling_code = some(to->radio.scrambling_code);
        change->parameters[UL_SCRAMBLING_LENGTH] = next.parameters[UL_SCRAMBLING_LENGTH];
    }
    /* Patterns that are given again stop the running ones, even if they are the same. */
    if (from && share->request->change.gap_patterns.count)
        change->gap_patterns = next.gap_patterns;
    return true;
}

static bool is_at_node_b(const struct share *share, const struct context *context, unsigned rl)
{
    const struct link *link = context_link(context, rl);
    return link && link->node_b == share->node_b;
}

/* Those of the request's links that it adds, deletes or changes at this Node B. */
static bool own_links(const struct share *share, struct request *request)
{
    link_request_list asked = share->request->links;
    struct link_request *links = ARENA_ARRAY(share->arena, struct link_request, asked.count);
    request->links = (link_request_list){links, 0};
    enum procedure procedure = share->request->header.procedure;
    bool adds = procedure == PROCEDURE_SETUP || procedure == PROCEDURE_ADDITION;
    for (size_t i = 0; links && i < asked.count; i++) {
        struct link_request link = asked.items[i];
        bool was = is_at_node_b(share, share->before, link.rl), is = is_at_node_b(share, share->after, link.rl);
        if (adds ? was || !is : !was)
            continue;
        /* One bearer for each Node B is all that relaying needs. */
        bool is_first = !request->links.count && request->header.procedure == PROCEDURE_SETUP;
        link.diversity_control = adds && !is_first ? some(COMBINE_MUST) : (struct maybe){0};
        if (request->header.procedure == PROCEDURE_SETUP && link.ssdt_id.present && !link.dsch_pc_ssdt_id.present &&
            maybe_is(newest_radio(share->after)->config->parameters[DSCH_PC], DSCH_PC_ON))
            link.dsch_pc_ssdt_id = link.ssdt_id;
        links[request->links.count++] = link;
    }
    return links != NULL;
}

bool node_b_request(const struct share *share, struct request *request)
{
    const struct request *asked = share->request;
    const struct link *known = context_link_at(share->before, share->node_b);
    enum procedure procedure = known ? asked->header.procedure : PROCEDURE_SETUP;
    *request = (struct request){.header.procedure = procedure,
                                .context = known ? some(known->node_b_context) : (struct maybe){0},
                                .peer_context = some(share->after->id),
                                .gaps = asked->gaps,
                                .cfn = asked->cfn};
    if (!own_links(share, request))
        return false;
    if (procedure <= PROCEDURE_DELETION && !request->links.count)
        request->header.procedure = PROCEDURE_UNKNOWN;

    switch (request->header.procedure) {
    case PROCEDURE_SETUP:
        return change_between(share, NULL, newest_radio(share->after), &request->change);
    case PROCEDURE_ADDITION:
        request->stops_compressed_mode = !asked->gaps.present;
        request->gaps = (struct gap_activation){0};
        return true;
    case PROCEDURE_PREPARE:
        return change_between(share, newest_radio(share->before), &share->after->prepared, &request->change);
    case PROCEDURE_RECONFIGURATION:
        return change_between(share, newest_radio(share->before), newest_radio(share->after), &request->change);
    default:
        return true;
    }
}

bool node_b_undoing(const struct share *share, const struct request *done, struct request *request)
{
    *request = (struct request){.context = done->context, .peer_context = done->peer_context};
    switch (done->header.procedure) {
    case PROCEDURE_ADDITION:
        request->header.procedure = PROCEDURE_DELETION;
        request->links = done->links;
        return true;
    case PROCEDURE_PREPARE:
        request->header.procedure = PROCEDURE_CANCEL;
        return true;
    case PROCEDURE_RECONFIGURATION:
        request->header.procedure = PROCEDURE_RECONFIGURATION;
        return change_between(share, newest_radio(share->after), newest_radio(share->before), &request->change);
    default:
        return true;
    }
}

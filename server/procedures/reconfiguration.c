/* Both kinds of reconfiguration (TS 25.433 8.3.2 to 8.3.5; TS 25.423 8.3.4 to 8.3.7). */
#include "server/procedures/steps.h"

struct fault change_radio(struct attempt *attempt, struct epoch *radio)
{
    const struct request *request = attempt->request;
    struct radio_config *next = ARENA_NEW(attempt->arena, struct radio_config);
    struct fault fault =
        next ? radio_config_with(radio->config, &request->change, attempt->arena, next) : OUT_OF_MEMORY;
    if (!fault.cause) {
        /* What the node took once stays valid, whatever the setting has become since. */
        unsigned lengths =
            request->change.mode.present ? attempt->situation->hard_split_lengths : ALL_HARD_SPLIT_LENGTHS;
        fault = radio_config_check(next, lengths, attempt->arena);
    }
    radio->config = next;
    radio->radio.scrambling_code = value_or(request->change.scrambling_code, (int32_t)radio->radio.scrambling_code);

    struct maybe rl = request->change.parameters[PDSCH_RL];
    bool is_setup = request->header.procedure == PROCEDURE_SETUP;
    if (!fault.cause && rl.present &&
        !(is_setup ? find_link_request(request->links, rl.value) != NULL
                   : context_link(attempt->draft, rl.value) != NULL))
        return FAULT(attempt->arena, CAUSE_SEMANTIC, "the PDSCH is on RL %d, which the UE does not have", rl.value);
    return fault;
}

static struct fault reconfigured(struct attempt *attempt, struct epoch *radio)
{
    const struct context *draft = attempt->draft;
    *radio = *newest_radio(draft);
    struct fault fault = change_radio(attempt, radio);
    for (size_t i = 0; !fault.cause && i < draft->link_count; i++) {
        struct cell cell;
        cells_find(attempt->situation->cells, draft->links[i].cell, &cell);
        fault = check_cell_can_split(&cell, radio->config, attempt->arena);
    }
    link_request_list links = attempt->request->links;
    for (size_t i = 0; !fault.cause && i < links.count; i++) {
        if (!context_link(draft, links.items[i].rl))
            return FAULT(attempt->arena, CAUSE_SEMANTIC, "there is no link %u:%u", draft->id, links.items[i].rl);
        note_ssdt_id(radio, &links.items[i]);
    }
    return fault.cause ? fault : plan_bearers(attempt, radio->config);
}

struct fault prepare(struct attempt *attempt)
{
    struct fault fault = reconfigured(attempt, &attempt->draft->prepared);
    attempt->draft->prepared_gaps = attempt->request->change.gap_patterns.count > 0;
    return fault;
}

struct fault commit(struct attempt *attempt)
{
    struct context *draft = attempt->draft;
    struct epoch radio = draft->prepared;
    radio.from = moment_at_cfn(draft, attempt->request->cfn, attempt->situation->now + 1);
    add_epoch(draft, radio);
    draft->prepared = (struct epoch){0};
    /* New patterns stop the old ones. Here the commit's own CFN stands for the change CFN (8.3.3.2). */
    bool stops_gaps = attempt->request->gaps.present || draft->prepared_gaps;
    draft->prepared_gaps = false;
    return stops_gaps ? activate_gaps(attempt, radio.from, all_rls(draft)) : NO_FAULT;
}

struct fault cancel(struct attempt *attempt)
{
    attempt->draft->prepared = (struct epoch){0};
    attempt->draft->prepared_gaps = false;
    unplan_bearers(attempt->draft);
    return NO_FAULT;
}

struct fault reconfigure_unsynchronised(struct attempt *attempt)
{
    struct epoch radio;
    struct fault fault = reconfigured(attempt, &radio);
    if (fault.cause)
        return fault;
    radio.from = moment_at_frame(attempt->situation->now);
    add_epoch(attempt->draft, radio);
    switch_bearers(attempt->draft);
    return NO_FAULT;
}

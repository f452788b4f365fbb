/* Radio link setup, addition and deletion (TS 25.433 8.2.17, 8.3.1, 8.3.6; TS 25.423 8.3.1 to 8.3.3). */
#include "server/procedures/steps.h"

struct fault check_cell_can_split(const struct cell *cell, const struct radio_config *config, struct arena *arena)
{
    if (cell->flexible_hard_split || !mode_is_flexible(&config->mode))
        return NO_FAULT;
    unsigned bits = mode_tfci2_bits(&config->mode);
    return FAULT(arena, CAUSE_NOT_SUPPORTED, "cell %u lacks flexible hard split: it takes 5:5, not %u:%u", cell->id,
                 TFCI_MAX_BITS - bits, bits);
}

void note_ssdt_id(struct epoch *radio, const struct link_request *link)
{
    struct maybe id = link->dsch_pc_ssdt_id.present ? link->dsch_pc_ssdt_id : link->ssdt_id;
    if (id.present)
        radio->radio.ssdt_ids[link->rl] = id.value + 1;
}

static uint8_t choose_group(const struct context *draft, const struct link_request *link)
{
    if (draft->link_count && !maybe_is(link->diversity_control, COMBINE_MUST_NOT))
        return draft->links[0].group;
    uint32_t used = 0;
    for (size_t i = 0; i < draft->link_count; i++)
        used |= 1U << draft->links[i].group;
    return (uint8_t)__builtin_ctz(~used);
}

static struct fault add_link(struct attempt *attempt, const struct link_request *asked)
{
    struct context *draft = attempt->draft;
    const struct radio_config *config = newest_radio(draft)->config;
    struct cell cell;
    if (context_link(draft, asked->rl))
        return FAULT(attempt->arena, CAUSE_LINK_EXISTS, "link %u:%u exists already", draft->id, asked->rl);
    if (!cells_find(attempt->situation->cells, asked->cell, &cell))
        return FAULT(attempt->arena, CAUSE_UNKNOWN_CELL, "cell %u is not in the config's cells", asked->cell);
    if (cell.node_b && draft->protocol == PROTOCOL_NBAP)
        return FAULT(attempt->arena, CAUSE_UNKNOWN_CELL, "cell %u is at another Node B: reach it over Iur", cell.id);
    if (draft->link_count == MAX_LINKS)
        return FAULT(attempt->arena, CAUSE_DL_RESOURCES, "a context has at most %d links", MAX_LINKS);
    struct fault fault = check_cell_can_split(&cell, config, attempt->arena);
    if (fault.cause)
        return fault;

    const struct link *neighbour = context_link_at(draft, cell.node_b);
    struct link link = {.rl = asked->rl,
                        .frame_offset = asked->frame_offset,
                        .chip_offset = asked->chip_offset,
                        .cell = cell.id,
                        .group = choose_group(draft, asked),
                        .node_b = cell.node_b,
                        .node_b_context = neighbour ? neighbour->node_b_context : 0};
    size_t place = draft->link_count++;
    for (; place && draft->links[place - 1].rl > link.rl; place--)
        draft->links[place] = draft->links[place - 1];
    draft->links[place] = link;
    for (struct epoch *epoch = draft->epochs; epoch < draft->epochs + draft->epoch_count; epoch++) {
        if (epoch->kind == EPOCH_RADIO)
            note_ssdt_id(epoch, asked);
        else if (epoch->kind == EPOCH_TFCI_PO || epoch->kind == EPOCH_TFCI_PO_PRIMARY)
            moment_include_link(&epoch->from, &link, attempt->situation->now);
    }
    return NO_FAULT;
}

/* Over Iub, new links take over the running gaps unless told not to; over Iur they have only those that are listed. */
static struct fault start_gaps_on(struct attempt *attempt, uint32_t old_rls, uint32_t new_rls)
{
    const struct request *request = attempt->request;
    struct context *draft = attempt->draft;
    if (request->gaps.present)
        return activate_gaps_in_the_past(attempt, new_rls);
    if (draft->protocol == PROTOCOL_RNSAP || request->stops_compressed_mode)
        return NO_FAULT;
    uint32_t first_rl = old_rls & -old_rls;
    for (struct epoch *epoch = draft->epochs; epoch < draft->epochs + draft->epoch_count; epoch++) {
        if (epoch->kind == EPOCH_GAPS && (epoch->gaps.rls & first_rl)) {
            epoch->gaps.rls |= new_rls;
            epoch->gaps.joined_rls |= new_rls;
        }
    }
    return NO_FAULT;
}

struct fault add_links(struct attempt *attempt)
{
    link_request_list links = attempt->request->links;
    if (!links.count)
        return FAULT(attempt->arena, CAUSE_SEMANTIC, "the request names no link");
    uint32_t old_rls = all_rls(attempt->draft);
    for (size_t i = 0; i < links.count; i++) {
        if (find_link_request(links, links.items[i].rl) != &links.items[i])
            return FAULT(attempt->arena, CAUSE_SEMANTIC, "RL %u is given twice", links.items[i].rl);
        attempt->link_faults[i] = add_link(attempt, &links.items[i]);
    }
    uint32_t new_rls = all_rls(attempt->draft) & ~old_rls;
    attempt->changes_nothing = !new_rls;

    struct fault fault = start_gaps_on(attempt, old_rls, new_rls);
    if (!fault.cause)
        fault = plan_bearers(attempt, newest_radio(attempt->draft)->config);
    switch_bearers(attempt->draft);
    return fault;
}

struct fault set_up(struct attempt *attempt)
{
    static const struct radio_config nothing;
    const struct request *request = attempt->request;
    struct context *draft = attempt->draft;
    draft->protocol = request->header.protocol;
    draft->peer_context = request->peer_context.value;
    draft->rnc = request->rnc.value;
    /* Any CFN then has a frame in the history. */
    draft->horizon = attempt->situation->now - CFN_CYCLE;

    struct epoch radio = {.kind = EPOCH_RADIO, .from = moment_at_frame(draft->horizon), .config = &nothing};
    struct fault fault = change_radio(attempt, &radio);
    if (fault.cause)
        return fault;
    add_epoch(draft, radio);
    return add_links(attempt);
}

void remove_link(struct context *draft, unsigned rl)
{
    size_t kept = 0;
    for (size_t i = 0; i < draft->link_count; i++)
        if (draft->links[i].rl != rl)
            draft->links[kept++] = draft->links[i];
    draft->link_count = kept;
    draft->prepared.radio.ssdt_ids[rl] = 0;
    for (struct epoch *epoch = draft->epochs; epoch < draft->epochs + draft->epoch_count; epoch++) {
        if (epoch->kind == EPOCH_RADIO)
            epoch->radio.ssdt_ids[rl] = 0;
        else if (epoch->kind == EPOCH_GAPS)
            epoch->gaps.rls &= ~(1U << rl);
    }
    drop_unused_bearers(draft);
}

/* A link that is not there counts as deleted, also when it is the CRNC's id that does not match (8.3.6.4). */
struct fault delete_links(struct attempt *attempt)
{
    const struct request *request = attempt->request;
    struct context *draft = attempt->draft;
    if (draft->protocol == PROTOCOL_NBAP && !maybe_is(request->peer_context, draft->peer_context)) {
        attempt->remark = arena_printf(attempt->arena, "context %u has CRNC context %u, not %d: nothing was deleted",
                                       draft->id, draft->peer_context, request->peer_context.value);
        attempt->changes_nothing = true;
        return NO_FAULT;
    }
    size_t before = draft->link_count;
    for (size_t i = 0; i < request->links.count; i++) {
        unsigned rl = request->links.items[i].rl;
        if (!context_link(draft, rl))
            attempt->remark = arena_printf(attempt->arena, "there is no link %u:%u to delete", draft->id, rl);
        remove_link(draft, rl);
    }
    attempt->changes_nothing = draft->link_count == before;
    return NO_FAULT;
}

void withdraw_link(struct proposal *proposal, const struct request *request, size_t index, struct fault fault)
{
    proposal->link_faults[index] = fault;
    remove_link(proposal->next, request->links.items[index].rl);
    for (size_t i = 0; i < request->links.count; i++)
        if (!proposal->link_faults[i].cause)
            return;
    proposal->next = NULL;
}

struct proposal propose_end(const struct context *context, const struct situation *situation)
{
    if (!context)
        return (struct proposal){0};
    struct context *nothing = ARENA_NEW(situation->arena, struct context);
    return (struct proposal){.next = nothing, .fault = nothing ? NO_FAULT : OUT_OF_MEMORY};
}

struct proposal propose_loss_of_node_b(const struct context *context, uint8_t node_b, const struct situation *situation)
{
    if (!context_link_at(context, node_b))
        return (struct proposal){0};
    struct proposal proposal = propose_settling(context, situation);
    for (const struct link *link; (link = context_link_at(proposal.next, node_b));)
        remove_link(proposal.next, link->rl);
    return proposal;
}

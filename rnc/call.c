#include "rnc/call.h"

#include <sys/random.h>
#include <unistd.h>

#include "model/rules.h"
#include "rnc/preset.h"

enum { FIRST_FDD_CELL = 1001, FIRST_TDD_CELL = 2001, SSDT_IDS = 8 };

uint32_t fresh_peer_context(void)
{
    uint32_t number = (uint32_t)getpid();
    return (getrandom(&number, sizeof number, 0) < 0 ? (uint32_t)getpid() : number) % MAX_CONTEXT_ID + 1;
}

static unsigned item_or(const struct number_list *list, size_t index, unsigned fallback)
{
    return index < list->count ? list->items[index] : fallback;
}

static bool new_links(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                      struct error *error)
{
    size_t count = MAX(MAX(plan->cells.count, plan->rls.count), 1);
    if (plan->frame_offsets.count > count || plan->ssdt_ids.count > count)
        return FAIL(error, "there are more frame offsets or SSDT ids than links");
    struct link_request *links = ARENA_ARRAY(arena, struct link_request, count);
    if (!links)
        return FAIL(error, "out of memory");

    uint64_t used = 0;
    unsigned next_cell = plan->tdd == UNSET ? FIRST_FDD_CELL : FIRST_TDD_CELL;
    for (size_t i = 0; i < call->link_count; i++) {
        used |= 1ULL << call->links[i].rl;
        next_cell = call->links[i].cell + 1U;
    }
    bool with_ssdt = plan->dsch_pc == DSCH_PC_ON || plan->ssdt_window != UNSET || plan->ssdt_counter != UNSET;
    for (size_t i = 0; i < count; i++) {
        struct link_request *link = &links[i];
        link->rl = item_or(&plan->rls, i, __builtin_ctzll(~used));
        link->cell = item_or(&plan->cells, i, next_cell);
        link->frame_offset = item_or(&plan->frame_offsets, i, 0);
        if (i || request->header.procedure == PROCEDURE_ADDITION)
            link->diversity_control = some(plan->separate_bearers ? COMBINE_MUST_NOT : COMBINE_MAY);
        if (with_ssdt || i < plan->ssdt_ids.count)
            link->ssdt_id = some(item_or(&plan->ssdt_ids, i, link->rl % SSDT_IDS));
        if (with_ssdt)
            link->dsch_pc_ssdt_id = link->ssdt_id;
        used |= 1ULL << link->rl;
        next_cell = link->cell + 1U;
    }
    request->link_set.links = (link_request_list){links, count};
    return true;
}

/* The links that the plan names, or else all. */
static bool existing_links(const struct call *call, const struct plan *plan, struct arena *arena, bool with_ssdt,
                           link_request_list *list, struct error *error)
{
    size_t count = plan->rls.count ? plan->rls.count : call->link_count;
    struct link_request *links = ARENA_ARRAY(arena, struct link_request, count);
    if (!links)
        return FAIL(error, "out of memory");
    for (size_t i = 0; i < count; i++) {
        links[i].rl = item_or(&plan->rls, i, call->links[i].rl);
        if (with_ssdt)
            links[i].dsch_pc_ssdt_id = some(item_or(&plan->ssdt_ids, i, links[i].rl % SSDT_IDS));
    }
    *list = (link_request_list){links, count};
    return true;
}

static struct gap_activation activation(const struct plan *plan)
{
    return (struct gap_activation){.present = plan->starts.count || plan->stop_gaps,
                                   .change_cfn = given_or(plan->cfn, plan->starts.items[0].tgcfn),
                                   .starts = {plan->starts.items, plan->starts.count}};
}

static bool reset_request(struct arena *arena, struct request *request, struct error *error)
{
    struct reset_item item = {.id = request->context.value};
    request->reset.scope = RESET_CONTEXTS;
    request->reset.items.items = arena_copy(arena, &item, sizeof item);
    request->reset.items.count = 1;
    request->context = request->peer_context = (struct maybe){0};
    return request->reset.items.items || FAIL(error, "out of memory");
}

bool call_request(const struct call *call, enum procedure procedure, const struct plan *plan, struct arena *arena,
                  struct request *request, struct error *error)
{
    *request = (struct request){.header = {.protocol = call->protocol, .procedure = procedure},
                                .context = some(call->context),
                                .peer_context = some(given_or(plan->peer_context, call->peer_context)),
                                .rnc = some(plan->rnc)};
    switch (procedure) {
    case PROCEDURE_SETUP:
        request->context = (struct maybe){0};
        request->header.tdd = plan->tdd != UNSET;
        request->link_set.gaps = activation(plan);
        if (request->header.tdd && call->protocol == PROTOCOL_RNSAP)
            return FAIL(error, "TDD is supported over Iub only");
        return new_links(&(struct call){0}, plan, arena, request, error) &&
               preset_setup(call, plan, request->link_set.links.items[0].rl, arena, &request->link_set.change, error);
    case PROCEDURE_ADDITION:
        if (call->protocol == PROTOCOL_NBAP && plan->starts.count)
            return FAIL(error, "over Iub, new links take over the running gap patterns; none can be started");
        request->link_set.stops_gaps = plan->stop_gaps;
        request->link_set.change.dchs_to_add = preset_dchs(call);
        if (plan->starts.count)
            request->link_set.gaps = activation(plan);
        return new_links(call, plan, arena, request, error);
    case PROCEDURE_DELETION:
        return existing_links(call, plan, arena, false, &request->link_set.links, error);
    case PROCEDURE_PREPARE:
    case PROCEDURE_RECONFIGURATION:
        return preset_reconfiguration(call, plan, procedure == PROCEDURE_PREPARE, arena,
                                      &request->reconfiguration.change, error) &&
               (!(maybe_is(request->reconfiguration.change.parameters[DSCH_PC], DSCH_PC_ON) ||
                  request->reconfiguration.change.dchs_to_add.count) ||
                existing_links(call, plan, arena,
                               maybe_is(request->reconfiguration.change.parameters[DSCH_PC], DSCH_PC_ON),
                               &request->reconfiguration.links, error));
    case PROCEDURE_COMMIT:
        request->reconfiguration.cfn = plan->cfn;
        request->reconfiguration.gaps = activation(plan);
        return plan->cfn != UNSET || FAIL(error, "a %s needs a CFN", request_name(procedure));
    case PROCEDURE_COMPRESSED_MODE:
        request->gap_command.gaps = activation(plan);
        request->gap_command.gaps.present = true;
        return plan->cfn != UNSET || FAIL(error, "a %s needs a CFN", request_name(procedure));
    case PROCEDURE_RESET:
        return reset_request(arena, request, error);
    default:
        return true;
    }
}

static struct call_radio radio_after(struct call_radio radio, const struct radio_change *change)
{
    if (change->mode.present) {
        bool logical = maybe_is(change->mode.split_type, SPLIT_LOGICAL);
        radio.split = !change->mode.split ? PLAN_NO_SPLIT : logical ? PLAN_LOGICAL_SPLIT : PLAN_HARD_SPLIT;
        radio.tfci2_bits = mode_tfci2_bits(&change->mode);
    }
    if (change->cctrchs[DOWNLINK].count)
        radio.count = change->cctrchs[DOWNLINK].items[0].tfcs.count;
    if (change->replaces_dsch_tfcs)
        radio.count2 = dsch_tfcs_size(change->dsch_tfcs);
    radio.po1 = value_or(change->parameters[DL_PO1], radio.po1);
    for (unsigned i = 0; i < PACKET_DCH_COUNT; i++)
        radio.packet_dchs += find_dch(change->dchs_to_add, FIRST_PACKET_DCH + i) != NULL;
    if (change->dschs_to_add.count)
        radio.dsch = change->dschs_to_add.items[0].id;
    radio.has_dsch = change->dschs_to_add.count || (radio.has_dsch && !change->dschs_to_delete.count);
    if (change->tfci2_bearer != TFCI2_BEARER_KEEP)
        radio.has_tfci2_bearer = change->tfci2_bearer != TFCI2_BEARER_DELETE;
    return radio;
}

static void note_new_links(struct call *call, const struct request *request, const struct reply *reply)
{
    for (size_t i = 0; i < reply_links(reply).count; i++) {
        const struct link_result *result = &reply_links(reply).items[i];
        const struct link_request *asked = find_link_request(request_links(request), result->rl);
        if (result->fault.cause || !asked || call->link_count == MAX_LINKS)
            continue;
        call->links[call->link_count++] = (struct call_link){asked->rl, asked->frame_offset, asked->cell};
        if (!call->bearer.port && result->bearers.count)
            call->bearer = result->bearers.items[0].address;
    }
}

static void note_deletion(struct call *call, const struct request *request)
{
    size_t kept = 0;
    for (size_t i = 0; i < call->link_count; i++)
        if (!find_link_request(request_links(request), call->links[i].rl))
            call->links[kept++] = call->links[i];
    call->link_count = kept;
}

void call_update(struct call *call, const struct request *request, const struct reply *reply)
{
    enum procedure procedure = request->header.procedure;
    if (procedure == PROCEDURE_SETUP && reply) {
        *call = (struct call){.protocol = call->protocol,
                              .context = reply->context.value,
                              .peer_context = request->peer_context.value,
                              .connection = call->connection,
                              .tdd = request->header.tdd};
        call->radio = call->prepared = radio_after(call->radio, &request->link_set.change);
    }
    if ((procedure == PROCEDURE_SETUP || procedure == PROCEDURE_ADDITION) && reply)
        note_new_links(call, request, reply);
    if (reply && reply->outcome != OUTCOME_SUCCESS)
        return;

    if (procedure == PROCEDURE_PREPARE || procedure == PROCEDURE_RECONFIGURATION)
        call->prepared = radio_after(call->radio, &request->reconfiguration.change);
    if (procedure == PROCEDURE_COMMIT || procedure == PROCEDURE_RECONFIGURATION)
        call->radio = call->prepared;
    else if (procedure == PROCEDURE_CANCEL)
        call->prepared = call->radio;
    else if (procedure == PROCEDURE_DELETION)
        note_deletion(call, request);
    else if (procedure == PROCEDURE_RESET)
        call->link_count = 0;
}

/* What a reply says, from the context before and after. */
#include "server/procedures/procedures.h"

struct composer {
    const struct context *before, *after;
    const struct request *request;
    const struct radio_config *config;
    struct bearer_address host;
    const struct situation *situation;
    struct maybe first_in_group[MAX_LINKS]; /* the link through which a group's bearers are known to the RNC */
    bool told_tfci2_bearer;
};

static struct bearer_address address_of(const struct composer *composer, const struct bearer *bearer)
{
    struct bearer_address address = composer->host;
    address.present = bearer->port != 0;
    address.port = bearer->port;
    return address;
}

static void list_new_bearers(struct composer *composer, const struct link *link, struct link_result *result)
{
    const struct context *after = composer->after;
    struct dch_bearer *bearers =
        ARENA_ARRAY(composer->situation->arena, struct dch_bearer, composer->config->dchs.count);
    result->bearers.items = bearers;
    for (const struct bearer *bearer = after->bearers; bearers && bearer < after->bearers + after->bearer_count;
         bearer++) {
        if (!bearer->is_new || !link_uses(link, bearer))
            continue;
        if (!bearer->for_tfci2)
            bearers[result->bearers.count++] = (struct dch_bearer){bearer->dch, address_of(composer, bearer)};
        else if (!composer->told_tfci2_bearer)
            result->tfci2_bearer = address_of(composer, bearer);
        composer->told_tfci2_bearer |= bearer->for_tfci2;
    }
}

static void list_new_dschs(const struct composer *composer, const struct link *link, struct link_result *result)
{
    dsch_list added = composer->request->change.dschs_to_add;
    uint8_t *ids = arena_alloc(composer->situation->arena, added.count);
    if (!ids || value_or(composer->config->parameters[PDSCH_RL], composer->after->links[0].rl) != link->rl)
        return;
    for (size_t i = 0; i < added.count; i++)
        ids[i] = added.items[i].id;
    result->dschs = (id_list){ids, added.count};
}

static struct link_result describe_link(struct composer *composer, const struct link *link)
{
    struct link_result result = {.rl = link->rl, .rl_set = link->group};
    struct maybe *first = &composer->first_in_group[link->group];
    result.combined_with = *first;
    if (!first->present) {
        *first = some(link->rl);
        list_new_bearers(composer, link, &result);
    }
    list_new_dschs(composer, link, &result);
    if (composer->after->protocol == PROTOCOL_RNSAP) {
        struct cell cell;
        cells_find(composer->situation->cells, link->cell, &cell);
        result.neighbours.items = cell.neighbours.items;
        result.neighbours.count = cell.neighbours.count;
        result.tfci_pc_mode = some(2);
    }
    return result;
}

static size_t describe_new_links(struct composer *composer, const struct fault *faults, struct link_result *results)
{
    for (size_t i = composer->before ? composer->before->link_count : 0; i--;)
        composer->first_in_group[composer->before->links[i].group] = some(composer->before->links[i].rl);
    link_request_list asked = composer->request->links;
    for (size_t i = 0; i < asked.count; i++)
        results[i] = faults[i].cause || !composer->after
                         ? (struct link_result){.rl = asked.items[i].rl, .fault = faults[i]}
                         : describe_link(composer, context_link(composer->after, asked.items[i].rl));
    return asked.count;
}

/* Only the links that have something new are named. */
static size_t describe_reconfigured_links(struct composer *composer, struct link_result *results)
{
    size_t count = 0;
    for (size_t i = 0; i < composer->after->link_count; i++) {
        results[count] = describe_link(composer, &composer->after->links[i]);
        count += results[count].bearers.count || results[count].dschs.count || results[count].tfci2_bearer.present;
    }
    return count;
}

bool compose_reply(const struct context *context, const struct request *request, const struct proposal *proposal,
                   struct bearer_address host, const struct situation *situation, struct reply *reply)
{
    enum procedure procedure = request->header.procedure;
    const struct context *after = proposal->next;
    *reply = (struct reply){
        .header = request->header, .peer_context = request->peer_context, .diagnostics = request->diagnostics};
    if (procedure == PROCEDURE_DELETION)
        return true;

    struct link_result *results =
        ARENA_ARRAY(situation->arena, struct link_result, MAX(request->links.count, after ? after->link_count : 0));
    if (!results)
        return false;
    struct composer composer = {
        .before = context, .after = after, .request = request, .host = host, .situation = situation};
    if (after)
        composer.config = after->prepared.config ? after->prepared.config : newest_radio(after)->config;
    bool adds_links = procedure == PROCEDURE_SETUP || procedure == PROCEDURE_ADDITION;
    reply->links.items = results;
    if (adds_links)
        reply->links.count = describe_new_links(&composer, proposal->link_faults, results);
    else if (after)
        reply->links.count = describe_reconfigured_links(&composer, results);
    reply->outcome = reply_fault(reply).cause ? OUTCOME_FAILURE : OUTCOME_SUCCESS;

    if (procedure == PROCEDURE_SETUP && after) {
        reply->context = some(after->id);
        reply->control_port = some(CONTROL_PORT);
        for (size_t direction = 0; direction < DIRECTION_COUNT; direction++)
            reply->low_chip_rate |=
                composer.config->cctrchs[direction].count && composer.config->cctrchs[direction].items[0].low_chip_rate;
    }
    return !situation->arena->exhausted;
}

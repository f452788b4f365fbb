/* What a reply says of each link, from the context before and after. */
#include "server/procedures/context_edit.h"

struct composer {
    const struct context *after;
    const struct radio_change *change;
    const struct radio_config *config;
    struct bearer_address host;
    const struct node_view *view;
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
    struct dch_bearer *bearers = ARENA_ARRAY(composer->view->arena, struct dch_bearer, composer->config->dchs.count);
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
    dsch_list added = composer->change->dschs_to_add;
    uint8_t *ids = arena_alloc(composer->view->arena, added.count);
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
        cell_table_find(composer->view->cells, link->cell, &cell);
        result.neighbours.items = cell.neighbours.items;
        result.neighbours.count = cell.neighbours.count;
        result.tfci_pc_mode = some(2);
    }
    return result;
}

static struct composer composer_for(const struct reply_source *source, const struct radio_change *change)
{
    const struct context *after = source->proposal->context;
    struct composer composer = {.after = after, .change = change, .host = source->host, .view = source->view};
    if (after)
        composer.config = after->prepared.config ? after->prepared.config : timeline_newest_radio(after)->config;
    return composer;
}

link_result_list link_results_of_new(const struct reply_source *source, const struct link_set_request *asked)
{
    struct composer composer = composer_for(source, &asked->change);
    struct link_result *results = ARENA_ARRAY(source->view->arena, struct link_result, asked->links.count);
    if (!results)
        return (link_result_list){0};
    const struct context *before = source->before;
    for (size_t i = 0; before && i < before->link_count; i++)
        if (!composer.first_in_group[before->links[i].group].present)
            composer.first_in_group[before->links[i].group] = some(before->links[i].rl);

    for (size_t i = 0; i < asked->links.count; i++) {
        struct fault fault = source->proposal->link_faults[i];
        uint8_t rl = asked->links.items[i].rl;
        if (fault.cause || !composer.after)
            results[i] = (struct link_result){.rl = rl, .fault = fault};
        else
            results[i] = describe_link(&composer, context_link(composer.after, rl));
    }
    return (link_result_list){results, asked->links.count};
}

link_result_list link_results_of_reconfigured(const struct reply_source *source, const struct radio_change *change)
{
    struct composer composer = composer_for(source, change);
    size_t link_count = composer.after ? composer.after->link_count : 0;
    struct link_result *results = ARENA_ARRAY(source->view->arena, struct link_result, link_count);
    size_t count = 0;
    for (size_t i = 0; results && i < link_count; i++) {
        struct link_result result = describe_link(&composer, &composer.after->links[i]);
        if (result.bearers.count || result.dschs.count || result.tfci2_bearer.present)
            results[count++] = result;
    }
    return (link_result_list){results, count};
}

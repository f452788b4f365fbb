/* Downlink Power Control (TS 25.433 8.3.7). No power is simulated, so a link only keeps what it was told. */
#include "server/procedures/rules.h"

static struct fault check_conditions(const struct balancing_request *asked)
{
    if (asked->type == BALANCING_COMMON && !asked->reference_power.present)
        return (struct fault){CAUSE_SEMANTIC, "a common adjustment needs DL Reference Power"};
    if (asked->type == BALANCING_INDIVIDUAL && !asked->links.count)
        return (struct fault){CAUSE_SEMANTIC, "an individual adjustment needs DL Reference Power Information"};
    return NO_FAULT;
}

static void balance(struct link *link, const struct balancing_request *asked)
{
    struct link_balancing *balancing = &link->balancing;
    if (asked->inner_loop.present)
        balancing->inner_loop = asked->inner_loop.value ? INNER_LOOP_STOPPED : INNER_LOOP_STARTED;
    /* A link that an individual adjustment leaves out keeps the common reference, which is now its own. */
    if (asked->type != BALANCING_INDIVIDUAL || balancing->type == BALANCING_COMMON)
        balancing->type = asked->type;
    if (asked->type == BALANCING_COMMON)
        balancing->reference_power = (int16_t)asked->reference_power.value;
    for (size_t i = 0; asked->type == BALANCING_INDIVIDUAL && i < asked->links.count; i++) {
        if (asked->links.items[i].rl == link->rl) {
            balancing->type = BALANCING_INDIVIDUAL;
            balancing->reference_power = (int16_t)asked->links.items[i].power;
        }
    }
}

struct fault balancing_run_request(struct context_edit *edit)
{
    const struct balancing_request *asked = &edit->request->balancing;
    struct context *draft = edit->draft;
    if (timeline_newest_radio(draft)->config->tdd)
        return (struct fault){CAUSE_NOT_SUPPORTED, "a TDD link has no power balancing"};
    struct fault fault = check_conditions(asked);
    if (fault.cause)
        return fault;
    /* The request may cross a deletion, so the links that are still there take it. */
    for (size_t i = 0; i < asked->links.count; i++)
        if (!context_link(draft, asked->links.items[i].rl))
            edit->remark = arena_printf(edit->arena, "there is no link %u:%u", draft->id, asked->links.items[i].rl);
    for (size_t i = 0; i < draft->link_count; i++)
        balance(&draft->links[i], asked);
    return NO_FAULT;
}

struct link_balancing balancing_of_new_link(const struct context *context)
{
    if (!context->link_count)
        return (struct link_balancing){0};
    struct link_balancing older = context->links[0].balancing;
    return older.type == BALANCING_COMMON ? older : (struct link_balancing){.inner_loop = older.inner_loop};
}

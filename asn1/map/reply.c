/* Responses, failures and error indications. */
#include "asn1/map/map.h"

static const struct binding reply_bindings[] = {
    BIND(F_controlPort, struct reply, control_port, 1),
    BIND(F_rncId, struct reply, rnc, 1),
    {0},
};

/* There is no radio behind the measurements and limits, so they are those of a quiet cell. */
static const struct binding result_bindings[] = {
    BIND(F_rlId, struct link_result, rl, 0),
    BIND(F_rlSetId, struct link_result, rl_set, 0),
    USUAL(F_rtwp, 70),         /* -105 dBm */
    USUAL(F_ssdt, 0),          /* supported */
    USUAL(F_ulSfVariation, 1), /* not supported */
    USUAL(F_maxUlSir, 173),
    USUAL(F_minUlSir, -82),
    USUAL(F_maxUlPower, 24),
    USUAL(F_maxPower, 0),
    USUAL(F_minPower, -150),
    USUAL(F_cpichPower, 330),
    USUAL(F_pcPreamble, 0),
    USUAL(F_srbDelay, 7),
    {0},
};

static const struct binding interference_bindings[] = {USUAL(F_slot, 2), USUAL(F_iscp, 20), {0}};

/* ---- Reading ---- */

static void read_dch_bearer(struct arena *arena, const struct value *item, void *bearer)
{
    (void)arena;
    *(struct dch_bearer *)bearer = (struct dch_bearer){(uint8_t)number_of(item, F_channelId), read_bearer(item)};
}

static void read_channel_id(struct arena *arena, const struct value *item, void *id)
{
    (void)arena;
    *(uint8_t *)id = (uint8_t)number_of(item, F_channelId);
}

static void read_result(struct arena *arena, const struct value *item, struct link_result *result)
{
    const struct value *diversity = get(item, F_diversity), *support = get(item, F_tfciPcSupport);
    read_bound(item, result_bindings, result);
    if (get(item, F_cause))
        result->fault.cause = read_cause(get(item, F_cause));
    result->combined_with = maybe_of(get(diversity, F_combining), F_rlId);
    READ_LIST(arena, get(diversity ? get(diversity, F_notCombining) : item, F_dchs), read_dch_bearer, result->bearers);
    READ_LIST(arena, get(item, F_dschs), read_channel_id, result->dschs);
    READ_LIST(arena, get(item, F_dlCodes), read_dl_code, result->codes);
    result->tfci2_bearer = read_bearer(get(item, F_tfci2Bearer));
    if (support)
        result->tfci_pc_mode = some(1 + support->number);
    read_neighbours(arena, item, result);
}

/* TDD has one link where FDD has a list. */
static size_t links_in(const struct value *links)
{
    return links && links->type->kind == KIND_RECORD ? 1 : count_of(links);
}

static size_t read_results(struct arena *arena, const struct value *links, struct link_result *results)
{
    size_t count = 0;
    for (size_t i = 0; i < links_in(links); i++) {
        const struct value *item = links->type->kind == KIND_RECORD ? links : item_at(links, i);
        if (item)
            read_result(arena, item, &results[count++]);
    }
    return count;
}

void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    const struct value *level = get(body, F_causeLevel), *per_link = get(level, F_perLink);
    const struct value *failed = get(per_link, F_failed), *succeeded = get(per_link, F_succeeded);
    if (!per_link)
        succeeded = get(body, F_links) ? get(body, F_links) : get_either(body, F_link, F_lcrLink);
    read_context_ids(body, &reply->context, &reply->peer_context);
    read_bound(body, reply_bindings, reply);
    read_diagnostics(arena, get(body, F_diagnostics), &reply->diagnostics);
    reply->low_chip_rate = get(body, F_lcrLink) != NULL;

    struct link_result *results = ARENA_ARRAY(arena, struct link_result, links_in(succeeded) + links_in(failed));
    if (!results)
        return;
    size_t count = read_results(arena, succeeded, results);
    if (count && get(body, F_tfci2Bearer))
        results[0].tfci2_bearer = read_bearer(get(body, F_tfci2Bearer));
    reply->links = (link_result_list){results, count + read_results(arena, failed, results + count)};
    if (reply->outcome != OUTCOME_SUCCESS && !reply_fault(reply).cause)
        reply->fault.cause = read_cause(get(level ? get(level, F_general) : body, F_cause));
}

/* ---- Writing ---- */

static void write_bearers(struct writer *writer, struct value *item, const struct link_result *result)
{
    struct value *diversity = put(writer, item, F_diversity);
    if (diversity && result->combined_with.present) {
        put_number(writer, put(writer, diversity, F_combining), F_rlId, result->combined_with.value);
        return;
    }
    struct value *holder = diversity ? put(writer, diversity, F_notCombining) : item;
    struct value *list = put_list(writer, holder, F_dchs, result->bearers.count);
    for (size_t i = 0; i < result->bearers.count; i++) {
        struct value *bearer = add_item(writer, list);
        put_number(writer, bearer, F_channelId, result->bearers.items[i].dch);
        write_bearer(writer, bearer, &result->bearers.items[i].address);
    }
}

static void write_result(struct writer *writer, struct value *item, const struct reply *reply,
                         const struct link_result *result)
{
    write_bound(writer, item, result_bindings, result);
    if (result->fault.cause) {
        write_cause(writer, item, result->fault.cause);
        return;
    }
    write_bearers(writer, item, result);
    struct value *dschs = put_list(writer, item, F_dschs, result->dschs.count);
    for (size_t i = 0; i < result->dschs.count; i++)
        put_number(writer, add_item(writer, dschs), F_channelId, result->dschs.items[i]);
    if (result->tfci2_bearer.present)
        write_bearer(writer, put(writer, item, F_tfci2Bearer), &result->tfci2_bearer);
    if (reply->header.tdd)
        write_bound(writer, add_item(writer, put_list(writer, item, F_interference, 1)), interference_bindings, NULL);
    if (reply->header.protocol == PROTOCOL_NBAP)
        return;
    write_service_area(writer, item);
    write_dl_codes(writer, item, result->codes.items, result->codes.count);
    write_neighbours(writer, item, value_or(reply->rnc, 1), result);
    if (result->tfci_pc_mode.present)
        put_number(writer, item, F_tfciPcSupport, result->tfci_pc_mode.value - 1);
}

/* Those of the reply's links that failed, or those that did not. */
static void write_results(struct writer *writer, struct value *parent, enum field field, const struct reply *reply,
                          bool failed)
{
    size_t count = 0;
    for (size_t i = 0; i < reply->links.count; i++)
        count += failed == (reply->links.items[i].fault.cause != CAUSE_NONE);
    struct value *list = reply->header.tdd ? NULL : put_list(writer, parent, field, count);
    for (size_t i = 0; i < reply->links.count; i++)
        if (failed == (reply->links.items[i].fault.cause != CAUSE_NONE))
            write_result(writer, reply->header.tdd ? put(writer, parent, field) : add_item(writer, list), reply,
                         &reply->links.items[i]);
}

static void write_response(struct writer *writer, struct value *body, const struct reply *reply)
{
    write_results(writer, body, !reply->header.tdd ? F_links : reply->low_chip_rate ? F_lcrLink : F_link, reply, false);
    for (size_t i = 0; i < reply->links.count; i++)
        if (reply->links.items[i].tfci2_bearer.present)
            write_bearer(writer, put(writer, body, F_tfci2Bearer), &reply->links.items[i].tfci2_bearer);
}

static void write_failure(struct writer *writer, struct value *level, const struct reply *reply)
{
    if (reply->fault.cause || !reply_fault(reply).cause) {
        write_cause(writer, put(writer, level, F_general), reply->fault.cause);
        return;
    }
    struct value *per_link = put(writer, level, F_perLink);
    write_results(writer, per_link, F_failed, reply, true);
    write_results(writer, per_link, F_succeeded, reply, false);
}

void write_reply(struct writer *writer, struct value *body, const struct reply *reply)
{
    write_context_ids(writer, body, reply->context, reply->peer_context);
    write_bound(writer, body, reply_bindings, reply);
    write_diagnostics(writer, body, &reply->diagnostics);
    if (reply->outcome == OUTCOME_SUCCESS)
        write_response(writer, body, reply);
    else if (reply->outcome == OUTCOME_FAILURE)
        write_failure(writer, put(writer, body, F_causeLevel), reply);
    else
        write_cause(writer, body, reply_fault(reply).cause);
}

#include "rnc/operations/channel.h"

#include <math.h>

#include "rnc/common_channels.h"
#include "rnc/operations/cell.h"

#define AT(member) offsetof(struct plan, channel.member)
#define GENERATION_OPTION INTEGER_OPTION("generation", "N", offsetof(struct plan, cell.generation), 0, UINT8_MAX, NULL)

static const char *const setup_names[] = {"s-ccpch", "prach", NULL};
static const char *const changed_names[] = {"fach", "pch", "pich", "prach", "aich", NULL};

const struct option_spec channel_setup_options[] = {
    KEYWORD_OPTION("type", AT(type), setup_names, NULL),
    GENERATION_OPTION,
    {0},
};

const struct option_spec channel_id_options[] = {
    INTEGER_OPTION("id", "ID", AT(id), 0, UINT8_MAX, NULL),
    GENERATION_OPTION,
    {0},
};

const struct option_spec channel_change_options[] = {
    KEYWORD_OPTION("type", AT(changed), changed_names, NULL),
    REAL_OPTION("power", "DB", AT(power_db), -35, 15, NULL),
    INTEGER_OPTION("toaws", "MS", AT(window_start), 0, 1279, NULL),
    INTEGER_OPTION("toawe", "MS", AT(window_end), 0, 2559, NULL),
    INTEGER_OPTION("signatures", "BITS", AT(signatures), 0, 0xffff, NULL),
    INTEGER_OPTION("sub-channels", "BITS", AT(sub_channels), 0, 0xfff, NULL),
    {0},
};

/* A cell's deletion has nothing but the C-ID, which these requests begin with too. */
static bool begin(const struct plan *plan, struct request *request, struct error *error)
{
    request->channel = (struct channel_request){.generation = given_or(plan->cell.generation, 1)};
    return cell_build_deletion(NULL, plan, NULL, request, error);
}

static bool has_id(const struct plan *plan, const struct request *request, struct error *error)
{
    return plan->channel.id != UNSET || FAIL(error, "a %s needs an id", request_name(request->header.procedure));
}

static struct maybe if_given(int64_t value)
{
    return value == UNSET ? (struct maybe){0} : some(value);
}

bool channel_build_setup(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                         struct error *error)
{
    (void)call, (void)arena;
    if (!begin(plan, request, error))
        return false;
    request->channel.setup = plan->channel.type == PLAN_PRACH ? usual_prach : usual_sccpch;
    return true;
}

bool channel_build_reconfiguration(const struct call *call, const struct plan *plan, struct arena *arena,
                                   struct request *request, struct error *error)
{
    (void)call;
    if (!begin(plan, request, error) || !has_id(plan, request, error))
        return false;
    const struct planned_channel *planned = &plan->channel;
    struct channel_change change = {.kind = planned->changed,
                                    .id = planned->id,
                                    .window_start = if_given(planned->window_start),
                                    .window_end = if_given(planned->window_end),
                                    .signatures = if_given(planned->signatures),
                                    .sub_channels = if_given(planned->sub_channels)};
    /* A transport channel's power is in tenths of a dB, and an indicator channel's in whole ones. */
    bool is_transport = change.kind == CHANGED_FACH || change.kind == CHANGED_PCH;
    if (!isnan(planned->power_db))
        change.power = some(lround(planned->power_db * (is_transport ? 10 : 1)));
    bool is_prach = change.kind == CHANGED_PRACH;
    if ((!is_transport && (change.window_start.present || change.window_end.present)) ||
        (is_prach && change.power.present) || (!is_prach && (change.signatures.present || change.sub_channels.present)))
        return FAIL(
            error,
            "a fach or pch takes power, toaws and toawe; a pich or aich, power; a prach, signatures and sub-channels");
    request->channel.changes = (channel_change_list){arena_copy(arena, &change, sizeof change), 1};
    return request->channel.changes.items || FAIL(error, "out of memory");
}

bool channel_build_deletion(const struct call *call, const struct plan *plan, struct arena *arena,
                            struct request *request, struct error *error)
{
    (void)call, (void)arena;
    if (!begin(plan, request, error) || !has_id(plan, request, error))
        return false;
    request->channel.deleted = plan->channel.id;
    return true;
}

bool channel_build_system_information(const struct call *call, const struct plan *plan, struct arena *arena,
                                      struct request *request, struct error *error)
{
    request->broadcast = (struct broadcast_request){.blocks = usual_information_blocks};
    return cell_build_deletion(call, plan, arena, request, error);
}

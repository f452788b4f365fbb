#include "rnc/operations/cell.h"

#include <math.h>

#define AT(member) offsetof(struct plan, cell.member)

const struct option_spec cell_id_options[] = {INTEGER_OPTION("cell", "ID", AT(id), 0, UINT16_MAX, NULL), {0}};

const struct option_spec local_cell_options[] = {
    INTEGER_OPTION("local-cell", "ID", AT(local_cell), 0, 268435455,
                   "The local cell to use (default: the first that the audit shows to be free)"),
    {0},
};

const struct option_spec cell_options[] = {
    INTEGER_OPTION("generation", "N", AT(generation), 0, UINT8_MAX, "The Configuration Generation ID (default 1)"),
    REAL_OPTION("max-power", "DBM", AT(max_power_dbm), 0, 50,
                "The cell's power (default 43, or the local cell's if that is less)"),
    INTEGER_OPTION("n-insync", "FRAMES", AT(in_sync), 1, 256, "N_INSYNC_IND (default 5)"),
    INTEGER_OPTION("n-outsync", "FRAMES", AT(out_of_sync), 1, 256, "N_OUTSYNC_IND (default 10)"),
    REAL_OPTION("t-rlfailure", "SECONDS", AT(failure_seconds), 0, 25.5, "T_RLFAILURE (default 1)"),
    {0},
};

const struct option_spec audit_options[] = {FLAG_OPTION("continue", AT(continues_audit), NULL), {0}};

bool cell_build_audit(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                      struct error *error)
{
    (void)call, (void)arena, (void)error;
    request->resources = (struct resources_request){.continues_audit = plan->cell.continues_audit};
    return true;
}

bool cell_build_deletion(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                         struct error *error)
{
    (void)call, (void)arena;
    request->cell_id = some(plan->cell.id);
    return plan->cell.id != UNSET || FAIL(error, "a %s needs a cell", request_name(request->header.procedure));
}

static struct maybe tenths_of(double value)
{
    return value < 0 ? (struct maybe){0} : some(lround(value * 10));
}

bool cell_build_reconfiguration(const struct call *call, const struct plan *plan, struct arena *arena,
                                struct request *request, struct error *error)
{
    const struct planned_cell *planned = &plan->cell;
    struct sync_thresholds usual = DEFAULT_SYNC_THRESHOLDS;
    request->cell = (struct cell_request){
        .generation = given_or(planned->generation, 1),
        .has_thresholds = planned->in_sync != UNSET || planned->out_of_sync != UNSET || planned->failure_seconds >= 0,
        .thresholds = {given_or(planned->in_sync, usual.in_sync), given_or(planned->out_of_sync, usual.out_of_sync),
                       value_or(tenths_of(planned->failure_seconds), usual.failure_timer)},
        .change.max_power = tenths_of(planned->max_power_dbm)};
    return cell_build_deletion(call, plan, arena, request, error);
}

/* A cell in band I, a tenth of whose power goes to the P-CPICH. Its id sets it apart from its neighbours on the air. */
bool cell_build_setup(const struct call *call, const struct plan *plan, struct arena *arena, struct request *request,
                      struct error *error)
{
    if (!cell_build_reconfiguration(call, plan, arena, request, error))
        return false;
    struct cell_request *cell = &request->cell;
    int32_t max_power = value_or(cell->change.max_power, USUAL_CELL_POWER);
    const struct own_channel channels[] = {
        {.type = CHANNEL_P_CPICH, .id = 0, .power = max_power - 100},
        {.type = CHANNEL_P_SCH, .id = 1, .power = -50},
        {.type = CHANNEL_S_SCH, .id = 2, .power = -50},
        {.type = CHANNEL_P_CCPCH, .id = 3, .power = -20},
    };
    cell->has_thresholds = true;
    cell->config = (struct cell_config){.local_cell = (int32_t)given_or(plan->cell.local_cell, 1),
                                        .t_cell = plan->cell.id % 10,
                                        .uplink_uarfcn = 9750,
                                        .downlink_uarfcn = 10700,
                                        .max_power = max_power,
                                        .scrambling_code = plan->cell.id % 512,
                                        .tpc_pattern_count = 10,
                                        .power_raise_limit = 5,
                                        .power_averaging_window = 20,
                                        .bch = 0,
                                        .channels = {arena_copy(arena, channels, sizeof channels), COUNT_OF(channels)}};
    return cell->config.channels.items || FAIL(error, "out of memory");
}

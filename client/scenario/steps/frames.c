/* Steps that send a control frame to the UE's bearer. */
#include "base/hex.h"
#include "client/cli/output.h"
#include "client/scenario/frame_clock.h"
#include "client/scenario/steps/steps.h"

enum { LONGEST_FRAME = 1500 };

static const char *const frame_names[] = {"dl-synchronisation", "node-synchronisation", "dsch-tfci", NULL};
static const enum fp_type frame_types[] = {FP_DL_SYNCHRONISATION, FP_DL_NODE_SYNCHRONISATION, FP_DSCH_TFCI_SIGNALLING};

static json_t *db_or_null(struct maybe quarters)
{
    return quarters.present ? output_json_number(quarters.value / 4.0) : json_null();
}

static const char *describe_offset(struct arena *arena, const char *name, struct maybe quarters)
{
    return quarters.present ? arena_printf(arena, ", %s %g dB", name, quarters.value / 4.0) : "";
}

enum exit_status steps_send_offsets(struct runner *runner, const struct leg *leg, struct power_offsets offsets,
                                    int64_t cfn)
{
    runner_set_result(runner, "tfci_po_db", db_or_null(offsets.po));
    runner_set_result(runner, "tfci_po_primary_db", db_or_null(offsets.po_primary));
    struct arena *arena = &runner->scratch;
    const char *details = arena_printf(arena, "%s%s", describe_offset(arena, "TFCI PO", offsets.po),
                                       describe_offset(arena, "primary", offsets.po_primary));
    struct fp_frame frame = power_update_frame(offsets, cfn);
    return runner->driver->deliver_frame(runner, leg, &frame, details);
}

static enum exit_status run_power(struct runner *runner, const struct step *step)
{
    struct plan plan = step->values.plan;
    const struct leg *leg = leg_require(runner, step->ue, step->node);
    struct power_offsets offsets;
    if (!leg || !power_choose_offsets(&plan.power, leg->call.radio.po1, &offsets, &runner->error))
        return EXIT_USAGE;
    if (!offsets.po.present && !offsets.po_primary.present)
        return STEP_FAILS(runner, EXIT_USAGE, "it needs cells, tfci-po or tfci-po-primary");
    enum exit_status status = frame_clock_schedule(runner, leg, step->values.after, &plan);
    return status ? status : steps_send_offsets(runner, leg, offsets, plan.cfn);
}

static enum exit_status send_frame(struct runner *runner, const struct leg *leg, struct bytes datagram)
{
    runner_set_result(runner, "toa_ms", json_null());
    return runner->driver->send_datagram(runner, leg, datagram);
}

static enum exit_status run_frame(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    const struct leg *leg = leg_require(runner, step->ue, step->node);
    struct plan plan = values->plan;
    enum exit_status status = leg ? frame_clock_schedule(runner, leg, values->after, &plan) : EXIT_USAGE;
    if (status)
        return status;
    if (!values->hex == (values->frame_type == UNSET))
        return STEP_FAILS(runner, EXIT_USAGE, "give type or hex");
    if (values->hex) {
        struct buffer octets = {.limit = LONGEST_FRAME};
        status = hex_parse(values->hex, &octets, &runner->error) ? send_frame(runner, leg, buffer_bytes(&octets))
                                                                 : EXIT_USAGE;
        buffer_free(&octets);
        return status;
    }
    struct fp_frame frame = {.type = frame_types[values->frame_type], .tfci2 = (uint16_t)given_or(values->tfci2, 0)};
    if (frame.type == FP_DSCH_TFCI_SIGNALLING && (plan.cfn == UNSET || values->tfci2 == UNSET))
        return STEP_FAILS(runner, EXIT_USAGE, "dsch-tfci needs tfci2, and cfn or after");
    frame.cfn = frame.type == FP_DL_NODE_SYNCHRONISATION ? 0 : (uint8_t)given_or(plan.cfn, 0);
    uint8_t octets[FP_MAX_FRAME];
    return send_frame(runner, leg, (struct bytes){octets, fp_build(&frame, octets)});
}

static const struct option_spec power_options[] = {
    REAL_OPTION("tfci-po", NULL, VALUE(plan.power.po_db), 0, 31.75, NULL),
    REAL_OPTION("tfci-po-primary", NULL, VALUE(plan.power.po_primary_db), 0, 31.75, NULL),
    INTEGER_OPTION("cells", NULL, VALUE(plan.power.cells), 1, MAX_LINKS, NULL),
    INTEGER_OPTION("senders", NULL, VALUE(plan.power.senders), 1, MAX_LINKS, NULL),
    INTEGER_OPTION("cfn", NULL, VALUE(plan.cfn), 0, 255, NULL),
    {0},
};

static const struct option_spec frame_options[] = {
    KEYWORD_OPTION("type", VALUE(frame_type), frame_names, NULL),
    TEXT_OPTION("hex", NULL, VALUE(hex), NULL),
    INTEGER_OPTION("tfci2", NULL, VALUE(tfci2), 0, 1023, NULL),
    INTEGER_OPTION("cfn", NULL, VALUE(plan.cfn), 0, 255, NULL),
    {0},
};

const struct action power_action = {
    .name = "power", .options = {{power_options, 0}, {after_options, 0}}, .run = run_power};
const struct action frame_action = {
    .name = "frame", .options = {{frame_options, 0}, {after_options, 0}}, .main_option = "type", .run = run_frame};

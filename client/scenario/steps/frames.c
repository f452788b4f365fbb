/* Steps that send a control frame to the UE's bearer. */
#include "base/hex.h"
#include "client/cli/output.h"
#include "client/scenario/action.h"
#include "rnc/decisions.h"

enum { LONGEST_FRAME = 1500 };

static const char *const frame_names[] = {"dl-synchronisation", "node-synchronisation", "dsch-tfci", NULL};
static const enum fp_type frame_types[] = {FP_DL_SYNCHRONISATION, FP_DL_NODE_SYNCHRONISATION, FP_DSCH_TFCI_SIGNALLING};

/* A reconfiguration or a deletion may have moved the bearer, so a node that can be asked is. */
static enum exit_status find_bearer(struct runner *runner, const struct leg *leg, struct bearer_address *bearer)
{
    *bearer = leg->call.bearer;
    Tfci__V1__ListLinksResponse *list;
    if (!options_of(runner, leg->node)->no_grpc) {
        enum exit_status status = remote_context_links(runner->stations[leg->node].remote, leg->call.context,
                                                       &runner->scratch, &list, &runner->error);
        if (status)
            return status;
        for (size_t i = list->n_links; i--;)
            if (list->links[i]->n_bearers)
                remote_read_bearer(list->links[i]->bearers[0], bearer);
    }
    return bearer->port ? EXIT_DONE
                        : STEP_FAILS(runner, EXIT_REFUSED, "the node gave no bearer address for control frames");
}

static enum exit_status deliver(struct runner *runner, const struct leg *leg, const struct fp_frame *frame,
                                const char *details)
{
    struct bearer_address bearer;
    if (rehearsing(runner))
        return EXIT_DONE;
    enum exit_status status = find_bearer(runner, leg, &bearer);
    if (status)
        return status;
    report_message(runner->report, leg->node, true,
                   arena_printf(&runner->scratch, "%s%s", fp_type_name(frame->type), details));
    report_message(runner->report, leg->node, true, fp_type_name(FP_DL_SYNCHRONISATION));
    status = remote_deliver_frame(runner->stations[leg->node].remote, &bearer, frame, &runner->error);
    if (!status)
        report_message(runner->report, leg->node, false, fp_type_name(FP_UL_SYNCHRONISATION));
    return status;
}

static json_t *db_or_null(struct maybe quarters)
{
    return quarters.present ? json_number(quarters.value / 4.0) : json_null();
}

enum exit_status send_offsets(struct runner *runner, const struct leg *leg, struct maybe po, struct maybe po_primary,
                              struct maybe cfn)
{
    struct fp_frame frame = {
        .type = FP_RADIO_INTERFACE_PARAMETER_UPDATE,
        .cfn = (uint8_t)cfn.value,
        .update = {.flags = (cfn.present ? FP_HAS_CFN : 0) | (po.present ? FP_HAS_TFCI_PO : 0) |
                            (po_primary.present ? FP_HAS_TFCI_PO_PRIMARY : 0),
                   .tfci_po = (uint8_t)po.value,
                   .tfci_po_primary = (uint8_t)po_primary.value},
    };
    struct arena *arena = &runner->scratch;
    set_result(runner, "tfci_po_db", db_or_null(po));
    set_result(runner, "tfci_po_primary_db", db_or_null(po_primary));
    return deliver(
        runner, leg, &frame,
        arena_printf(arena, "%s%s", po.present ? arena_printf(arena, ", TFCI PO %g dB", po.value / 4.0) : "",
                     po_primary.present ? arena_printf(arena, ", primary %g dB", po_primary.value / 4.0) : ""));
}

static enum exit_status choose_cfn(struct runner *runner, const struct step *step, const struct leg *leg,
                                   struct maybe *cfn)
{
    int64_t value = step->values.plan.cfn;
    if (step->values.after != UNSET && value != UNSET)
        return STEP_FAILS(runner, EXIT_USAGE, "give cfn or after, not both");
    enum exit_status status =
        step->values.after == UNSET ? EXIT_DONE : set_mark(runner, leg, step->values.after, &value);
    *cfn = (struct maybe){value != UNSET, (int32_t)MAX(value, 0)};
    return status;
}

static bool given_offset(double db, struct maybe *quarters, struct error *error)
{
    uint8_t steps;
    if (db == UNSET)
        return true;
    if (!quarter_db_from(db, &steps, error))
        return false;
    *quarters = some(steps);
    return true;
}

static enum exit_status run_power(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    const struct leg *leg = need_leg(runner, step->ue, step->node);
    struct maybe po = {0}, po_primary = {0}, cfn;
    struct tfci_offsets offsets;
    if (!leg)
        return EXIT_USAGE;
    if (values->cells != UNSET) {
        if (!choose_tfci_offsets((unsigned)values->cells, (unsigned)given_or(values->senders, 1), leg->call.radio.po1,
                                 &offsets, &runner->error))
            return EXIT_USAGE;
        po = some(offsets.po);
        po_primary = some(offsets.po_primary);
    }
    if (!given_offset(values->tfci_po_db, &po, &runner->error) ||
        !given_offset(values->tfci_po_primary_db, &po_primary, &runner->error))
        return EXIT_USAGE;
    if (!po.present && !po_primary.present)
        return STEP_FAILS(runner, EXIT_USAGE, "it needs cells, tfci-po or tfci-po-primary");
    enum exit_status status = choose_cfn(runner, step, leg, &cfn);
    return status ? status : send_offsets(runner, leg, po, po_primary, cfn);
}

static enum exit_status synchronise(struct runner *runner, const struct leg *leg, const struct bearer_address *bearer,
                                    struct bytes datagram, const struct fp_frame *frame)
{
    struct fp_frame answer;
    report_message(runner->report, leg->node, true, fp_type_name(frame->type));
    enum exit_status status =
        remote_send_frame(runner->stations[leg->node].remote, bearer, datagram, &answer, &runner->error);
    if (status)
        return status;
    report_message(runner->report, leg->node, false, fp_type_name(answer.type));
    if (answer.type != frame->type + 1 || answer.cfn != frame->cfn || answer.t1 != frame->t1)
        return STEP_FAILS(runner, EXIT_REFUSED, "the %s does not answer our %s", fp_type_name(answer.type),
                          fp_type_name(frame->type));
    if (answer.type == FP_UL_SYNCHRONISATION)
        set_result(runner, "toa_ms", json_number(answer.toa / 8.0));
    return EXIT_DONE;
}

/* A frame that has no answer of its own, or is damaged, is followed by one that has. */
static enum exit_status send_frame(struct runner *runner, const struct leg *leg, struct bytes datagram)
{
    struct fp_frame frame;
    uint8_t octets[FP_MAX_FRAME];
    struct bearer_address bearer;
    set_result(runner, "toa_ms", json_null());
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : find_bearer(runner, leg, &bearer);
    if (status || rehearsing(runner))
        return status;
    bool is_whole = fp_parse(datagram.data, datagram.size, &frame) == FP_OK;
    if (is_whole && (frame.type == FP_DL_SYNCHRONISATION || frame.type == FP_DL_NODE_SYNCHRONISATION))
        return synchronise(runner, leg, &bearer, datagram, &frame);
    report_message(runner->report, leg->node, true, is_whole ? fp_type_name(frame.type) : "not a whole control frame");
    status = remote_send_frame(runner->stations[leg->node].remote, &bearer, datagram, NULL, &runner->error);
    frame = (struct fp_frame){.type = FP_DL_SYNCHRONISATION};
    return status ? status
                  : synchronise(runner, leg, &bearer, (struct bytes){octets, fp_build(&frame, octets)}, &frame);
}

static enum exit_status run_frame(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    const struct leg *leg = need_leg(runner, step->ue, step->node);
    struct maybe cfn;
    enum exit_status status = leg ? choose_cfn(runner, step, leg, &cfn) : EXIT_USAGE;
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
    if (frame.type == FP_DSCH_TFCI_SIGNALLING && (!cfn.present || values->tfci2 == UNSET))
        return STEP_FAILS(runner, EXIT_USAGE, "dsch-tfci needs tfci2, and cfn or after");
    frame.cfn = frame.type == FP_DL_NODE_SYNCHRONISATION ? 0 : (uint8_t)cfn.value;
    uint8_t octets[FP_MAX_FRAME];
    return send_frame(runner, leg, (struct bytes){octets, fp_build(&frame, octets)});
}

static const struct option_spec power_options[] = {
    REAL_OPTION("tfci-po", NULL, VALUE(tfci_po_db), 0, 31.75, NULL),
    REAL_OPTION("tfci-po-primary", NULL, VALUE(tfci_po_primary_db), 0, 31.75, NULL),
    INTEGER_OPTION("cells", NULL, VALUE(cells), 1, MAX_LINKS, NULL),
    INTEGER_OPTION("senders", NULL, VALUE(senders), 1, MAX_LINKS, NULL),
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
    .name = "power", .options = GROUPS({power_options, 0}, {after_options, 0}), .run = run_power};
const struct action frame_action = {.name = "frame",
                                    .options = GROUPS({frame_options, 0}, {after_options, 0}),
                                    .main_option = "type",
                                    .run = run_frame};

#include "rnc/operations/operation.h"

#include "rnc/operations/cell.h"
#include "rnc/operations/channel.h"
#include "rnc/operations/gaps.h"
#include "rnc/operations/link_set.h"
#include "rnc/operations/measurement.h"
#include "rnc/operations/reconfiguration.h"
#include "rnc/operations/reset.h"

// clang-format off
static const struct operation operations[PROCEDURE_COUNT] = {
    [PROCEDURE_SETUP] = {
        "setup", {radio_options, link_options, setup_options, identity_options, timing_options},
        .build = link_set_build_setup, .note = link_set_note_setup, .explain = link_set_explain_setup},
    [PROCEDURE_ADDITION] = {
        "add", {link_options, timing_options}, TAKES_A_FRAME,
        .build = link_set_build_addition, .note = link_set_note_addition},
    [PROCEDURE_DELETION] = {
        "delete", {link_options},
        .build = link_set_build_deletion, .note = link_set_note_deletion},
    [PROCEDURE_PREPARE] = {
        "prepare", {radio_options},
        .build = reconfiguration_build_prepare, .note = reconfiguration_note_prepare},
    [PROCEDURE_COMMIT] = {
        "commit", {timing_options}, TAKES_A_FRAME | NEEDS_CFN | BEGINS_SWITCH,
        .build = reconfiguration_build_commit, .note = reconfiguration_note_commit},
    [PROCEDURE_CANCEL] = {
        "cancel",
        .note = reconfiguration_note_cancel},
    [PROCEDURE_RECONFIGURATION] = {
        "reconfigure", {radio_options},
        .build = reconfiguration_build_unsynchronised, .note = reconfiguration_note_unsynchronised},
    [PROCEDURE_COMPRESSED_MODE] = {
        "compressed-mode", {timing_options}, TAKES_A_FRAME | NEEDS_CFN | WAITS_FOR_SWITCH,
        .build = gaps_build, .command = &gaps_command},
    [PROCEDURE_AUDIT] = {
        "audit", {audit_options},
        .build = cell_build_audit},
    [PROCEDURE_CELL_SETUP] = {
        "cell-setup", {cell_id_options, local_cell_options, cell_options},
        .build = cell_build_setup},
    [PROCEDURE_CELL_RECONFIGURATION] = {
        "cell-reconfiguration", {cell_id_options, cell_options},
        .build = cell_build_reconfiguration},
    [PROCEDURE_CELL_DELETION] = {
        "cell-deletion", {cell_id_options},
        .build = cell_build_deletion},
    [PROCEDURE_COMMON_MEASUREMENT] = {.build = measurement_build_initiation},
    [PROCEDURE_COMMON_TERMINATION] = {.build = measurement_build_termination},
    [PROCEDURE_DEDICATED_MEASUREMENT] = {.build = measurement_build_initiation},
    [PROCEDURE_DEDICATED_TERMINATION] = {.build = measurement_build_termination},
    [PROCEDURE_CHANNEL_SETUP] = {
        "channel-setup", {cell_id_options, channel_setup_options},
        .build = channel_build_setup},
    [PROCEDURE_CHANNEL_RECONFIGURATION] = {
        "channel-reconfiguration", {cell_id_options, channel_id_options, channel_change_options},
        .build = channel_build_reconfiguration},
    [PROCEDURE_CHANNEL_DELETION] = {
        "channel-deletion", {cell_id_options, channel_id_options},
        .build = channel_build_deletion},
    [PROCEDURE_SYSTEM_INFORMATION] = {
        "system-information", {cell_id_options},
        .build = channel_build_system_information},
    [PROCEDURE_RESET] = {
        "reset", {reset_options, identity_options},
        .build = reset_build, .note = reset_note},
};
// clang-format on

const struct operation *operation_of(enum procedure procedure)
{
    return &operations[procedure];
}

bool operation_has(enum procedure procedure, enum operation_trait trait)
{
    return (operations[procedure].traits & trait) != 0;
}

bool operation_starts_call(enum procedure procedure)
{
    return procedure_subject(procedure) == SUBJECT_CONTEXT && procedure_is(procedure, CREATES_SUBJECT);
}

bool operation_continues_call(enum procedure procedure)
{
    return procedure_subject(procedure) == SUBJECT_CONTEXT && !procedure_is(procedure, CREATES_SUBJECT);
}

bool operation_is_connectionless(enum procedure procedure)
{
    return procedure_subject(procedure) != SUBJECT_CONTEXT && procedure_family(procedure) != FAMILY_NONE;
}

bool operation_request(const struct call *call, enum procedure procedure, const struct plan *plan, struct arena *arena,
                       struct request *request, struct error *error)
{
    *request = (struct request){.header = {.protocol = call->protocol, .procedure = procedure}, .rnc = some(plan->rnc)};
    if (procedure_subject(procedure) == SUBJECT_CONTEXT)
        request->peer_context = some(given_or(plan->peer_context, call->peer_context));
    if (operation_continues_call(procedure))
        request->context = some(call->context);
    if (operation_has(procedure, NEEDS_CFN) && plan->cfn == UNSET)
        return FAIL(error, "a %s needs a CFN", request_name(procedure));
    operation_builder *build = operations[procedure].build;
    return !build || build(call, plan, arena, request, error);
}

void operation_note_result(struct call *call, const struct request *request, const struct reply *reply)
{
    enum procedure procedure = request->header.procedure;
    bool is_accepted = !reply || reply->outcome == OUTCOME_SUCCESS;
    /* New links fail one by one, so some may have come up even after a failure. */
    bool has_effect = procedure_is(procedure, ADDS_LINKS) ? reply != NULL : is_accepted;
    if (has_effect && operations[procedure].note)
        operations[procedure].note(call, request, reply);
}

const char *operation_explain_refusal(const struct request *request, struct arena *arena)
{
    operation_explainer *explain = operations[request->header.procedure].explain;
    return explain ? explain(request, arena) : NULL;
}

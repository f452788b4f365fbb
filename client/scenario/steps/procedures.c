/* Steps that send one PDU: a procedure's request, built from the options of its command, or octets as they are. */

#include "asn1/text/edit.h"
#include "base/hex.h"
#include "client/scenario/action.h"
#include "rnc/answers.h"

enum { LONGEST_PDU = 1 << 20, CFN_COUNT = 256 };

static enum protocol protocol_of(const struct runner *runner, size_t node)
{
    return options_of(runner, node)->iur ? PROTOCOL_RNSAP : PROTOCOL_NBAP;
}

/* ---- Replies ---- */

static void describe_reply(struct runner *runner, const struct reply *reply)
{
    json_t *links = json_array(), *diagnostics = json_array();
    for (size_t i = 0; reply && i < reply_links(reply).count; i++)
        json_array_append_new(links, json_pack("{si ss}", "rl", reply_links(reply).items[i].rl, "cause",
                                               cause_names[reply_links(reply).items[i].fault.cause]));
    for (size_t i = 0; reply && i < reply->diagnostics.ies.count; i++) {
        const struct ie_diagnosis *ie = &reply->diagnostics.ies.items[i];
        json_array_append_new(diagnostics,
                              json_pack("{si ss sb}", "ie", ie->id, "criticality",
                                        TYPE(Utran_Criticality)->names[ie->criticality], "missing", ie->missing));
    }
    set_outcome(runner, reply ? outcome_names[reply->outcome] : "nothing");
    set_result(runner, "cause", json_string(cause_names[reply ? reply_fault(reply).cause : CAUSE_NONE]));
    set_result(runner, "context", reply && reply->context.present ? json_integer(reply->context.value) : json_null());
    set_result(runner, "links", links);
    set_result(runner, "diagnostics", diagnostics);
}

/* In a rehearsal every link comes up, and the answer has the form that the step expects, for its `fields`. */
static const struct reply *imagine_reply(struct runner *runner, const struct step *step, const struct request *request)
{
    static const struct dch_bearer bearer = {.address = {.present = true, .port = 1}};
    static const struct ie_diagnosis diagnosis = {0};
    struct reply *reply = ARENA_NEW(&runner->scratch, struct reply);
    size_t count = MAX(request_links(request).count, 1);
    struct link_result *links = ARENA_ARRAY(&runner->scratch, struct link_result, count);
    if (!reply || !links)
        return NULL;
    for (size_t i = 0; i < count; i++)
        links[i] = (struct link_result){.rl = request_links(request).count ? request_links(request).items[i].rl : 0,
                                        .bearers = {&bearer, 1}};
    *reply = (struct reply){.header = request->header,
                            .context = some(1),
                            .peer_context = some(request->peer_context.value),
                            .diagnostics.ies = {&diagnosis, 1}};
    if (procedure_family(request->header.procedure) == FAMILY_RECONFIGURATION)
        reply->reconfiguration.links = (link_result_list){links, count};
    else
        reply->link_set.links = (link_result_list){links, count};

    struct reply shown = *reply;
    struct bytes pdu;
    enum procedure procedure = request->header.procedure;
    if (expects_refusal(step) || !procedure_has_response(procedure)) {
        bool fails = procedure_has_failure(procedure) && !expects_outcome(step, "error-indication");
        shown.outcome = fails ? OUTCOME_FAILURE : OUTCOME_ERROR_INDICATION;
    }
    if (pdu_encode_reply(&shown, &runner->scratch, &pdu, &(struct error){0}))
        keep_answer(runner, request->header.protocol, pdu);
    return reply;
}

/* ---- Sending ---- */

static void aim_at_call(int64_t *id, bool is_peer_context, void *arg)
{
    const struct call *call = arg;
    *id = is_peer_context ? call->peer_context : call->context;
}

static bool edit_pdu(struct runner *runner, const struct step *step, enum protocol protocol, struct call *aim,
                     struct bytes *pdu)
{
    struct tree tree;
    if (!step->edits && !aim)
        return true;
    if (tree_decode(protocol, *pdu, 0, &runner->scratch, &tree, &runner->error) != PER_DONE)
        return FAIL_AT(&runner->error, "only a PDU that decodes can be edited");
    if (aim)
        tree_visit_contexts(&tree, aim_at_call, aim);
    return apply_edits(runner, step->edits, &tree) && tree_encode(&tree, &runner->scratch, pdu, &runner->error);
}

static void forget_links(struct runner *runner, size_t node)
{
    for (size_t i = 0; i < runner->leg_count; i++)
        if (runner->legs[i]->node == node)
            runner->legs[i]->call.link_count = 0;
}

static bool remember(struct runner *runner, const struct step *step, struct outgoing sent,
                     const struct request *request, const struct reply *reply)
{
    enum procedure procedure = request->header.procedure;
    for (size_t i = 0; reply && i < reply_links(reply).count; i++)
        for (size_t j = 0; j < reply_links(reply).items[i].neighbours.count; j++)
            note_cell(runner, reply_links(reply).items[i].neighbours.items[j]);
    if (procedure == PROCEDURE_RESET && request->reset.scope != RESET_CONTEXTS && reply &&
        reply->outcome == OUTCOME_SUCCESS)
        forget_links(runner, sent.node);
    if (!sent.call || (!reply && procedure_has_response(procedure)))
        return true;
    call_update(sent.call, request, reply);
    if (procedure != PROCEDURE_SETUP)
        return true;

    bool is_refused =
        rehearsing(runner) ? expects_refusal(step) && find_leg(runner, step->ue, sent.node) : !sent.call->link_count;
    if (is_refused && sent.call->connection)
        iur_release(peer_iur(runner->stations[sent.node].remote->peer), sent.call->connection);
    return is_refused || add_leg(runner, step->ue, sent.node, sent.call);
}

/* A node may take a request that it should have refused, and its links must still be deleted in the end. */
static link_request_list links_that_came_up(struct runner *runner, const struct reply *reply)
{
    struct link_request *links = ARENA_ARRAY(&runner->scratch, struct link_request, reply_links(reply).count);
    for (size_t i = 0; links && i < reply_links(reply).count; i++)
        links[i].rl = reply_links(reply).items[i].rl;
    return (link_request_list){links, links ? reply_links(reply).count : 0};
}

/* What was sent is read back from its octets, since an edit may have changed it. */
static enum exit_status converse(struct runner *runner, const struct step *step, struct outgoing outgoing)
{
    struct received *sent = ARENA_NEW(&runner->scratch, struct received);
    if (!sent)
        return STEP_FAILS(runner, EXIT_USAGE, "out of memory");
    pdu_receive(protocol_of(runner, outgoing.node), outgoing.pdu, &(struct pdu_options){.skip_unsupported = true},
                &runner->scratch, sent);
    const struct request *request = &sent->request;
    bool is_due = procedure_has_response(request->header.procedure) || answer_is_due(sent);
    outgoing.expects_reply = !expects_outcome(step, "nothing") && (is_due || expects_refusal(step));

    const struct reply *reply = rehearsing(runner) ? imagine_reply(runner, step, request) : NULL;
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : exchange(runner, outgoing, &reply);
    if (status)
        return status;
    describe_reply(runner, reply);
    if (reply && sent->verdict != RECEIVED_REQUEST && procedure_family(request->header.procedure) == FAMILY_LINK)
        sent->request.link_set.links = links_that_came_up(runner, reply);
    if (!remember(runner, step, outgoing, request, reply))
        return EXIT_USAGE;
    return !reply || answer_is_proper(request, reply, &runner->error) ? EXIT_DONE : EXIT_REFUSED;
}

static enum exit_status ask(struct runner *runner, const struct step *step, size_t node, struct call *call,
                            struct request *request)
{
    struct outgoing outgoing = {.node = node, .call = call};
    if (runner->scenario->nodes[node].behind)
        return STEP_FAILS(runner, EXIT_USAGE, "'%s' is behind '%s', so signalling goes to that",
                          runner->scenario->nodes[node].name, runner->scenario->nodes[node].behind);
    struct remote *remote = runner->stations[node].remote;
    enum exit_status status = rehearsing(runner) ? EXIT_DONE : remote_connect(remote, &runner->error);
    if (status)
        return status;
    request->own_address = rehearsing(runner) ? (struct bearer_address){.present = true}
                                              : peer_own_address(remote->peer, runner->last_transaction);
    if (!encode_request(runner, request, &outgoing.pdu) ||
        !edit_pdu(runner, step, request->header.protocol, NULL, &outgoing.pdu))
        return EXIT_USAGE;
    return converse(runner, step, outgoing);
}

enum exit_status run_procedure(struct runner *runner, const struct step *step, size_t node, enum procedure procedure,
                               const struct plan *plan)
{
    struct call fresh = {.protocol = protocol_of(runner, node), .peer_context = fresh_peer_context()};
    struct leg *leg = procedure == PROCEDURE_SETUP ? NULL : need_leg(runner, step->ue, node);
    struct call *call = leg ? &leg->call : &fresh;
    struct request request;
    if ((!leg && procedure != PROCEDURE_SETUP) ||
        !call_request(call, procedure, plan, &runner->scratch, &request, &runner->error))
        return EXIT_USAGE;
    if (procedure == PROCEDURE_DELETION && !request.link_set.links.count)
        return STEP_FAILS(runner, EXIT_USAGE, "'%s' has no links left; name one with rl", step->ue);
    return ask(runner, step, node, call, &request);
}

/* ---- The actions ---- */

/* With `after`, the CFN is that many frames from now, and each gap pattern's start is counted from it. */
static enum exit_status run_timed(struct runner *runner, const struct step *step, enum procedure procedure)
{
    struct plan plan = step->values.plan;
    if (step->values.after == UNSET)
        return run_procedure(runner, step, step->node, procedure, &plan);
    if (plan.cfn != UNSET)
        return STEP_FAILS(runner, EXIT_USAGE, "give cfn or after, not both");
    const struct leg *leg = need_leg(runner, step->ue, step->node);
    enum exit_status status = leg ? set_mark(runner, leg, step->values.after, &plan.cfn) : EXIT_USAGE;
    for (size_t i = 0; i < plan.starts.count; i++)
        plan.starts.items[i].tgcfn = (uint8_t)((plan.starts.items[i].tgcfn + plan.cfn) % CFN_COUNT);
    return status ? status : run_procedure(runner, step, step->node, procedure, &plan);
}

#define RUNS(function, procedure)                                                                                      \
    static enum exit_status function(struct runner *runner, const struct step *step)                                   \
    {                                                                                                                  \
        return run_timed(runner, step, procedure);                                                                     \
    }

RUNS(run_setup, PROCEDURE_SETUP)
RUNS(run_add, PROCEDURE_ADDITION)
RUNS(run_prepare, PROCEDURE_PREPARE)
RUNS(run_commit, PROCEDURE_COMMIT)
RUNS(run_cancel, PROCEDURE_CANCEL)
RUNS(run_compressed_mode, PROCEDURE_COMPRESSED_MODE)

static enum exit_status run_reconfigure(struct runner *runner, const struct step *step)
{
    enum { USUAL_DELAY = 20 };
    const struct plan *plan = &step->values.plan;
    bool is_timed = plan->cfn != UNSET || step->values.after != UNSET;
    if (step->values.unsync && (is_timed || plan->starts.count || plan->stop_gaps))
        return STEP_FAILS(runner, EXIT_USAGE, "an unsynchronised reconfiguration takes effect at once");
    enum exit_status status = run_procedure(runner, step, step->node,
                                            step->values.unsync ? PROCEDURE_RECONFIGURATION : PROCEDURE_PREPARE, plan);
    if (status || step->values.unsync || !went_well(runner))
        return status;

    /* Edits and `fields` are for the prepare and its answer, unless the commit is refused. */
    struct step commit = {.ue = step->ue, .node = step->node, .values = step->values};
    struct tree *ready = runner->answer;
    json_t *result = json_copy(runner->result);
    commit.values.after = is_timed ? step->values.after : USUAL_DELAY;
    status = run_timed(runner, &commit, PROCEDURE_COMMIT);
    if (went_well(runner)) {
        json_object_update(runner->result, result);
        runner->answer = ready;
    }
    json_decref(result);
    return status;
}

static enum exit_status run_delete(struct runner *runner, const struct step *step)
{
    struct plan plan = step->values.plan;
    const struct leg *leg = need_leg(runner, step->ue, step->node);
    if (!leg)
        return EXIT_USAGE;
    if (plan.cells.count && plan.rls.count)
        return STEP_FAILS(runner, EXIT_USAGE, "give rl or cell, not both");
    for (size_t i = 0; i < plan.cells.count; i++) {
        uint8_t rl;
        if (!pick_link(runner, leg, &(struct plan){.cells = {1, {plan.cells.items[i]}}}, &rl))
            return EXIT_USAGE;
        plan.rls.items[plan.rls.count++] = rl;
    }
    return run_procedure(runner, step, step->node, PROCEDURE_DELETION, &plan);
}

static enum exit_status run_reset(struct runner *runner, const struct step *step)
{
    const struct step_values *values = &step->values;
    if (!values->all && values->port == UNSET)
        return run_procedure(runner, step, step->node, PROCEDURE_RESET, &values->plan);
    struct request request = {
        .header = {.protocol = protocol_of(runner, step->node), .procedure = PROCEDURE_RESET},
        .rnc = some(values->plan.rnc),
        .reset.scope = values->all ? RESET_ALL : RESET_PORTS,
        .reset.items = {&(struct reset_item){.id = (uint32_t)values->port}, 1},
    };
    return ask(runner, step, step->node, NULL, &request);
}

static enum exit_status run_send(struct runner *runner, const struct step *step)
{
    enum protocol protocol = protocol_of(runner, step->node);
    struct buffer octets = {.limit = LONGEST_PDU};
    bool ok =
        step->values.hex ? hex_parse(step->values.hex, &octets, &runner->error) : FAIL(&runner->error, "it needs hex");
    struct outgoing outgoing = {
        step->node, {arena_copy(&runner->scratch, octets.data, octets.size), octets.size}, NULL, false};
    buffer_free(&octets);
    struct leg *leg = (step->values.own_context ? need_leg : find_leg)(runner, step->ue, step->node);
    if (!ok || (!leg && step->values.own_context) ||
        !edit_pdu(runner, step, protocol, step->values.own_context ? &leg->call : NULL, &outgoing.pdu))
        return EXIT_USAGE;

    /* Over Iur the UE's connection says whom a message is about; over Iub the message does. */
    struct received sent;
    struct call fresh = {.protocol = protocol};
    pdu_receive(protocol, outgoing.pdu, &(struct pdu_options){0}, &runner->scratch, &sent);
    enum procedure procedure = sent.request.header.procedure;
    if (procedure == PROCEDURE_SETUP)
        outgoing.call = &fresh;
    else if (leg && procedure != PROCEDURE_RESET &&
             (protocol == PROTOCOL_RNSAP ||
              value_or(sent.request.context, (int32_t)leg->call.context) == (int32_t)leg->call.context))
        outgoing.call = &leg->call;
    return converse(runner, step, outgoing);
}

static const struct option_spec unsync_options[] = {FLAG_OPTION("unsync", VALUE(unsync), NULL), {0}};

static const struct option_spec reset_options[] = {
    FLAG_OPTION("all", VALUE(all), NULL),
    INTEGER_OPTION("control-port", NULL, VALUE(port), 0, 65535, NULL),
    {0},
};

static const struct option_spec send_options[] = {
    TEXT_OPTION("hex", NULL, VALUE(hex), NULL),
    FLAG_OPTION("own-context", VALUE(own_context), NULL),
    {0},
};

// clang-format off
#define PROCEDURE(title, function, ...) {.name = (title), .options = GROUPS(__VA_ARGS__), .sends_pdu = true, .run = (function)}

const struct action setup_action = PROCEDURE("setup", run_setup, PLAN_GROUP(radio_options), PLAN_GROUP(link_options),
                                             PLAN_GROUP(setup_options), PLAN_GROUP(identity_options), PLAN_GROUP(timing_options));
const struct action add_action = PROCEDURE("add", run_add, PLAN_GROUP(link_options), PLAN_GROUP(timing_options), {after_options, 0});
const struct action delete_action = PROCEDURE("delete", run_delete, PLAN_GROUP(link_options));
const struct action prepare_action = PROCEDURE("prepare", run_prepare, PLAN_GROUP(radio_options));
const struct action commit_action = PROCEDURE("commit", run_commit, PLAN_GROUP(timing_options), {after_options, 0});
const struct action cancel_action = PROCEDURE("cancel", run_cancel, {0});
const struct action reconfigure_action = PROCEDURE("reconfigure", run_reconfigure, PLAN_GROUP(radio_options), PLAN_GROUP(timing_options),
                                                   {after_options, 0}, {unsync_options, 0});
const struct action compressed_mode_action = PROCEDURE("compressed-mode", run_compressed_mode, PLAN_GROUP(timing_options), {after_options, 0});
const struct action reset_action = PROCEDURE("reset", run_reset, {reset_options, 0}, PLAN_GROUP(identity_options));
// clang-format on

const struct action send_action = {
    .name = "send", .options = GROUPS({send_options, 0}), .main_option = "hex", .sends_pdu = true, .run = run_send};

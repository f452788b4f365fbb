#include "client/cli/output.h"
#include "client/measurements/options.h"
#include "client/measurements/print.h"
#include "rnc/operations/measurement.h"

static const double POLL_SECONDS = 0.1;

struct listening {
    struct session session; /* first, since the session's own handlers get the same argument */
    struct peer_handler of_session;
    json_t *heard; /* reports that are yet to be printed */
    bool has_news;
};

static void on_unasked(const struct received *received, struct bytes pdu, void *arg)
{
    struct listening *listening = arg;
    const struct request *asked = &listening->session.request;
    const struct request *request = &received->request;
    const struct plan *plan = listening->session.plan;
    listening->of_session.unasked(received, pdu, arg);
    bool is_ours = received->verdict == RECEIVED_REQUEST && maybe_is(request->measurement_id, plan->measurement.id) &&
                   procedure_subject(request->header.procedure) == procedure_subject(asked->header.procedure);
    json_t *line = is_ours ? measurement_indication_json(request, plan->measurement.type) : NULL;
    if (!line)
        return;
    if (request->peer_context.present)
        json_object_set_new(line, "peer_context", json_integer(request->peer_context.value));
    json_array_append_new(listening->heard, line);
    listening->has_news = true;
}

/* It takes over `line`. */
static void print_line(const struct session *session, const char *event, json_t *line)
{
    const struct planned_measurement *planned = &session->plan->measurement;
    json_object_set_new(line, "event", json_string(event));
    if (session->invocation->json) {
        output_json(line);
        return;
    }
    const json_t *values = json_object_get(line, "values");
    printf("measurement %d %s", (int)planned->id, event);
    if (planned->all_contexts && json_object_get(line, "peer_context"))
        printf(" for peer context %d", (int)json_integer_value(json_object_get(line, "peer_context")));
    fputs(json_array_size(values) ? ": " : "", stdout);
    print_measured_values(measured_object_names[measurement_kinds[planned->type].object], values);
    json_decref(line);
}

static enum exit_status print_reports(struct listening *listening, int64_t count)
{
    const struct session *session = &listening->session;
    while (count > 0 && fflush(stdout) == 0) {
        json_t *line = json_incref(json_array_get(listening->heard, 0));
        json_array_remove(listening->heard, 0);
        const char *cause = json_string_value(json_object_get(line, "cause"));
        if (cause) {
            enum exit_status status = output_complain(EXIT_REFUSED, "the measurement has failed: %s", cause);
            print_line(session, "failed", line);
            return status;
        }
        if (line) {
            print_line(session, "reported", line);
            count--;
            continue;
        }
        if (!peer_is_up(session->remote->peer))
            return output_complain(EXIT_NO_ANSWER, "the association has ended: %s", session->remote->down_reason.text);
        listening->has_news = false;
        network_wait(session->remote->network, &listening->has_news, POLL_SECONDS);
    }
    return EXIT_DONE;
}

static enum exit_status start(struct listening *listening)
{
    struct session *session = &listening->session;
    const struct measure_options *options = session->invocation->options;
    struct planned_measurement *planned = &session->plan->measurement;
    enum exit_status status = measure_read_type(session->invocation->arguments[0], session->plan);
    if (!status)
        status = measure_find_subject(session);
    if (status)
        return status;
    bool is_on_demand = planned->period_ms == UNSET && planned->event == UNSET;
    if (is_on_demand && options->count)
        return output_complain(EXIT_USAGE, "--reports needs --period or --event");
    if (session->name.rl.present)
        planned->rl = session->name.rl.value;
    planned->id = given_or(planned->id, call_fresh_peer_context());

    struct error error;
    enum procedure procedure;
    if (!measurement_choose_initiation(session->plan, &procedure, &error))
        return output_complain(EXIT_USAGE, "%s", error.text);
    status = session_run(session, procedure);
    if (status)
        return status;
    print_line(session, is_on_demand ? "measured" : "started",
               measurement_result_json(planned->id, planned->type, &session->reply->measurement));
    return print_reports(listening, options->count);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct listening listening = {.heard = json_array()};
    session_begin(&listening.session, invocation, remote);
    listening.of_session = remote->listener;
    remote->listener.unasked = on_unasked;
    enum exit_status status = start(&listening);
    remote->listener = (struct peer_handler){0};
    json_decref(listening.heard);
    return status;
}

static const struct option_spec own_options[] = {
    INTEGER_OPTION("reports", "N", offsetof(struct measure_options, count), 1, INT32_MAX,
                   "Stay, and print this many reports"),
    {0},
};

const struct command measure_start_command = {
    .name = "measure start",
    .arguments = "TYPE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Ask a Node B for a measurement, as an RNC does",
    .details =
        "TYPE is, of a cell, received-total-wide-band-power, transmitted-carrier-power or non-hs-carrier-power;\n"
        "of a RACH, acknowledged-prach-preambles; of a link, transmitted-code-power or round-trip-time; and of\n"
        "a link set, sir or sir-error. With neither --period nor --event, it is measured once, on demand.\n"
        "Otherwise it runs until 'measure stop'. Without --id, it gets a random one.\n",
    .example = "tfcictl measure start transmitted-carrier-power --cell 1001\n"
               "tfcictl measure start transmitted-code-power --link 1 --period 200 --reports 5\n"
               "tfcictl measure start sir-error --link 1 --event f --threshold 59 --time 100\n",
    .options = (const struct option_group[]){PLAN_GROUP(measurement_subject_options),
                                             {measure_link_options, 0},
                                             PLAN_GROUP(measurement_id_options),
                                             PLAN_GROUP(measurement_start_options),
                                             {own_options, 0},
                                             NODE_GROUPS,
                                             {0}},
    .defaults = &(const struct measure_options)DEFAULT_MEASURE_OPTIONS,
    .options_size = sizeof(struct measure_options),
    .run = remote_run_command,
    .run_with_node = run,
};

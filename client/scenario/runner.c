#include "client/scenario/runner.h"

#include <stdlib.h>
#include <string.h>

#include "client/cli/output.h"
#include "client/scenario/action.h"

enum { SCRATCH_LIMIT = 64 << 20 };

void set_result(struct runner *runner, const char *key, json_t *value)
{
    json_object_set_new(runner->result, key, value);
}

void set_outcome(struct runner *runner, const char *outcome)
{
    set_result(runner, "outcome", json_string(outcome));
}

bool went_well(const struct runner *runner)
{
    const char *outcome = json_string_value(json_object_get(runner->result, "outcome"));
    return outcome && (strcmp(outcome, "success") == 0 || strcmp(outcome, "nothing") == 0);
}

static void begin_step(struct runner *runner, const struct step *step)
{
    arena_reset(&runner->scratch);
    json_decref(runner->result);
    runner->result = json_pack("{ss}", "outcome", "success");
    runner->answer = NULL;
    runner->timeout = step->timeout ? step->timeout : options_of(runner, step->node)->timeout;
    for (size_t i = 0; !rehearsing(runner) && i < runner->scenario->node_count; i++)
        runner->stations[i].remote->options.timeout = runner->stations[i].dedicated->options.timeout = runner->timeout;
}

static const char *reason_to_skip(const struct runner *runner, const struct step *step, bool stopped)
{
    if (stopped)
        return "an earlier step failed";
    return step->action->needs_grpc && options_of(runner, step->node)->no_grpc ? "it needs gRPC" : NULL;
}

static bool is_last_to_run(const struct runner *runner, const struct step *step)
{
    const struct step *end = runner->scenario->steps + runner->scenario->step_count;
    for (const struct step *later = step + 1; later < end; later++)
        if (!reason_to_skip(runner, later, false))
            return false;
    return true;
}

static enum exit_status try_step(struct runner *runner, const struct step *step)
{
    begin_step(runner, step);
    enum exit_status status = step->action->run(runner, step);
    if (!status && !meets_expectation(runner, step))
        status = EXIT_REFUSED;
    if (!status && !rehearsing(runner) && is_last_to_run(runner, step))
        network_linger(runner->network);
    if (*runner->stray.text) {
        runner->error = runner->stray;
        status = EXIT_REFUSED;
    }
    runner->stray.text[0] = '\0';
    return status;
}

/* A drift RNC passes some things on unconfirmed, so the state of a Node B behind one may take a moment to follow. */
static enum exit_status run_step(struct runner *runner, const struct step *step)
{
    static const double pause = 0.01;
    bool may_lag = step->action == &link_action && runner->scenario->nodes[step->node].behind;
    double start = seconds_now();
    enum exit_status status = try_step(runner, step);
    while (status == EXIT_REFUSED && may_lag && seconds_now() - start < runner->timeout) {
        network_wait(runner->network, &(bool){false}, pause);
        status = try_step(runner, step);
    }
    return status == EXIT_USAGE ? EXIT_REFUSED : status;
}

static void start(struct runner *runner, const struct scenario *scenario, struct arena *arena)
{
    *runner = (struct runner){.scenario = scenario, .arena = arena, .scratch.limit = SCRATCH_LIMIT};
    for (size_t i = 0; i < scenario->fixed_split_cells.count; i++)
        note_cell(runner,
                  (struct cell_capability){(uint16_t)strtol(scenario->fixed_split_cells.items[i], NULL, 10), false});
}

static void finish(struct runner *runner)
{
    json_decref(runner->result);
    arena_free(&runner->scratch);
}

static bool is_located(const struct error *error, const char *path)
{
    return strncmp(error->text, path, strlen(path)) == 0 && error->text[strlen(path)] == ':';
}

bool scenario_rehearse(const struct scenario *scenario, struct arena *arena, struct error *error)
{
    struct runner runner;
    start(&runner, scenario, arena);
    const struct step *step = scenario->steps, *end = step + scenario->step_count;
    while (step < end && try_step(&runner, step) == EXIT_DONE)
        step++;
    *error = runner.error;
    if (step < end && !is_located(error, scenario->path)) {
        error_prefix(error, "%s", step->action->name);
        document_locate(step->source, error);
    }
    finish(&runner);
    return step == end;
}

static struct remote *new_remote(struct station *station, const struct node_options *options)
{
    struct remote *remote = remote_new(station->runner->network, options, &station->runner->error);
    if (remote) {
        remote->listener = station_listener;
        remote->listener_arg = station;
    }
    return remote;
}

static bool open_stations(struct runner *runner)
{
    for (size_t i = 0; i < runner->scenario->node_count; i++) {
        const struct scenario_node *node = &runner->scenario->nodes[i];
        struct station *station = &runner->stations[i];
        struct node_options dedicated = node->options;
        dedicated.port = node->dedicated_port;
        *station = (struct station){.runner = runner, .index = i};
        station->remote = new_remote(station, &node->options);
        station->dedicated =
            station->remote && node->dedicated_port ? new_remote(station, &dedicated) : station->remote;
        if (!station->dedicated)
            return FAIL_AT(&runner->error, "node %s", node->name);
        if (node->dedicated_port)
            station->dedicated->options.port = node->dedicated_port;
    }
    return true;
}

static void close_stations(struct runner *runner)
{
    for (struct remote *remote = runner->network->remotes; remote; remote = remote->next)
        remote->listener = (struct peer_handler){0};
}

/* Leaves nothing behind on the nodes. One that has stopped answering is asked only once. */
static void delete_links(struct runner *runner)
{
    static const struct plan all_links = DEFAULT_PLAN;
    bool silent[MAX_NODES] = {0};
    while (runner->leg_count) {
        struct leg *leg = runner->legs[runner->leg_count - 1];
        struct step step = {.ue = leg->ue, .node = leg->node};
        if (leg->call.link_count && !silent[leg->node]) {
            begin_step(runner, &step);
            enum exit_status status = run_procedure(runner, &step, leg->node, PROCEDURE_DELETION, &all_links);
            silent[leg->node] = status == EXIT_NO_ANSWER;
            if (status || !went_well(runner))
                complain(EXIT_DONE, "%s: links may be left on '%s': %s", runner->scenario->path,
                         runner->scenario->nodes[leg->node].name,
                         status ? runner->error.text : "it refused their deletion");
        }
        struct peer *peer = runner->stations[leg->node].remote->peer;
        if (leg->call.connection && peer)
            iur_release(peer_iur(peer), leg->call.connection);
        runner->leg_count--;
    }
}

enum exit_status scenario_run(const struct scenario *scenario, struct run_options options, struct network *network,
                              struct report *report, struct arena *arena)
{
    struct runner runner;
    start(&runner, scenario, arena);
    runner.network = network;
    runner.report = report;
    enum exit_status first_failure = open_stations(&runner) ? EXIT_DONE : EXIT_USAGE;
    bool stopped = first_failure;
    report_begin(report, scenario);
    if (stopped)
        report_step(report, &(struct step_report){scenario->steps, STEP_FAILED, runner.error.text, 0, NULL});

    for (const struct step *step = scenario->steps + stopped; step < scenario->steps + scenario->step_count; step++) {
        struct step_report verdict = {step, STEP_SKIPPED, reason_to_skip(&runner, step, stopped), 0, NULL};
        if (!verdict.reason) {
            double started = seconds_now();
            enum exit_status status = run_step(&runner, step);
            verdict = (struct step_report){step, status ? STEP_FAILED : STEP_PASSED, status ? runner.error.text : NULL,
                                           seconds_now() - started, runner.result};
            first_failure = first_failure ? first_failure : status;
            stopped = status && !options.keep_going;
        }
        report_step(report, &verdict);
    }
    if (!options.keep)
        delete_links(&runner);
    report_end(report);
    close_stations(&runner);
    finish(&runner);
    return first_failure;
}

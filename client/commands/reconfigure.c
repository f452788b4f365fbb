#include "client/cli/output.h"
#include "client/procedures/session.h"
#include "rnc/prepare_commit.h"

struct reconfigure_options {
    struct procedure_options procedure;
    bool unsync, prepare, commit, cancel;
};

static bool asks_for_a_change(const struct plan *plan)
{
    const int64_t numbers[] = {plan->split,       plan->tfci2_bits,  plan->count,          plan->count2,
                               plan->ul_count,    plan->slot_format, plan->ul_slot_format, plan->dsch_pc,
                               plan->ssdt_window, plan->ssdt_counter};
    for (size_t i = 0; i < COUNT_OF(numbers); i++)
        if (numbers[i] != UNSET)
            return true;
    return plan->po1_db != UNSET || plan->no_tfci || plan->no_dsch || plan->no_flexible_split ||
           plan->new_tfci2_bearer || plan->patterns.count;
}

static const char *misuse(const struct reconfigure_options *options)
{
    const struct plan *plan = &options->procedure.plan;
    bool concludes = options->commit || options->cancel,
         commits = !options->unsync && !options->prepare && !options->cancel;
    bool is_timed = plan->cfn != UNSET || plan->starts.count || plan->stop_gaps;
    if (options->unsync + options->prepare + options->commit + options->cancel > 1)
        return "give only one of --unsync, --prepare, --commit and --cancel";
    if (concludes && asks_for_a_change(plan))
        return "--commit and --cancel conclude what --prepare began, and take no changes";
    if (!concludes && !asks_for_a_change(plan) && !is_timed)
        return "nothing is to change; see 'tfcictl reconfigure --help'";
    if (!commits && is_timed)
        return "--cfn, --start-gaps and --stop-gaps belong to a commit";
    return commits && options->procedure.node.no_grpc && plan->cfn == UNSET ? "without gRPC, a commit needs --cfn"
                                                                            : NULL;
}

static enum exit_status prepare_and_commit(struct session *session)
{
    enum exit_status status = EXIT_DONE;
    struct prepare_commit progress = prepare_commit_begin(1);
    while (!progress.is_over) {
        if (progress.needs_cfn) {
            status = session_choose_cfn(session);
            if (status)
                return status;
        }
        if (progress.is_undoing) {
            session->heard_error = false;
            session_run(session, progress.procedure);
        } else {
            status = session_run(session, progress.procedure);
        }
        enum prepare_commit_result result = status ? PART_FAILED : PART_ACCEPTED;
        if (status == EXIT_REFUSED)
            result = prepare_commit_refusal(session->error_cause);
        prepare_commit_advance(&progress, result);
    }
    return status;
}

static enum exit_status reconfigure(struct session *session, const struct reconfigure_options *options)
{
    const Tfci__V1__Link *link = session->link;
    if (options->unsync)
        return session_run(session, PROCEDURE_RECONFIGURATION);
    if (options->cancel && link && (!link->pending || PB_HAS(link->pending, frame)))
        return output_complain(EXIT_REFUSED, "%s",
                               link->pending ? "it is committed, and can no longer be cancelled"
                                             : "nothing is prepared");
    if (options->cancel)
        return session_run(session, PROCEDURE_CANCEL);
    if (options->prepare)
        return session_run(session, PROCEDURE_PREPARE);
    if (!options->commit)
        return prepare_and_commit(session);
    enum exit_status status = session_choose_cfn(session);
    return status ? status : session_run(session, PROCEDURE_COMMIT);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    const char *mistake = misuse(invocation->options);
    if (mistake)
        return output_complain(EXIT_USAGE, "%s", mistake);
    struct session session;
    session_begin(&session, invocation, remote);
    enum exit_status status = session_find(&session, invocation->arguments[0]);
    if (!status)
        status = reconfigure(&session, invocation->options);
    if (!status)
        session_print_links(&session, NULL);
    return status;
}

#define AT(member) offsetof(struct reconfigure_options, member)

static const struct option_spec own_options[] = {
    FLAG_OPTION("unsync", AT(unsync), "Unsynchronised: it takes effect at once"),
    FLAG_OPTION("prepare", AT(prepare), "Only prepare it"),
    FLAG_OPTION("commit", AT(commit), "Commit what is prepared"),
    FLAG_OPTION("cancel", AT(cancel), "Cancel what is prepared"),
    {0},
};

const struct command reconfigure_command = {
    .name = "reconfigure",
    .arguments = "CONTEXT",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Change a UE's links, at a CFN or at once",
    .details = "By default this prepares the change and commits it for --cfn, or else for 20 frames ahead.\n"
               "What is not named stays as it is; the defaults below are those of a setup.\n",
    .example = "tfcictl reconfigure 1 --split hard --tfci2-bits 4 --cfn 200\n"
               "tfcictl reconfigure 1 --unsync --count 12\n",
    .options =
        (const struct option_group[]){
            {own_options, 0}, PLAN_GROUP(timing_options), PLAN_GROUP(radio_options), NODE_GROUPS, {0}},
    .defaults = &(const struct reconfigure_options){.procedure = DEFAULT_PROCEDURE_OPTIONS},
    .options_size = sizeof(struct reconfigure_options),
    .run = remote_run_command,
    .run_with_node = run,
};

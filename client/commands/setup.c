#include "client/cli/output.h"
#include "client/procedures/session.h"
#include "rnc/decisions.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct session session;
    session_begin(&session, invocation, remote);
    const struct plan *plan = session.plan;
    enum exit_status status = session_run(&session, PROCEDURE_SETUP);
    if (!status && plan->no_flexible_split && plan->split == PLAN_HARD_SPLIT &&
        given_or(plan->tfci2_bits, FIXED_TFCI2_BITS) != FIXED_TFCI2_BITS)
        output_complain(EXIT_DONE, "fell back to 5:5, as flexible hard split is lacking");
    session_print_links(&session, NULL);
    return status;
}

const struct command setup_command = {
    .name = "setup",
    .arguments = "",
    .summary = "Set up a UE's radio links, and print them",
    .details = "With no options, this sends a RADIO LINK SETUP REQUEST for a 12.2 kbit/s speech call in cell 1001.\n",
    .example = "tfcictl setup --split hard --tfci2-bits 3\n"
               "tfcictl setup --iur --split hard --count 100 --count2 8 --cell 1001,1002\n"
               "tfcictl setup --gap-pattern tgsn=11,tgl1=7,tgpl1=4 --start-gaps tgcfn=0\n"
               "tfcictl setup --tdd 1.28 --modulation 8psk\n",
    .options = (const struct option_group[]){PLAN_GROUP(radio_options),
                                             PLAN_GROUP(link_options),
                                             PLAN_GROUP(setup_options),
                                             PLAN_GROUP(timing_options),
                                             PLAN_GROUP(identity_options),
                                             NODE_GROUPS,
                                             {0}},
    .defaults = &(const struct procedure_options)DEFAULT_PROCEDURE_OPTIONS,
    .options_size = sizeof(struct procedure_options),
    .run = remote_run_command,
    .run_with_node = run,
};

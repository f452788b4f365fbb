#include "client/measurements/options.h"

#include "client/cli/output.h"

const struct option_spec measure_link_options[] = {
    TEXT_OPTION("link", "LINK", offsetof(struct measure_options, link),
                "CONTEXT or CONTEXT:RL, for a dedicated measurement"),
    {0},
};

enum exit_status measure_read_type(const char *name, struct plan *plan)
{
    struct error error;
    return option_set(measure_type_options, plan, name, &error) ? EXIT_DONE
                                                                : output_complain(EXIT_USAGE, "TYPE: %s", error.text);
}

static int count_subjects(const struct measure_options *options)
{
    const struct planned_measurement *planned = &options->common.plan.measurement;
    return (planned->cell != UNSET) + planned->all_contexts + (options->link != NULL);
}

enum exit_status measure_find_subject(struct session *session)
{
    const struct measure_options *options = session->invocation->options;
    if (count_subjects(options) != 1)
        return output_complain(EXIT_USAGE, "give one of --cell, --link and --all-contexts");
    return options->link ? session_find(session, options->link) : EXIT_DONE;
}

bool measure_filter(const struct measure_options *options, Tfci__V1__MeasurementFilter *filter, struct error *error)
{
    const struct planned_measurement *planned = &options->common.plan.measurement;
    struct link_name name = {.context = ALL_CONTEXTS};
    if (count_subjects(options) > 1)
        return FAIL(error, "give at most one of --cell, --link and --all-contexts");
    if (options->link && !remote_parse_link_name(options->link, &name, error))
        return false;
    *filter = (Tfci__V1__MeasurementFilter)TFCI__V1__MEASUREMENT_FILTER__INIT;
    if (planned->id != UNSET)
        PB_SET(filter, id, planned->id);
    if (planned->cell != UNSET)
        PB_SET(filter, cell, planned->cell);
    else if (options->link || planned->all_contexts)
        PB_SET(filter, context, name.context);
    return true;
}

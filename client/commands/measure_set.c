#include "client/cli/output.h"
#include "client/measurements/options.h"
#include "client/measurements/print.h"

static enum exit_status set_value(const struct invocation *invocation, struct remote *remote,
                                  Tfci__V1__MeasuredValue **value, struct error *error)
{
    const struct measure_options *options = invocation->options;
    const struct plan *plan = &options->common.plan;
    Tfci__V1__SetMeasuredValueRequest request;
    Tfci__V1__LinkId link = TFCI__V1__LINK_ID__INIT;
    if ((plan->measurement.cell != UNSET) == (options->link != NULL)) {
        error_set(error, "give either --cell or --link");
        return EXIT_USAGE;
    }
    if (!measure_value_request(plan, &request, error))
        return EXIT_USAGE;
    if (options->link) {
        struct link_name name;
        if (!remote_parse_link_name(options->link, &name, error))
            return EXIT_USAGE;
        enum exit_status status = remote_link_id(remote, name, invocation->arena, &link, error);
        if (status)
            return status;
        PB_SET(&request, link, &link);
    }
    return remote_rpc(remote, "SetMeasuredValue", &request, invocation->arena, value, error);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct plan *plan = &((struct measure_options *)invocation->options)->common.plan;
    enum exit_status status = measure_read_type(invocation->arguments[0], plan);
    if (status)
        return status;
    struct error error;
    Tfci__V1__MeasuredValue *value = NULL;
    status = set_value(invocation, remote, &value, &error);
    if (status)
        return output_complain(status, "%s", error.text);
    if (invocation->json) {
        output_json(measured_value_json(value));
        return EXIT_DONE;
    }
    json_t *values = json_pack("[o]", measured_value_json(value));
    printf("%s: ", measurement_type_names[plan->measurement.type]);
    print_measured_values(measured_object_names[measurement_kinds[plan->measurement.type].object], values);
    json_decref(values);
    return EXIT_DONE;
}

const struct command measure_set_command = {
    .name = "measure set",
    .arguments = "TYPE",
    .min_arguments = 1,
    .max_arguments = 1,
    .summary = "Change what the Node B measures",
    .details = "TYPE is as for 'measure start'. The value holds for present and later measurements, until the cell or\n"
               "link ends. For sir and sir-error, it is that of the link's set.\n",
    .example = "tfcictl measure set transmitted-carrier-power --cell 1001 --value 95\n"
               "tfcictl measure set sir --link 1:0 --unavailable\n",
    .options =
        (const struct option_group[]){
            {measure_link_options, 0}, PLAN_GROUP(measure_value_options), {grpc_options, 0}, {0}},
    .defaults = &(const struct measure_options)DEFAULT_MEASURE_OPTIONS,
    .options_size = sizeof(struct measure_options),
    .run = remote_run_command,
    .run_with_node = run,
};

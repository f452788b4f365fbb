#include "client/cli/output.h"
#include "client/measurements/options.h"
#include "client/measurements/print.h"
#include "rnc/operations/measurement.h"

static void print_one(const Tfci__V1__Measurement *measurement, bool json, bool is_first)
{
    json_t *line = measurement_json(measurement);
    if (json) {
        output_json(line);
        return;
    }
    if (is_first)
        print_measurement_heading();
    print_measurement_row(line);
    json_decref(line);
}

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    struct error error;
    Tfci__V1__MeasurementFilter filter;
    if (!measure_filter(invocation->options, &filter, &error))
        return output_complain(EXIT_USAGE, "%s", error.text);
    char token[64] = "";
    Tfci__V1__ListMeasurementsRequest request = TFCI__V1__LIST_MEASUREMENTS_REQUEST__INIT;
    request.filter = &filter;
    request.page_size = 1000;
    request.page_token = token;

    struct arena arena = {.limit = invocation->arena->limit};
    enum exit_status status;
    size_t listed = 0;
    do {
        Tfci__V1__ListMeasurementsResponse *page;
        arena_reset(&arena);
        status = remote_rpc(remote, "ListMeasurements", &request, &arena, &page, &error);
        for (size_t i = 0; !status && i < page->n_measurements; i++)
            print_one(page->measurements[i], invocation->json, listed++ == 0);
        snprintf(token, sizeof token, "%s", status ? "" : page->next_page_token);
    } while (*token && !ferror(stdout));
    arena_free(&arena);
    if (!status && !listed && !invocation->json)
        puts("No measurements.");
    return status ? output_complain(status, "%s", error.text) : EXIT_DONE;
}

const struct command measure_list_command = {
    .name = "measure list",
    .arguments = "",
    .summary = "List the measurements that run, one a line",
    .example = "tfcictl measure list --cell 1001\n",
    .options = (const struct option_group[]){PLAN_GROUP(measurement_subject_options),
                                             {measure_link_options, 0},
                                             PLAN_GROUP(measurement_id_options),
                                             {grpc_options, 0},
                                             {0}},
    .defaults = &(const struct measure_options)DEFAULT_MEASURE_OPTIONS,
    .options_size = sizeof(struct measure_options),
    .run = remote_run_command,
    .run_with_node = run,
};

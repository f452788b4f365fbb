#include "client/cells/print.h"

#include "base/text.h"
#include "client/cells/channels.h"
#include "client/cli/output.h"

/* An optional field as a JSON number, or null. */
#define NUMBER_OF(message, field) (PB_HAS(message, field) ? output_json_number((message)->field) : json_null())

static const char *state_name(Tfci__V1__CellState state)
{
    static const char *const names[] = {"unknown", "enabled", "blocking", "blocked", "failed"};
    return names[(size_t)state < COUNT_OF(names) ? state : 0];
}

static json_t *text_or_null(const char *text)
{
    return *text ? output_json_text(text) : json_null();
}

json_t *cell_json_of(const Tfci__V1__Cell *cell)
{
    json_t *json = json_object();
    json_object_set_new(json, "cell", json_integer(cell->cell));
    json_object_set_new(json, "local_cell", NUMBER_OF(cell, local_cell));
    json_object_set_new(json, "generation", NUMBER_OF(cell, generation));
    json_object_set_new(json, "state", json_string(state_name(cell->state)));
    json_object_set_new(json, "links", json_integer(cell->links));
    json_object_set_new(json, "rnc", text_or_null(cell->rnc));
    json_object_set_new(json, "node_b", text_or_null(cell->node_b));
    json_object_set_new(json, "flexible_hard_split", json_boolean(cell->flexible_hard_split));
    json_object_set_new(json, "uplink_uarfcn", NUMBER_OF(cell, uplink_uarfcn));
    json_object_set_new(json, "downlink_uarfcn", NUMBER_OF(cell, downlink_uarfcn));
    json_object_set_new(json, "scrambling_code", NUMBER_OF(cell, scrambling_code));
    json_object_set_new(json, "t_cell", NUMBER_OF(cell, t_cell));
    json_object_set_new(json, "max_power_dbm", NUMBER_OF(cell, max_power_dbm));
    json_object_set_new(json, "n_insync_ind", json_integer(cell->n_insync_ind));
    json_object_set_new(json, "n_outsync_ind", json_integer(cell->n_outsync_ind));
    json_object_set_new(json, "t_rlfailure_ms", json_integer(cell->t_rlfailure_ms));
    channels_add_to_json(cell, json);
    return json;
}

void print_cell_heading(void)
{
    printf("%-6s %-10s %-10s %-9s %-8s %-6s %s\n", "CELL", "LOCAL CELL", "GENERATION", "STATE", "CHANNELS", "LINKS",
           "RNC");
}

void print_cell_row(const Tfci__V1__Cell *cell)
{
    char rnc[64];
    printf("%-6u ", cell->cell);
    if (PB_HAS(cell, local_cell))
        printf("%-10u %-10u ", cell->local_cell, cell->generation);
    else
        printf("%-10s %-10s ", "-", "-");
    printf("%-9s %-8zu %-6u %s\n", state_name(cell->state), cell->n_channels, cell->links,
           *cell->rnc ? text_escape(rnc, sizeof rnc, cell->rnc) : "-");
}

void print_cell(const Tfci__V1__Cell *cell, bool json)
{
    if (json) {
        output_json(cell_json_of(cell));
        return;
    }
    char text[300];
    printf("cell %u: %s, %u link%s\n", cell->cell, state_name(cell->state), cell->links, cell->links == 1 ? "" : "s");
    if (*cell->node_b)
        printf("  Node B       %s\n", text_escape(text, sizeof text, cell->node_b));
    if (*cell->rnc)
        printf("  RNC          %s\n", text_escape(text, sizeof text, cell->rnc));
    if (PB_HAS(cell, local_cell)) {
        printf("  set up       on local cell %u, generation %u\n", cell->local_cell, cell->generation);
        printf("  radio        UARFCN %u up and %u down, scrambling code %u, T_cell %u, at most %.1f dBm\n",
               cell->uplink_uarfcn, cell->downlink_uarfcn, cell->scrambling_code, cell->t_cell, cell->max_power_dbm);
    } else {
        puts("  set up       by no RNC");
    }
    printf("  sync         N_INSYNC_IND %u, N_OUTSYNC_IND %u, T_RLFAILURE %u ms\n", cell->n_insync_ind,
           cell->n_outsync_ind, cell->t_rlfailure_ms);
    channels_print(cell);
}

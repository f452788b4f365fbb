#include "client/cells/print.h"
#include "client/cli/output.h"
#include "client/remote/remote.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__ListCellsRequest request = TFCI__V1__LIST_CELLS_REQUEST__INIT;
    char token[64] = "";
    request.page_token = token;
    struct arena arena = {.limit = invocation->arena->limit};
    struct error error;
    enum exit_status status;
    size_t listed = 0;
    do {
        Tfci__V1__ListCellsResponse *page;
        arena_reset(&arena);
        status = remote_rpc(remote, "ListCells", &request, &arena, &page, &error);
        for (size_t i = 0; !status && i < page->n_cells; i++, listed++) {
            if (!listed && !invocation->json)
                print_cell_heading();
            if (invocation->json)
                print_cell(page->cells[i], true);
            else
                print_cell_row(page->cells[i]);
        }
        snprintf(token, sizeof token, "%s", status ? "" : page->next_page_token);
    } while (*token && !ferror(stdout));
    arena_free(&arena);
    if (!status && !listed && !invocation->json)
        puts("No cells.");
    return status ? output_complain(status, "%s", error.text) : EXIT_DONE;
}

const struct command cell_list_command = {
    .name = "cell list",
    .arguments = "",
    .summary = "List the cells, one a line",
    .details =
        "These are the cells that an RNC has set up, those in the node's config, and any other that is in use.\n",
    .example = "tfcictl cell list\n",
    .options = (const struct option_group[]){{grpc_options, 0}, {0}},
    .defaults = &(const struct node_options)DEFAULT_NODE_OPTIONS,
    .options_size = sizeof(struct node_options),
    .run = remote_run_command,
    .run_with_node = run,
};

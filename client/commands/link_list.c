#include "client/cli/output.h"
#include "client/links/print.h"
#include "client/links/query.h"

static enum exit_status run(const struct invocation *invocation, struct remote *remote)
{
    Tfci__V1__LinkFilter filter = query_filter(invocation->options);
    Tfci__V1__ListLinksRequest request = TFCI__V1__LIST_LINKS_REQUEST__INIT;
    char token[64] = "";
    request.filter = &filter;
    request.page_size = 1000;
    request.page_token = token;

    struct arena arena = {.limit = invocation->arena->limit};
    struct error error;
    enum exit_status status;
    size_t listed = 0;
    do {
        Tfci__V1__ListLinksResponse *page;
        arena_reset(&arena);
        status = remote_rpc(remote, "ListLinks", &request, &arena, &page, &error);
        for (size_t i = 0; !status && i < page->n_links; i++) {
            if (!listed++ && !invocation->json)
                print_link_heading();
            if (invocation->json)
                print_link(page->links[i], true);
            else
                print_link_row(page->links[i]);
        }
        snprintf(token, sizeof token, "%s", status ? "" : page->next_page_token);
    } while (*token && !ferror(stdout));
    arena_free(&arena);
    if (!status && !listed && !invocation->json)
        puts("No links.");
    return status ? output_complain(status, "%s", error.text) : EXIT_DONE;
}

const struct command link_list_command = {
    .name = "link list",
    .arguments = "",
    .summary = "List the links, one a line",
    .example = "tfcictl link list --mode hard-split --cell 1001\n",
    .options = (const struct option_group[]){{filter_options, 0}, {grpc_options, 0}, {0}},
    .defaults = &default_query,
    .options_size = sizeof default_query,
    .run = remote_run_command,
    .run_with_node = run,
};

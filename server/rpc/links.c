#include <string.h>

#include "base/text.h"
#include "server/executor/executor.h"
#include "server/rpc/rpc.h"
#include "server/rpc/views.h"

/* A page ends after this many contexts even if few matched, so that one call never holds up the loop. */
enum { DEFAULT_PAGE = 100, LARGEST_PAGE = 1000, CONTEXTS_A_PAGE = 65536, RLS = MAX_RL + 1 };

static void reply_with_link(const struct rpc *rpc, const struct context *context, const struct link *link,
                            int64_t frame)
{
    struct link_state state = link_state_at(context, link, frame);
    const Tfci__V1__Link *view = link_view(rpc->service, &state, rpc->arena);
    if (rpc_has_memory(rpc))
        grpc_reply(rpc->call, view);
}

void rpc_get_link(struct grpc_call call, const void *message, void *service)
{
    const Tfci__V1__GetLinkRequest *request = message;
    frame_timer_catch_up(service);
    struct rpc rpc = rpc_begin(call, service);
    struct entry *entry;
    const struct link *link;
    int64_t frame;
    if (rpc_find_link(&rpc, request->link, &entry, &link) &&
        rpc_find_frame(&rpc, entry->context, link, WHEN(request, GET_LINK), &frame))
        reply_with_link(&rpc, entry->context, link, frame);
}

/* A place in the list is CONTEXT * 32 + RL. Returns that of the next page, or 0. */
static int64_t fill_page(const struct rpc *rpc, const Tfci__V1__LinkFilter *filter, int64_t start, size_t size,
                         Tfci__V1__ListLinksResponse *page)
{
    bool one_context = filter && PB_HAS(filter, context);
    const struct table *table = &rpc->service->table;
    const struct entry *entry = one_context ? table_find(table, filter->context) : table_from(table, start / RLS);
    int64_t now = service_now(rpc->service);
    for (size_t seen = 0; entry; entry = one_context ? NULL : table_from(table, entry->id + 1)) {
        int64_t first_place = (int64_t)entry->id * RLS;
        if (seen++ == CONTEXTS_A_PAGE)
            return first_place;
        for (size_t i = 0; context_matches(entry->context, filter) && i < entry->context->link_count; i++) {
            struct link_state state = link_state_at(entry->context, &entry->context->links[i], now);
            if (first_place + state.link->rl < start || !link_matches(&state, filter))
                continue;
            if (page->n_links == size)
                return first_place + state.link->rl;
            page->links[page->n_links++] = link_view(rpc->service, &state, rpc->arena);
        }
    }
    return 0;
}

void rpc_list_links(struct grpc_call call, const void *message, void *service)
{
    const Tfci__V1__ListLinksRequest *request = message;
    frame_timer_catch_up(service);
    struct rpc rpc = rpc_begin(call, service);
    int64_t start = 0;
    if (*request->page_token &&
        !text_to_integer(request->page_token, 0, (MAX_CONTEXT_ID + 1) * RLS, &start, &(struct error){0})) {
        grpc_fail(call, GRPC_INVALID_ARGUMENT, "page_token is not one that ListLinks gave");
        return;
    }
    size_t size = request->page_size ? MIN(request->page_size, LARGEST_PAGE) : DEFAULT_PAGE;
    Tfci__V1__ListLinksResponse page = TFCI__V1__LIST_LINKS_RESPONSE__INIT;
    page.links = ARENA_ARRAY(rpc.arena, Tfci__V1__Link *, size);
    int64_t next = page.links ? fill_page(&rpc, request->filter, start, size, &page) : 0;
    if (next)
        page.next_page_token = arena_printf(rpc.arena, "%lld", (long long)next);
    if (rpc_has_memory(&rpc))
        grpc_reply(call, &page);
}

struct ssdt_call {
    struct ssdt_report report;
    uint8_t rl;
};

static void on_ssdt_done(struct job *job)
{
    struct rpc rpc = rpc_begin(job->origin.call, job->service);
    const struct ssdt_call *call = CONTAINER_OF(job->ssdt, struct ssdt_call, report);
    const struct context *context = job_context(job);
    const struct link *link = context_link(context, call->rl);
    if (!link)
        grpc_fail(rpc.call, GRPC_NOT_FOUND, "the link has ended");
    else if (job->proposal.fault.cause)
        grpc_fail(rpc.call, GRPC_RESOURCE_EXHAUSTED, "%s", job->proposal.fault.reason);
    else
        reply_with_link(&rpc, context, link, MAX(call->report.frame, context->horizon));
}

static bool count_commands(const struct rpc *rpc, const Tfci__V1__ReportSsdtRequest *request,
                           struct ssdt_report *report)
{
    if (!request->n_ids || request->n_ids > UINT8_MAX)
        return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "ids needs 1 to 255 cell identities");
    for (size_t i = 0; i < request->n_ids; i++) {
        unsigned id = (request->ids[i][0] | 0x20) - 'a';
        if (strlen(request->ids[i]) != 1 || id >= SSDT_ID_COUNT)
            return REFUSE(rpc, GRPC_INVALID_ARGUMENT, "SSDT command %zu is not a letter from a to h", i + 1);
        report->commands[id]++;
    }
    return report->frame <= service_now(rpc->service) + CFN_CYCLE ||
           REFUSE(rpc, GRPC_OUT_OF_RANGE, "SSDT commands can be for at most %d frames ahead", CFN_CYCLE);
}

void rpc_report_ssdt(struct grpc_call call, const void *message, void *service)
{
    const Tfci__V1__ReportSsdtRequest *request = message;
    struct rpc rpc = rpc_begin(call, service);
    struct entry *entry;
    const struct link *link;
    struct ssdt_report report = {0};
    if (!rpc_find_link(&rpc, request->link, &entry, &link) ||
        !rpc_find_frame(&rpc, entry->context, link, WHEN(request, REPORT_SSDT), &report.frame) ||
        !count_commands(&rpc, request, &report))
        return;
    struct job *job = job_new(service, JOB_SSDT, NULL);
    struct ssdt_call *kept = job ? arena_copy(&job->arena, &(struct ssdt_call){report, link->rl}, sizeof *kept) : NULL;
    if (!kept) {
        if (job)
            job_end(job, OUT_OF_MEMORY);
        grpc_fail(call, GRPC_RESOURCE_EXHAUSTED, "out of memory");
        return;
    }
    job->done = on_ssdt_done;
    job->origin.call = call;
    job->ssdt = &kept->report;
    job_submit(job, entry);
}

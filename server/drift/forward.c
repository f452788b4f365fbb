/* Running a procedure at the Node Bs, and folding their answers into one. */
#include "server/drift/node_b.h"
#include "server/drift/requests.h"

/* One Node B's part in a job. */
struct leg {
    struct job *job;
    struct share share;
    struct request request;
    bool agreed; /* to all or to part */
};

struct forwarding {
    void (*done)(struct job *job);
    size_t waiting, leg_count;
    struct leg *legs[MAX_LINKS];
};

/* A Node B's complaint about our message is no fault of the serving RNC's, and its cell is ours to answer for. */
static enum cause cause_over_iur(enum cause cause)
{
    switch (cause) {
    case CAUSE_UNKNOWN_CELL:
        return CAUSE_CELL_NOT_AVAILABLE;
    case CAUSE_NODE_B_RESOURCES:
        return CAUSE_DL_RESOURCES;
    case CAUSE_ABSTRACT_SYNTAX_REJECT:
    case CAUSE_SEMANTIC:
        return CAUSE_NOT_SUPPORTED;
    case CAUSE_NONE:
    case CAUSE_UNKNOWN_CONTEXT:
    case CAUSE_TRANSFER_SYNTAX:
    case CAUSE_ABSTRACT_SYNTAX_NOTIFY:
    case CAUSE_WRONG_STATE:
    case CAUSE_PROTOCOL_UNSPECIFIED:
    case CAUSE_FALSELY_CONSTRUCTED:
        return CAUSE_RADIO_UNSPECIFIED;
    default:
        return cause;
    }
}

static struct node_b *node_b_of(const struct leg *leg)
{
    return node_b_numbered(leg->job->service, leg->share.node_b);
}

static struct fault fault_at(const struct leg *leg, enum cause cause, const char *reason)
{
    return FAULT(&leg->job->arena, cause, "Node B %s: %s", node_b_of(leg)->address->name, reason);
}

static void withdraw(const struct leg *leg, unsigned rl, struct fault fault)
{
    struct job *job = leg->job;
    size_t index = find_link_request(job->request->links, rl) - job->request->links.items;
    if (job->proposal.next)
        withdraw_link(&job->proposal, job->request, index, fault);
}

/* New links fail one by one. A deletion cannot fail: what the Node B still holds is reset. */
static void fail_leg(const struct leg *leg, struct fault fault)
{
    enum procedure procedure = leg->request.header.procedure;
    if (procedure == PROCEDURE_SETUP || procedure == PROCEDURE_ADDITION)
        for (size_t i = 0; i < leg->request.links.count; i++)
            withdraw(leg, leg->request.links.items[i].rl, fault);
    else if (procedure == PROCEDURE_DELETION)
        node_b_give_up(node_b_of(leg), leg->job->entry->id);
    else if (!leg->job->proposal.fault.cause)
        leg->job->proposal.fault = fault;
}

static void note_bearers(struct context *draft, struct node_b *node_b, const struct link_result *result)
{
    for (size_t i = 0; i < result->bearers.count; i++) {
        struct bearer *newest = NULL;
        for (struct bearer *bearer = draft->bearers; bearer < draft->bearers + draft->bearer_count; bearer++)
            if (bearer->node_b == node_b->number && bearer->dch == result->bearers.items[i].dch)
                newest = bearer;
        if (newest) {
            newest->port = result->bearers.items[i].address.port;
            newest->host = relay_number_host(node_b, &result->bearers.items[i].address);
        }
    }
}

static const struct link_result *result_for(const struct reply *reply, unsigned rl)
{
    for (size_t i = 0; i < reply->links.count; i++)
        if (reply->links.items[i].rl == rl)
            return &reply->links.items[i];
    return NULL;
}

static void take_link_results(struct leg *leg, const struct reply *reply)
{
    struct context *draft = leg->job->proposal.next;
    bool is_setup = leg->request.header.procedure == PROCEDURE_SETUP;
    for (size_t i = 0; i < leg->request.links.count; i++) {
        unsigned rl = leg->request.links.items[i].rl;
        const struct link_result *result = result_for(reply, rl);
        enum cause cause = result ? result->fault.cause : reply_fault(reply).cause;
        if (!result || cause || (is_setup && !reply->context.present)) {
            withdraw(leg, rl, fault_at(leg, cause_over_iur(cause), cause_names[cause]));
            continue;
        }
        leg->agreed = true;
        if (is_setup)
            draft->links[context_link(draft, rl) - draft->links].node_b_context = reply->context.value;
    }
}

static void take_reply(struct leg *leg, const struct reply *reply)
{
    enum procedure procedure = leg->request.header.procedure;
    enum cause cause = reply_fault(reply).cause;
    if (procedure == PROCEDURE_SETUP || procedure == PROCEDURE_ADDITION)
        take_link_results(leg, reply);
    else if (reply->outcome == OUTCOME_SUCCESS)
        leg->agreed = true;
    else
        fail_leg(leg, fault_at(leg, cause_over_iur(cause), cause_names[cause]));

    for (size_t i = 0; leg->agreed && i < reply->links.count; i++)
        note_bearers(leg->job->proposal.next, node_b_of(leg), &reply->links.items[i]);
    /* It no longer knows the context: someone else has reset it. */
    if (reply->outcome == OUTCOME_ERROR_INDICATION && procedure != PROCEDURE_SETUP &&
        (cause == CAUSE_WRONG_STATE || cause == CAUSE_UNKNOWN_CONTEXT))
        node_b_give_up(node_b_of(leg), leg->job->entry->id);
}

static void on_answer(const struct answer *answer, void *arg)
{
    struct leg *leg = arg;
    struct job *job = leg->job;
    if (answer->kind == ANSWER_REPLY) {
        take_reply(leg, &answer->reply);
    } else {
        fail_leg(leg, fault_at(leg, CAUSE_CELL_NOT_AVAILABLE, answer->reason));
        if (answer->kind != ANSWER_UNREACHABLE)
            node_b_give_up(node_b_of(leg), job->entry->id);
    }
    if (--job->forwarding->waiting == 0)
        job->forwarding->done(job);
}

static bool add_leg(struct job *job, uint8_t node_b)
{
    struct forwarding *forwarding = job->forwarding;
    for (size_t i = 0; i < forwarding->leg_count; i++)
        if (forwarding->legs[i]->share.node_b == node_b)
            return true;
    struct leg *leg = ARENA_NEW(&job->arena, struct leg);
    if (!leg)
        return false;
    *leg = (struct leg){.job = job, .share = {job_context(job), job->proposal.next, job->request, node_b, &job->arena}};
    forwarding->legs[forwarding->leg_count++] = leg;
    return node_b_request(&leg->share, &leg->request);
}

static void ask(struct leg *leg)
{
    enum procedure procedure = leg->request.header.procedure;
    bool answered = procedure_has_response(procedure);
    struct error error;
    if (procedure == PROCEDURE_UNKNOWN)
        return;
    if (node_b_ask(node_b_of(leg), &leg->request, answered ? on_answer : NULL, leg, &error))
        leg->job->forwarding->waiting += answered;
    else if (answered)
        fail_leg(leg, fault_at(leg, CAUSE_CELL_NOT_AVAILABLE, error.text));
    else
        node_b_give_up(node_b_of(leg), leg->job->entry->id);
}

static void ask_all(struct forwarding *forwarding)
{
    for (size_t i = 0; i < forwarding->leg_count; i++)
        ask(forwarding->legs[i]);
}

static void on_holdings_stored(const char *failure, uint32_t id, void *arg)
{
    (void)id;
    struct job *job = arg;
    if (failure)
        job->proposal.fault = FAULT(&job->arena, CAUSE_HARDWARE_FAILURE, "the change cannot be stored: %s", failure);
    else
        ask_all(job->forwarding);
    if (!job->forwarding->waiting)
        job->forwarding->done(job);
}

/* Returns whether the context is about to reach a Node B at which it has no link. */
static bool note_new_holdings(const struct job *job)
{
    bool reaches_new_node_b = false;
    for (size_t i = 0; i < job->forwarding->leg_count; i++) {
        const struct leg *leg = job->forwarding->legs[i];
        id_set_add(node_b_of(leg)->held, job->entry->id);
        reaches_new_node_b |= !context_link_at(job_context(job), leg->share.node_b);
    }
    return reaches_new_node_b;
}

bool drift_forward(struct job *job, void (*done)(struct job *job))
{
    /* A deletion is the one procedure whose Node Bs may be gone from the draft. */
    const struct context *widest =
        job->request->header.procedure == PROCEDURE_DELETION ? job_context(job) : job->proposal.next;
    if (!context_has_node_bs(widest))
        return false;
    struct forwarding *forwarding = job->forwarding = ARENA_NEW(&job->arena, struct forwarding);
    bool planned = forwarding != NULL;
    for (size_t i = 0; planned && i < widest->link_count; i++)
        planned = !widest->links[i].node_b || add_leg(job, widest->links[i].node_b);
    if (!planned) {
        job->forwarding = NULL;
        job->proposal.fault = OUT_OF_MEMORY;
        return false;
    }
    forwarding->done = done;
    /* The disk learns of a Node B before the Node B learns of the context, so that no crash can leave a link behind. */
    if (note_new_holdings(job) && job->service->store) {
        if (holdings_store(job->service, job->entry->id, on_holdings_stored, job))
            return true;
        job->proposal.fault = OUT_OF_MEMORY;
        return false;
    }
    ask_all(forwarding);
    return forwarding->waiting > 0;
}

bool drift_can_undo(const struct job *job)
{
    return !job->forwarding || procedure_has_failure(job->request->header.procedure);
}

static bool undo(const struct leg *leg)
{
    struct request request;
    if (!node_b_undoing(&leg->share, &leg->request, &request) || request.header.procedure == PROCEDURE_UNKNOWN)
        return false;
    struct error error;
    if (!procedure_has_response(request.header.procedure))
        return node_b_ask(node_b_of(leg), &request, NULL, NULL, &error);
    return node_b_insist(node_b_of(leg), leg->job->entry->id, &request, &error);
}

void drift_undo(struct job *job)
{
    for (size_t i = 0; job->forwarding && i < job->forwarding->leg_count; i++) {
        const struct leg *leg = job->forwarding->legs[i];
        if (leg->agreed && !undo(leg))
            node_b_give_up(node_b_of(leg), job->entry->id);
    }
}

/* ResetContexts: the Node B ends contexts of its own accord, and tells their RNCs (TS 25.433 8.2.19.2.2). */
#include "server/rpc/rpc.h"

enum { MOST_LISTED_CONTEXTS = 1000 };

struct reset_rpc {
    struct grpc_rpc handle;
    size_t count;
    uint32_t ids[MOST_LISTED_CONTEXTS];
};

static struct proposal propose(struct job *job)
{
    const struct reset_rpc *asked = job->data;
    const struct context *contexts[MOST_LISTED_CONTEXTS];
    for (size_t i = 0; i < asked->count; i++) {
        const struct subject *subject = executor_find_context(job->executor, asked->ids[i]);
        contexts[i] = subject ? subject->context : NULL;
        if (!contexts[i] || contexts[i]->protocol != PROTOCOL_NBAP)
            return (struct proposal){.fault = FAULT(&job->arena, CAUSE_UNKNOWN_CONTEXT,
                                                    "there is no context %u that came over Iub", asked->ids[i])};
    }
    return reset_propose_own(contexts, asked->count, &job->view);
}

static void reply(struct job *job)
{
    const struct reset_rpc *asked = job->data;
    struct fault fault = job->proposal.fault;
    if (fault.cause) {
        grpc_fail(asked->handle, rpc_code_of(fault.cause), "%s", fault.reason);
        return;
    }
    uint32_t peers = 0;
    for (const struct outgoing *message = job->proposal.outbox; message; message = message->next)
        peers += message->associations;
    Tfci__V1__ResetContextsResponse response = TFCI__V1__RESET_CONTEXTS_RESPONSE__INIT;
    PB_SET(&response, peers, peers);
    grpc_reply(asked->handle, &response);
}

static const struct job_type reset_job = {.propose = propose, .done = reply};

void rpc_reset_contexts(struct grpc_rpc handle, const void *message, void *api)
{
    const Tfci__V1__ResetContextsRequest *request = message;
    struct rpc rpc = rpc_begin(handle, api);
    if (request->n_contexts > MOST_LISTED_CONTEXTS) {
        grpc_fail(handle, GRPC_INVALID_ARGUMENT, "list at most %d contexts", MOST_LISTED_CONTEXTS);
        return;
    }
    struct reset_rpc asked = {.handle = handle, .count = request->n_contexts};
    for (size_t i = 0; i < asked.count; i++)
        asked.ids[i] = request->contexts[i];
    struct executor *executor = rpc.api->executor;
    rpc_submit(&rpc, job_new(executor, &reset_job, "reset", &asked, sizeof asked), &executor->state.node);
}

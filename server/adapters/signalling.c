#include "server/adapters/signalling.h"

#include <string.h>

#include "asn1/pdu.h"
#include "base/log.h"
#include "net/iur/iur.h"
#include "server/recovery/orphans.h"

static struct bearer_address bearer_host(const struct job *job)
{
    const struct settings *settings = job->service->settings;
    const struct net_address *address = &settings->fp.listen;
    if (settings->fp.advertise.enabled)
        address = &settings->fp.advertise.address;
    else if (net_address_is_wildcard(address) && job->origin.association)
        address = &job->origin.local;
    size_t size;
    const uint8_t *octets = net_address_octets(address, &size);
    struct bearer_address host = {.host_size = size};
    memcpy(host.host, octets, size);
    return host;
}

static struct fault encode_reply(struct job *job, struct reply *reply, struct arena *arena)
{
    struct error error;
    reply->rnc = some(job->service->settings->rnsap.rnc_id);
    if (pdu_encode_reply(reply, arena, &job->answer, &error))
        return NO_FAULT;
    job->answer = (struct bytes){0};
    return arena->exhausted ? OUT_OF_MEMORY
                            : FAULT(arena, CAUSE_MISC_UNSPECIFIED, "no reply can be built: %s", error.text);
}

/* Dedicated NBAP requests carry only our id, but their replies need the RNC's. */
static void fill_in_peer_context(struct job *job)
{
    if (job_context(job) && !job->request->peer_context.present)
        job->request->peer_context = some(job_context(job)->peer_context);
}

static struct fault prepare_reply(struct job *job)
{
    const struct request *request = job->request;
    enum procedure procedure = request->header.procedure;
    if (!procedure_has_response(procedure) && !request->diagnostics.ies.count)
        return NO_FAULT;
    struct reply *reply = job->reply = ARENA_NEW(&job->arena, struct reply);
    if (!reply)
        return OUT_OF_MEMORY;
    fill_in_peer_context(job);
    if (!procedure_has_response(procedure))
        *reply = pdu_refusal(request,
                             (struct fault){CAUSE_ABSTRACT_SYNTAX_NOTIFY, "an IE was not understood, and passed over"});
    else if (procedure == PROCEDURE_RESET)
        *reply = (struct reply){.header = request->header, .diagnostics = request->diagnostics};
    else if (!compose_reply(job_context(job), request, &job->proposal, bearer_host(job), &job->situation, reply))
        return OUT_OF_MEMORY;
    return encode_reply(job, reply, &job->arena);
}

static void record(struct job *job, int outcome, const struct result *result)
{
    struct service *service = job->service;
    const struct header *header = &job->request->header;
    struct fault fault = result->fault;
    service->statistics.procedures[header->protocol][header->procedure][outcome][fault.cause]++;
    latencies_add(&service->statistics.procedure_latencies[header->procedure],
                  (double)(monotonic_ns() - job->started_ns) / 1e9);
    /* Repeating a request for a context that has ended is ordinary, and no cause for a warning. */
    bool is_suspect = result->remark && job->entry;
    if (!log_enabled(fault.cause || is_suspect ? LEVEL_WARNING : LEVEL_DEBUG))
        return;

    struct log_scope scope = {origin_name(service, &job->origin), result->context.value, true, header->transaction};
    const char *name = message_name(header), *reason = fault.reason ? fault.reason : "no more is known";
    if (!fault.cause && result->remark)
        log_write(is_suspect ? LEVEL_WARNING : LEVEL_DEBUG, &scope, "%s answered, but %s", name, result->remark);
    else if (!fault.cause)
        log_debug(&scope, "%s %s", name, outcome == OUTCOME_IGNORED ? "ignored" : "done");
    else if (outcome == OUTCOME_IGNORED)
        log_warning(&scope, "%s not answered (%s): %s", name, cause_names[fault.cause], reason);
    else if (fault.cause == CAUSE_TRANSPORT_RESOURCES || fault.cause >= CAUSE_CONTROL_OVERLOAD)
        log_error(&scope, "%s cannot be served (%s): %s", name, cause_names[fault.cause], reason);
    else
        log_warning(&scope, "%s refused (%s): %s", name, cause_names[fault.cause], reason);
}

/* The refusal is built in the service's own arena, since the job's may be what ran out. */
static void on_done(struct job *job)
{
    struct service *service = job->service;
    struct result result = {.fault = job->proposal.fault};
    struct reply refusal;
    if (result.fault.cause) {
        if (job->arena.exhausted) {
            service->statistics.limit_hits[LIMIT_ARENA_BYTES]++;
            result.fault = (struct fault){CAUSE_CONTROL_OVERLOAD, "out of memory, or past limits.arena_bytes"};
        }
        fill_in_peer_context(job);
        refusal = pdu_refusal(job->request, result.fault);
        job->reply = &refusal;
        arena_reset(&service->scratch);
        encode_reply(job, &refusal, &service->scratch);
    } else if (job->reply) {
        result.fault = reply_fault(job->reply);
    }
    result.reply = job->answer;
    if (job->entry && (job->entry->context || job->request->header.procedure != PROCEDURE_SETUP))
        result.context = some(job->entry->id);
    result.remark = job->proposal.remark;
    int outcome = job->reply ? (int)job->reply->outcome : OUTCOME_SUCCESS;
    if (outcome == OUTCOME_SUCCESS && result.remark && !job->proposal.next)
        outcome = OUTCOME_IGNORED;
    record(job, outcome, &result);
    origin_answer(service, &job->origin, &result);
    job->reply = NULL;
}

static void on_ignored(struct job *job)
{
    struct result result = {.fault = job->proposal.fault};
    record(job, OUTCOME_IGNORED, &result);
    origin_answer(job->service, &job->origin, &result);
}

static struct entry *addressed_entry(const struct job *job, uint32_t context)
{
    const struct request *request = job->request;
    if (request->header.protocol == PROTOCOL_NBAP)
        context = request->header.procedure == PROCEDURE_SETUP ? 0 : request->context.value;
    struct entry *entry = table_find(&job->service->table, context);
    bool is_theirs = entry && entry->keys.protocol == request->header.protocol &&
                     (!job->origin.connection || job->origin.connection == entry->connection);
    return is_theirs ? entry : NULL;
}

static void start_setup(struct job *job)
{
    struct service *service = job->service;
    const struct request *request = job->request;
    if (request->header.protocol == PROTOCOL_RNSAP && job->origin.association && !job->origin.connection) {
        job_end(job, (struct fault){CAUSE_WRONG_STATE, "a setup needs an SCCP connection"});
        return;
    }
    bool is_full = service->table.count >= (size_t)service->settings->limits.contexts;
    struct entry_keys keys = {request->header.protocol, request->rnc.value, request->peer_context.value};
    struct entry *entry = is_full ? NULL : table_add(&service->table, keys);
    if (!entry) {
        service->statistics.limit_hits[LIMIT_CONTEXTS] += is_full;
        job_end(job, is_full ? (struct fault){CAUSE_NODE_B_RESOURCES, "there are limits.contexts contexts already"}
                             : OUT_OF_MEMORY);
        return;
    }
    entry->connection = job->origin.connection;
    if (entry->connection)
        iur_set_tag(service->iur, entry->connection, entry->id);
    job_submit(job, entry);
}

static void take_reply(struct job *job, const struct reply *reply)
{
    job->request->header = reply->header;
    job->done = on_ignored;
    if (reply->header.procedure == PROCEDURE_RESET && reply->outcome == OUTCOME_SUCCESS)
        orphans_confirm(job->service, job->origin.association, reply->header.transaction);
    job_end(job, (struct fault){reply->outcome == OUTCOME_ERROR_INDICATION ? reply->fault.cause : CAUSE_NONE,
                                "the peer reports this error"});
}

static void dispatch(struct job *job, const struct received *received, uint32_t context)
{
    enum procedure procedure = received->request.header.procedure;
    struct entry *entry = addressed_entry(job, context);
    struct fault fault = received->fault;
    if (received->too_deep) {
        job->service->statistics.limit_hits[LIMIT_NESTING]++;
        fault = FAULT(&job->arena, fault.cause, "%s (limits.nesting)", fault.reason);
    }
    if (received->verdict == RECEIVED_REPLY) {
        take_reply(job, &received->reply);
    } else if (received->verdict == RECEIVED_IGNORED || procedure == PROCEDURE_UPLINK_SIGNALLING) {
        job->done = on_ignored;
        job_end(job, fault);
    } else if (received->verdict == RECEIVED_FAULTY) {
        job->entry = entry;
        job_end(job, fault);
    } else if (procedure == PROCEDURE_RESET) {
        /* A reset is connectionless, and one that is not may end the very connection that it came on. */
        if (entry)
            job->origin.connection = 0;
        reset_start(job);
    } else if (procedure == PROCEDURE_SETUP && !entry) {
        start_setup(job);
    } else {
        job_submit(job, entry);
    }
}

static void refuse_unread(struct service *service, enum protocol protocol, const struct origin *origin,
                          struct fault fault)
{
    struct request unread = {.header.protocol = protocol};
    on_done(&(struct job){.service = service,
                          .origin = *origin,
                          .request = &unread,
                          .started_ns = monotonic_ns(),
                          .proposal.fault = fault});
}

void signalling_receive(struct service *service, enum protocol protocol, struct bytes pdu, uint32_t context,
                        const struct origin *origin)
{
    struct job *job = job_new(service, JOB_REQUEST, NULL);
    struct received *received = job ? ARENA_NEW(&job->arena, struct received) : NULL;
    if (!received) {
        if (job)
            job_end(job, OUT_OF_MEMORY);
        refuse_unread(service, protocol, origin, OUT_OF_MEMORY);
        return;
    }
    job->origin = *origin;
    job->done = on_done;
    job->prepare_reply = prepare_reply;
    job->request = &received->request;
    job->started_ns = monotonic_ns();
    const struct settings *settings = service->settings;
    struct pdu_options options = {.skip_unsupported = settings->signalling.skip_unsupported,
                                  .max_depth = settings->limits.nesting};
    pdu_receive(protocol, pdu, &options, &job->arena, received);
    received->request.header.protocol = protocol;
    dispatch(job, received, context);
}

void signalling_refuse_oversized(struct service *service, enum protocol protocol, const struct origin *origin)
{
    refuse_unread(service, protocol, origin,
                  (struct fault){CAUSE_CONTROL_OVERLOAD, "it is larger than limits.pdu_bytes"});
}

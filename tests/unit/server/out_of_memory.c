/* Fails each allocation of a procedure in turn. The linker routes our own calls of these functions here. */
#include <criterion/criterion.h>
#include <event2/event.h>
#include <stdlib.h>
#include <unistd.h>

#include "asn1/pdu.h"
#include "base/log.h"
#include "net/sctp/stack.h"
#include "rnc/operations/operation.h"
#include "server/service.h"

static _Thread_local long allocations_left = -1;
static int replies;
static enum outcome last_outcome;

static bool fails(void)
{
    return allocations_left >= 0 && allocations_left-- == 0;
}

// NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)
void *__real_malloc(size_t size);
void *__real_calloc(size_t count, size_t size);
void *__real_realloc(void *memory, size_t size);
void *__real_arena_alloc(struct arena *arena, size_t size);
void *__real_arena_array(struct arena *arena, size_t count, size_t size);
void *__real_arena_copy(struct arena *arena, const void *data, size_t size);

void *__wrap_malloc(size_t size)
{
    return fails() ? NULL : __real_malloc(size);
}

void *__wrap_calloc(size_t count, size_t size)
{
    return fails() ? NULL : __real_calloc(count, size);
}

void *__wrap_realloc(void *memory, size_t size)
{
    return fails() ? NULL : __real_realloc(memory, size);
}

void *__wrap_arena_alloc(struct arena *arena, size_t size)
{
    return __real_arena_alloc(arena, fails() ? SIZE_MAX : size);
}

void *__wrap_arena_array(struct arena *arena, size_t count, size_t size)
{
    return fails() ? __real_arena_alloc(arena, SIZE_MAX) : __real_arena_array(arena, count, size);
}

void *__wrap_arena_copy(struct arena *arena, const void *data, size_t size)
{
    return fails() ? __real_arena_alloc(arena, SIZE_MAX) : __real_arena_copy(arena, data, size);
}

bool __wrap_sctp_stack_send(struct sctp_stack *stack, uint64_t id, uint16_t stream, const void *data, size_t size)
{
    (void)stack, (void)id, (void)stream;
    long left = allocations_left;
    allocations_left = -1;
    struct arena arena = {.limit = 1 << 20};
    struct received received;
    pdu_receive(PROTOCOL_NBAP, (struct bytes){data, size}, &(struct pdu_options){0}, &arena, &received);
    replies += received.verdict == RECEIVED_REPLY;
    last_outcome = received.reply.outcome;
    arena_free(&arena);
    allocations_left = left;
    return true;
}
// NOLINTEND(bugprone-reserved-identifier,cert-dcl37-c,cert-dcl51-cpp)

static struct bytes encoded(enum procedure procedure, struct arena *arena)
{
    struct call call = {.context = 1, .peer_context = 7, .link_count = 1, .radio.count = 6};
    struct plan plan = DEFAULT_PLAN;
    plan.split = procedure == PROCEDURE_SETUP ? PLAN_HARD_SPLIT : UNSET;
    plan.count = procedure == PROCEDURE_SETUP ? UNSET : 20;
    plan.separate_bearers = true;
    plan.cell.id = 1001;
    plan.measurement.type = procedure == PROCEDURE_COMMON_MEASUREMENT ? MEASURE_CARRIER_POWER : MEASURE_SIR;
    plan.measurement.cell = procedure == PROCEDURE_COMMON_MEASUREMENT ? 1001 : UNSET;
    plan.measurement.period_ms = 60000;
    plan.channel.id = procedure == PROCEDURE_CHANNEL_DELETION ? 4 : 2; /* the usual S-CCPCH, or its first FACH */
    plan.cell.in_sync = procedure == PROCEDURE_CELL_RECONFIGURATION ? 2 : UNSET;
    struct request request;
    struct bytes pdu = {0};
    struct error error;
    cr_assert(operation_request(&call, procedure, &plan, arena, &request, &error) &&
                  pdu_encode_request(&request, arena, &pdu, &error),
              "%s", error.text);
    return pdu;
}

static void ask(struct service *service, struct bytes pdu)
{
    replies = 0;
    gateway_receive(service->signalling->interfaces[PROTOCOL_NBAP].gateway,
                    &(struct inbound){.route.association = 1, .pdu = pdu});
    while (!replies && (service->executor->store || service->executor->cascades))
        event_base_loop(service->executor->base, EVLOOP_ONCE);
    cr_assert_eq(replies, 1);
}

/* Returns whether the failure was reached. Each try has a new service, so that first-use allocations fail too. */
static bool try_failing(const struct settings *settings, struct bytes setup, struct bytes pdu, long allocation)
{
    struct event_base *base = event_base_new();
    struct error error;
    struct service *service = service_start(base, settings, &error);
    cr_assert_not_null(service, "%s", error.text);
    if (setup.size)
        ask(service, setup);
    const struct subject *subject = executor_find_context(service->executor, 1);
    const struct context *before = subject ? subject->context : NULL;
    uint64_t ports = fp_ports_counters(service->executor->bearer_ports)->open;

    allocations_left = allocation;
    ask(service, pdu);
    bool was_reached = allocations_left < 0;
    allocations_left = -1;
    subject = executor_find_context(service->executor, 1);
    cr_assert_eq((subject ? subject->context : NULL) != before, last_outcome == OUTCOME_SUCCESS, "allocation %ld",
                 allocation);
    if (last_outcome != OUTCOME_SUCCESS) {
        cr_assert_eq(fp_ports_counters(service->executor->bearer_ports)->open, ports);
        cr_assert_eq(service->executor->state.contexts.count, before != NULL);
        ask(service, pdu);
        cr_assert_eq(last_outcome, OUTCOME_SUCCESS, "it must work the next time");
    }
    service_stop(service);
    event_base_free(base);
    return was_reached;
}

static struct settings quiet_settings(const char *state_path)
{
    log_configure(LEVEL_ERROR, LOG_FORMAT_TEXT);
    cr_assert_not_null(freopen("/dev/null", "w", stderr));
    struct settings settings = settings_default();
    settings.sctp.transport = SCTP_TRANSPORT_UDP;
    settings.sctp.udp_port = settings.nbap.port = settings.rnsap.port = 0;
    settings.grpc.listen.address = settings.sctp.listen;
    settings.metrics.listen.enabled = false;
    settings.fp.ports = (struct port_range){0};
    settings.state.path = state_path;
    return settings;
}

static void fail_each_allocation(enum procedure procedure, const char *state_path)
{
    struct settings settings = quiet_settings(state_path);
    struct arena arena = {.limit = 1 << 20};
    struct bytes setup = procedure == PROCEDURE_SETUP ? (struct bytes){0} : encoded(PROCEDURE_SETUP, &arena);
    struct bytes pdu = encoded(procedure, &arena);
    long allocation = 0;
    for (bool was_reached = true; was_reached; allocation++) {
        was_reached = try_failing(&settings, setup, pdu, allocation);
        if (state_path)
            unlink(state_path);
    }
    cr_assert_gt(allocation, 10);
    arena_free(&arena);
}

Test(out_of_memory, setup)
{
    fail_each_allocation(PROCEDURE_SETUP, NULL);
}

Test(out_of_memory, durable_setup)
{
    char path[] = "/dev/shm/tfcid-test-XXXXXX";
    close(mkstemp(path));
    fail_each_allocation(PROCEDURE_SETUP, path);
}

Test(out_of_memory, the_other_procedures)
{
    fail_each_allocation(PROCEDURE_ADDITION, NULL);
    fail_each_allocation(PROCEDURE_PREPARE, NULL);
    fail_each_allocation(PROCEDURE_DEDICATED_MEASUREMENT, NULL);
    fail_each_allocation(PROCEDURE_DELETION, NULL);
}

/* These may fail halfway, once the cell has changed and before its link has. To ask again must then finish the work. */
static bool try_failing_in_cell(const struct settings *settings, enum procedure procedure, long allocation)
{
    struct event_base *base = event_base_new();
    struct arena arena = {.limit = 1 << 20};
    struct error error;
    struct service *service = service_start(base, settings, &error);
    cr_assert_not_null(service, "%s", error.text);
    if (procedure != PROCEDURE_CELL_SETUP)
        ask(service, encoded(PROCEDURE_CELL_SETUP, &arena));
    ask(service, encoded(PROCEDURE_SETUP, &arena));
    struct bytes pdu = encoded(procedure, &arena);

    allocations_left = allocation;
    ask(service, pdu);
    bool was_reached = allocations_left < 0;
    allocations_left = -1;
    if (last_outcome != OUTCOME_SUCCESS)
        ask(service, pdu);
    cr_assert_eq(last_outcome, OUTCOME_SUCCESS, "%s, allocation %ld", procedure_names[procedure], allocation);
    size_t left = procedure == PROCEDURE_CELL_DELETION ? 0 : 1;
    cr_assert_eq(service->executor->state.cells.count, left);
    cr_assert_eq(service->executor->state.contexts.count, left);
    service_stop(service);
    event_base_free(base);
    arena_free(&arena);
    return was_reached;
}

Test(out_of_memory, the_procedures_about_cells)
{
    static const enum procedure procedures[] = {PROCEDURE_CELL_SETUP, PROCEDURE_CELL_RECONFIGURATION,
                                                PROCEDURE_CELL_DELETION, PROCEDURE_COMMON_MEASUREMENT, PROCEDURE_AUDIT};
    struct settings settings = quiet_settings(NULL);
    for (size_t i = 0; i < COUNT_OF(procedures); i++) {
        long allocation = 0;
        while (try_failing_in_cell(&settings, procedures[i], allocation))
            allocation++;
        cr_assert_gt(allocation, 5);
    }
}

/* A failure must leave the cell and the ports as they were, and the request must work the next time. */
static bool try_failing_on_channel(const struct settings *settings, enum procedure procedure, long allocation)
{
    struct event_base *base = event_base_new();
    struct arena arena = {.limit = 1 << 20};
    struct error error;
    struct service *service = service_start(base, settings, &error);
    cr_assert_not_null(service, "%s", error.text);
    ask(service, encoded(PROCEDURE_CELL_SETUP, &arena));
    if (procedure != PROCEDURE_CHANNEL_SETUP)
        ask(service, encoded(PROCEDURE_CHANNEL_SETUP, &arena));
    struct bytes pdu = encoded(procedure, &arena);
    const struct subject *subject = service->executor->state.cells.by_id[1001];
    uint64_t revision = subject->cell->revision, ports = fp_ports_counters(service->executor->bearer_ports)->open;

    allocations_left = allocation;
    ask(service, pdu);
    bool was_reached = allocations_left < 0;
    allocations_left = -1;
    if (last_outcome != OUTCOME_SUCCESS) {
        cr_assert_eq(subject->cell->revision, revision);
        cr_assert_eq(fp_ports_counters(service->executor->bearer_ports)->open, ports);
        ask(service, pdu);
    }
    cr_assert_eq(last_outcome, OUTCOME_SUCCESS, "%s, allocation %ld", procedure_names[procedure], allocation);
    cr_assert_eq(subject->cell->revision, revision + 1);
    service_stop(service);
    event_base_free(base);
    arena_free(&arena);
    return was_reached;
}

Test(out_of_memory, common_channels_and_system_information)
{
    static const enum procedure procedures[] = {PROCEDURE_CHANNEL_SETUP, PROCEDURE_CHANNEL_RECONFIGURATION,
                                                PROCEDURE_CHANNEL_DELETION, PROCEDURE_SYSTEM_INFORMATION};
    struct settings settings = quiet_settings(NULL);
    for (size_t i = 0; i < COUNT_OF(procedures); i++) {
        long allocation = 0;
        while (try_failing_on_channel(&settings, procedures[i], allocation))
            allocation++;
        cr_assert_gt(allocation, 5);
    }
}

/*
 * Any request that clause 10 lets through, against contexts and cells in each state. What is accepted must be readable
 * in any frame and survive the state file; and what a drift RNC accepts, its Node B must accept with the same coding.
 */
#include "server/procedures/procedures.h"

#include "asn1/pdu.h"
#include "rnc/operations/operation.h"
#include "server/procedures/legs.h"
#include "server/state/cell_channels.h"
#include "server/store/record.h"
#include "tests/fuzz/fuzz.h"

enum { NOW = 1000 };

static const struct node_b_address node_b = {.name = "node-b"};
static const struct cell drift_cells[] = {
    {.id = 1001, .flexible_hard_split = true, .is_listed = true, .node_b = 1},
    {.id = 1002, .flexible_hard_split = true, .is_listed = true, .node_b = 1},
    {.id = 1003, .is_listed = true},
};
static const struct cells at_drift = {{drift_cells, COUNT_OF(drift_cells)}, {&node_b, 1}}, at_node_b;
static struct settings settings;
static const struct node_state node;
static struct cell_table drift_table, node_b_table;

struct nodes {
    const struct context *asked, *behind; /* the second is the Node B's, behind a drift RNC */
    struct arena *arena;
};

static struct channel_coding coding_of(const struct context *context, const struct link *link, int64_t frame)
{
    struct link_state state = link_state_at(context, link, frame);
    struct channel_coding coding = {0};
    link_power(&state);
    for (enum direction direction = 0; direction < DIRECTION_COUNT; direction++) {
        for (size_t i = 0; i < state.config->cctrchs[direction].count; i++) {
            coding = link_coding(&state, direction, &state.config->cctrchs[direction].items[i]);
            REQUIRE(!coding.frame_bits || tfci_format_check(&coding.format) == TFCI_OK);
        }
    }
    return coding;
}

/* Whatever the clock proposes must be fit to send. */
static void check_outbox(struct proposal proposal, struct arena *arena)
{
    REQUIRE(!proposal.fault.cause);
    for (const struct outgoing *message = proposal.outbox; message; message = message->next)
        REQUIRE(pdu_encode_request(&message->request, arena, &(struct bytes){0}, &(struct error){0}));
}

static void check(const struct nodes *nodes)
{
    struct record record;
    REQUIRE(context_record_pack(nodes->asked, &at_drift, nodes->arena, &record));
    for (size_t i = 0; i < record.config_count; i++) {
        struct bytes packed;
        REQUIRE(config_record_pack(record.configs[i], nodes->arena, &packed));
        record.configs[i] = config_record_unpack(packed, nodes->arena);
        REQUIRE(record.configs[i] && config_record_is_sound(record.configs[i], nodes->arena));
    }
    const struct context *context = context_record_unpack(&record, &at_drift, nodes->arena, &(bool){0});
    REQUIRE(context && context_record_is_sound(context));
    struct node_view later = {.settings = &settings, .node = &node, .now = NOW + 400, .arena = nodes->arena};
    if (context->measuring)
        check_outbox(tick_context(context, &later), nodes->arena);
    for (const struct link *link = context->links; link < context->links + context->link_count; link++) {
        for (int64_t frame = NOW; frame < NOW + 400; frame += 131) {
            struct tfci_format ours = coding_of(context, link, frame).format;
            if (link->node_b) {
                struct tfci_format theirs =
                    coding_of(nodes->behind, context_link(nodes->behind, link->rl), frame).format;
                REQUIRE(memcmp(&ours, &theirs, sizeof ours) == 0);
            }
        }
    }
}

static const struct context *applied(const struct context *before, struct proposal proposal)
{
    if (!proposal.context)
        return before;
    proposal.context->id = 1;
    return proposal.context->link_count ? proposal.context : NULL;
}

/* False if NBAP cannot carry it, or the Node B refuses it for a reason that a drift RNC passes on. */
static bool forward(struct nodes *nodes, const struct leg *leg)
{
    struct request request;
    struct bytes pdu;
    REQUIRE(leg_request(leg, &request));
    if (request.header.procedure == PROCEDURE_UNKNOWN)
        return true;
    struct received *received = ARENA_NEW(nodes->arena, struct received);
    if (!pdu_encode_request(&request, nodes->arena, &pdu, &(struct error){0}))
        return false;
    pdu_receive(PROTOCOL_NBAP, pdu, &(struct pdu_options){0}, nodes->arena, received);
    REQUIRE(received->verdict == RECEIVED_REQUEST);
    struct proposal proposal = procedure_propose(
        nodes->behind, &received->request,
        &(struct node_view){
            .settings = &settings, .cells = &node_b_table, .node = &node, .now = NOW, .arena = nodes->arena});
    if (proposal.fault.cause)
        fprintf(stderr, "the Node B refuses: %s\n", proposal.fault.reason);
    REQUIRE(!proposal.fault.cause);
    nodes->behind = applied(nodes->behind, proposal);
    return true;
}

static void check_reply(const struct reply_source *source)
{
    if (!procedure_has_response(source->request->header.procedure))
        return;
    struct reply reply;
    struct bytes pdu;
    struct error error;
    REQUIRE(procedure_reply(source, &reply));
    reply.peer_context = reply.rnc = some(1);
    if (!pdu_encode_reply(&reply, source->view->arena, &pdu, &error))
        fprintf(stderr, "%s\n", error.text), abort();
}

static void run(struct nodes *nodes, const struct request *request)
{
    bool is_drift = request->header.protocol == PROTOCOL_RNSAP;
    struct node_view view = {.settings = &settings,
                             .cells = is_drift ? &drift_table : &node_b_table,
                             .node = &node,
                             .now = NOW,
                             .arena = nodes->arena};
    struct proposal proposal = procedure_propose(nodes->asked, request, &view);
    if (proposal.fault.cause)
        return;
    const struct context *after = applied(nodes->asked, proposal);
    check_reply(&(struct reply_source){nodes->asked, request, &proposal, .view = &view});
    bool involves_node_b = proposal.context && (context_has_node_bs(nodes->asked) || context_has_node_bs(after));
    if (involves_node_b && !forward(nodes, &(struct leg){nodes->asked, proposal.context, request, 1, nodes->arena}))
        return;
    nodes->asked = after;
    if (after)
        check(nodes);
}

static void run_planned(struct nodes *nodes, enum protocol protocol, enum procedure procedure, const struct plan *plan)
{
    struct request *request = ARENA_NEW(nodes->arena, struct request);
    struct call call = {.protocol = protocol, .peer_context = 1001, .link_count = 1, .radio.count = 6};
    REQUIRE(operation_request(&call, procedure, plan, nodes->arena, request, &(struct error){0}));
    run(nodes, request);
}

static void try_in_each_state(const struct request *request, struct arena *arena)
{
    enum protocol protocol = request->header.protocol;
    struct plan plain = DEFAULT_PLAN, split = DEFAULT_PLAN, later = DEFAULT_PLAN;
    split.split = PLAN_HARD_SPLIT;
    split.patterns = (struct planned_patterns){1, {{1, 4, 7, .tgpl1 = 4, .ul_method = some(0)}}};
    later.cfn = 9;
    for (int steps = 0; steps < 4; steps++) {
        struct nodes nodes = {.arena = arena};
        if (steps)
            run_planned(&nodes, protocol, PROCEDURE_SETUP, steps == 1 ? &plain : &split);
        if (steps == 3)
            run_planned(&nodes, protocol, PROCEDURE_PREPARE, &plain);
        run(&nodes, request);
        run_planned(&nodes, protocol, PROCEDURE_COMMIT, &later);
    }
}

/* A request about the node or a cell. A cell that it changes must fit the state file. */
static void run_on_cell(struct subject *cell, const struct request *request, struct arena *arena)
{
    struct node_view view = {.settings = &settings, .cells = &node_b_table, .node = &node, .now = NOW, .arena = arena};
    bool is_about_cell = procedure_subject(request->header.procedure) == SUBJECT_CELL;
    const void *value = is_about_cell ? cell->value : &node;
    struct proposal proposal = procedure_propose(value, request, &view);
    if (proposal.fault.cause)
        return;
    check_reply(&(struct reply_source){value, request, &proposal, .view = &view});
    if (is_about_cell && proposal.cell) {
        REQUIRE(cell_record_pack(proposal.cell, arena, &(struct record){0}));
        REQUIRE(cell_channels_are_sound(proposal.cell, arena));
        cell->cell = proposal.cell;
        REQUIRE(measuring_is_sound(&proposal.cell->measuring, false));
        view.now += 400;
        check_outbox(tick_cell(proposal.cell, &view), arena);
    }
}

/* Before the cell is set up, after that, and once it has the usual channels too. Each result must fit an audit. */
static void try_on_cell(const struct request *request, struct arena *arena)
{
    struct subject *cell = cell_table_add(&node_b_table, request->cell_id.value);
    struct plan plan = DEFAULT_PLAN;
    plan.cell.id = request->cell_id.value;
    struct request setup, sccpch, prach, audit = {.header.procedure = PROCEDURE_AUDIT};
    REQUIRE(cell &&
            operation_request(&(struct call){0}, PROCEDURE_CELL_SETUP, &plan, arena, &setup, &(struct error){0}));
    REQUIRE(operation_request(&(struct call){0}, PROCEDURE_CHANNEL_SETUP, &plan, arena, &sccpch, &(struct error){0}));
    plan.channel.type = PLAN_PRACH;
    REQUIRE(operation_request(&(struct call){0}, PROCEDURE_CHANNEL_SETUP, &plan, arena, &prach, &(struct error){0}));
    const struct request *sequence[] = {request, &audit, &setup, request, &sccpch, &prach, request, &audit};
    for (size_t i = 0; i < COUNT_OF(sequence); i++)
        run_on_cell(cell, sequence[i], arena);
    cell_table_remove(&node_b_table, cell);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    settings = settings_default();
    if (!drift_table.count)
        REQUIRE(cell_table_seed(&drift_table, &at_drift, true) && cell_table_seed(&node_b_table, &at_node_b, true));
    for (enum protocol protocol = 0; protocol < PROTOCOL_COUNT; protocol++) {
        struct arena arena = {.limit = 256 << 20};
        struct received received;
        pdu_receive(protocol, (struct bytes){data, size}, &(struct pdu_options){0}, &arena, &received);
        bool is_request = received.verdict == RECEIVED_REQUEST;
        bool is_about_one = !request_is_for_all_contexts(&received.request);
        if (is_request && is_about_one && procedure_subject(received.request.header.procedure) == SUBJECT_CONTEXT)
            try_in_each_state(&received.request, &arena);
        else if (is_request)
            try_on_cell(&received.request, &arena);
        arena_free(&arena);
    }
    return 0;
}

/* Random procedures against a model that keeps every link's state for every frame in a plain array. */
#include <criterion/criterion.h>

#include "server/store/record.h"
#include "tests/unit/server/ue.h"

enum { RLS = 3, FRAMES = 40000, STEPS = 1500 };

struct frame_state {
    int count;
    int new_tfci_po; /* what takes effect in this very frame, or 0 */
};

/* A power update, and the frame in which the last link reaches it. */
struct update {
    int64_t sent_in, cfn, until;
    int tfci_po;
};

struct model {
    bool exists[RLS];
    int64_t since[RLS];
    struct frame_state frames[RLS][FRAMES];
    int prepared_count; /* 0 if nothing is prepared */
    int64_t committed_until;
    struct update updates[STEPS]; /* all of this context's, in their order */
    size_t update_count;
};

static const uint8_t frame_offsets[RLS] = {0, 3, 200};

static int64_t next_with_cfn(unsigned rl, int64_t from, int64_t cfn)
{
    while ((from - frame_offsets[rl]) % 256 != cfn)
        from++;
    return from;
}

/* Returns the last frame in which a link switches. A CFN of UNSET means at once. */
static int64_t change(struct model *model, int64_t from, int64_t cfn, int count)
{
    int64_t last = from;
    for (unsigned rl = 0; rl < RLS; rl++) {
        int64_t first = cfn == UNSET ? from : next_with_cfn(rl, from, cfn);
        for (int64_t frame = first; model->exists[rl] && frame < FRAMES; frame++) {
            model->frames[rl][frame].count = count;
            last = MAX(last, first);
        }
    }
    return last;
}

/* While any link waits for an update, a new link waits for its own CFN too. Otherwise it has it by the last link's. */
static void pass_update(struct model *model, struct update *update, unsigned rl, bool is_waiting)
{
    int64_t frame = update->cfn == UNSET ? update->sent_in : next_with_cfn(rl, update->sent_in, update->cfn);
    if (is_waiting)
        update->until = MAX(update->until, frame);
    model->frames[rl][MIN(frame, update->until)].new_tfci_po = update->tfci_po;
}

static void update_power(struct model *model, int64_t now, int64_t cfn, int tfci_po)
{
    struct update *update = &model->updates[model->update_count++];
    *update = (struct update){now, cfn, now, tfci_po};
    for (unsigned rl = 0; rl < RLS; rl++)
        if (model->exists[rl])
            pass_update(model, update, rl, true);
}

static int first_link(const struct model *model)
{
    for (int rl = 0; rl < RLS; rl++)
        if (model->exists[rl])
            return rl;
    return -1;
}

static void add(struct model *model, unsigned rl, int64_t now, int count)
{
    model->exists[rl] = true;
    model->since[rl] = now;
    for (int64_t frame = 0; frame < FRAMES; frame++)
        model->frames[rl][frame] = (struct frame_state){.count = count};
    for (size_t i = 0; i < model->update_count; i++)
        pass_update(model, &model->updates[i], rl, model->updates[i].until > now);
}

/* Returns whether the request should be accepted. */
static bool expect(struct model *model, enum procedure procedure, const struct plan *plan, int64_t now)
{
    unsigned rl = plan->rls.items[0];
    bool is_active = !model->prepared_count && now >= model->committed_until;
    int prepared = model->prepared_count, known = first_link(model);
    if (procedure == PROCEDURE_SETUP) {
        model->prepared_count = 0;
        model->committed_until = 0;
        model->update_count = 0;
        add(model, rl, now, (int)plan->count);
    } else if (procedure == PROCEDURE_DELETION) {
        model->exists[rl] = false;
    } else if (procedure == PROCEDURE_CANCEL || procedure == PROCEDURE_COMMIT) {
        model->prepared_count = 0;
        if (procedure == PROCEDURE_COMMIT && prepared)
            model->committed_until = change(model, now + 1, plan->cfn, prepared);
        return procedure == PROCEDURE_CANCEL || prepared;
    } else if (!is_active || (procedure == PROCEDURE_ADDITION && model->exists[rl])) {
        return false;
    } else if (procedure == PROCEDURE_ADDITION) {
        add(model, rl, now, model->frames[known][now].count);
    } else if (procedure == PROCEDURE_PREPARE) {
        model->prepared_count = (int)plan->count;
    } else {
        change(model, now, UNSET, (int)plan->count);
    }
    return true;
}

static void take_step(struct ue *ue, struct model *model, uint64_t *seed)
{
    enum procedure procedure = first_link(model) < 0 ? PROCEDURE_SETUP : PROCEDURE_ADDITION + draw(seed, 6);
    unsigned rl = draw(seed, RLS);
    struct plan plan = DEFAULT_PLAN;
    plan.count = 1 + draw(seed, 300);
    plan.cfn = draw(seed, 256);
    plan.rls = (struct number_list){procedure <= PROCEDURE_DELETION, {rl}}; /* a reconfiguration is for all */
    plan.frame_offsets = (struct number_list){1, {frame_offsets[rl]}};

    if (procedure != PROCEDURE_SETUP && draw(seed, 4) == 0) {
        struct power_update update = {.cfn = {draw(seed, 2) == 0, (int32_t)plan.cfn},
                                      .tfci_po = some(1 + draw(seed, 127))};
        struct node_view view = ue_view(ue);
        ue_apply(ue, power_propose_update(ue->context, &update, &view));
        update_power(model, ue->now, value_or(update.cfn, UNSET), update.tfci_po.value);
    } else {
        bool accepted = expect(model, procedure, &plan, ue->now);
        cr_assert_eq(ue_run(ue, procedure, &plan) == CAUSE_NONE, accepted, "%s", procedure_names[procedure]);
    }
}

static void compare(const struct context *context, const struct model *model, int64_t now)
{
    for (unsigned rl = 0; rl < RLS; rl++) {
        const struct link *link = context_link(context, rl);
        cr_assert_eq(link != NULL, model->exists[rl]);
        if (!link || !context)
            continue;
        int64_t first = MAX(MAX(model->since[rl], context->horizon), now - 300);
        int tfci_po = 0;
        for (int64_t frame = first; frame >= 0 && !tfci_po; frame--)
            tfci_po = model->frames[rl][frame].new_tfci_po;
        for (int64_t frame = first; frame < now + 300; frame++) {
            struct link_state state = link_state_at(context, link, frame);
            struct frame_state wanted = model->frames[rl][frame];
            tfci_po = wanted.new_tfci_po ? wanted.new_tfci_po : tfci_po;
            if ((int)state.config->cctrchs[DOWNLINK].items[0].tfcs.count != wanted.count ||
                (int)link_power(&state).tfci_po != tfci_po)
                cr_assert_fail("RL %u differs %lld frames from now", rl, (long long)(frame - now));
        }
    }
}

/* What is compared has been through the state file's format, so that is checked too. */
static const struct context *stored_and_read(struct ue *ue)
{
    static const struct cells no_cells;
    struct record record;
    cr_assert(context_record_pack(ue->context, &no_cells, &ue->arena, &record));
    for (size_t i = 0; i < record.config_count; i++) {
        struct bytes packed;
        cr_assert(config_record_pack(record.configs[i], &ue->arena, &packed));
        record.configs[i] = config_record_unpack(packed, &ue->arena);
    }
    const struct context *read = context_record_unpack(&record, &no_cells, &ue->arena, &(bool){0});
    cr_assert(read && context_record_is_sound(read));
    record.message.size--;
    cr_assert_null(context_record_unpack(&record, &no_cells, &ue->arena, &(bool){0}));
    return read;
}

Test(model, a_seeded_sequence_of_procedures_agrees_with_it)
{
    static struct model model;
    uint64_t seed = 2026;
    struct ue ue = ue_new(PROTOCOL_NBAP);
    ue.now = 300;
    for (int step = 0; step < STEPS && ue.now < FRAMES - 600; step++) {
        take_step(&ue, &model, &seed);
        compare(ue.context ? stored_and_read(&ue) : NULL, &model, ue.now);
        ue.now += draw(&seed, 10) ? draw(&seed, 3) : draw(&seed, 300);
    }
    ue_free(&ue);
}

Test(model, history_is_bounded_however_fast_changes_come)
{
    struct ue ue = ue_new(PROTOCOL_NBAP);
    struct plan plan = DEFAULT_PLAN;
    ue_run(&ue, PROCEDURE_SETUP, &plan);
    for (int i = 0; i < 500; i++, ue.now++) {
        plan.count = 1 + i % 6;
        cr_assert_eq(ue_run(&ue, PROCEDURE_RECONFIGURATION, &plan), CAUSE_NONE);
    }
    cr_assert_eq(ue.context->epoch_count, HISTORY_EPOCHS + 1);
    cr_assert_eq(timeline_oldest_frame(ue.context, ue.now), ue.now - HISTORY_EPOCHS - 1);
    cr_assert_leq(ue.pool.by_address.count, 7, "like configurations are shared");
    ue_free(&ue);
}

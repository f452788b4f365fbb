#include "asn1/clause10.h"

#include "asn1/map/conditions.h"
#include "asn1/map/reader.h"

/* The bounds of Criticality Diagnostics (TS 25.433 9.2.1.17). */
enum { MAX_DIAGNOSES = 256, MAX_REPETITION = 255 };

/* An IE that is being checked, among those that it shares a container or a list with. */
struct level {
    const struct level *outer;
    const struct value *siblings;
    size_t index;
    const char *strange; /* the first field in it with a value from beyond an extension mark */
};

struct checker {
    const struct grammar *grammar;
    const struct ie_rule *body_rules;
    bool skip_unsupported;
    struct arena *arena;
    struct ie_diagnosis *diagnoses;
    size_t diagnosis_count;
    /* The first fault of each kind. Where there are several kinds, the one named first here is reported. */
    struct fault falsely_constructed, rejected, useless;
};

#define NOTE(checker, kind, code, ...)                                                                                 \
    ((checker)->kind.cause ? (void)0 : (void)((checker)->kind = FAULT((checker)->arena, code, __VA_ARGS__)))

static void check_value(struct checker *checker, struct level *level, struct ie_scope scope, struct value *value);

static const struct ie *ie_at(const struct level *level)
{
    return level->siblings[level->index].ie;
}

static int32_t occurrences(const struct value *siblings, size_t count, uint16_t id)
{
    int32_t found = 0;
    for (size_t i = 0; i < count && found < MAX_REPETITION; i++)
        found += siblings[i].ie->id == id;
    return found;
}

static int32_t repetition_of(const struct level *level)
{
    return occurrences(level->siblings, level->index + 1, ie_at(level)->id);
}

/* Adds an item to the diagnostics, with the IEs around it as its message structure. */
static void diagnose(struct checker *checker, const struct level *outer, struct ie_diagnosis diagnosis)
{
    if (!checker->diagnoses)
        checker->diagnoses = ARENA_ARRAY(checker->arena, struct ie_diagnosis, MAX_DIAGNOSES);
    for (const struct level *level = outer; level; level = level->outer)
        diagnosis.path.count++;
    struct ie_step *steps = ARENA_ARRAY(checker->arena, struct ie_step, diagnosis.path.count);
    if (!checker->diagnoses || !steps)
        return;
    diagnosis.path.items = steps;
    steps += diagnosis.path.count;
    for (const struct level *level = outer; level; level = level->outer)
        *--steps = (struct ie_step){ie_at(level)->id, some(repetition_of(level))};
    checker->diagnoses[checker->diagnosis_count++] = diagnosis;
}

static bool is_reported(const struct checker *checker, enum criticality criticality)
{
    return criticality != CRITICALITY_IGNORE && checker->diagnosis_count < MAX_DIAGNOSES;
}

static const char *why_not_understood(struct checker *checker, const struct level *level)
{
    const struct ie *ie = ie_at(level);
    if (ie->rule)
        return arena_printf(checker->arena, "(%s) has a value of %s that is not understood", ie->rule->title,
                            level->strange);
    const struct feature *feature = rules_find_feature(checker->grammar, ie->id);
    return feature ? arena_printf(checker->arena, "is for %s, which is not supported", feature->name)
                   : "is not understood";
}

/* 10.3.4.2: the criticality that came with the IE decides. */
static void not_understood(struct checker *checker, const struct level *level)
{
    struct ie *ie = level->siblings[level->index].ie;
    ie->passed_over = true;
    if (!ie->rule && checker->skip_unsupported && rules_find_feature(checker->grammar, ie->id))
        return;
    if (ie->criticality == CRITICALITY_REJECT)
        NOTE(checker, rejected, CAUSE_ABSTRACT_SYNTAX_REJECT, "IE %u %s, and its criticality is reject", ie->id,
             why_not_understood(checker, level));
    if (is_reported(checker, ie->criticality))
        diagnose(checker, level->outer,
                 (struct ie_diagnosis){
                     .id = ie->id, .criticality = ie->criticality, .repetition = some(repetition_of(level))});
}

/* 10.3.5: our own table's criticality decides. `earlier` is how many items of a list came before. */
static void missing(struct checker *checker, const struct level *outer, const struct ie_rule *rule, size_t earlier)
{
    if (rule->criticality == CRITICALITY_REJECT)
        NOTE(checker, rejected, CAUSE_ABSTRACT_SYNTAX_REJECT, "IE %u (%s) is missing", rule->id, rule->title);
    if (is_reported(checker, rule->criticality))
        diagnose(checker, outer,
                 (struct ie_diagnosis){.id = rule->id,
                                       .criticality = rule->criticality,
                                       .repetition = some((int64_t)MIN(earlier, MAX_REPETITION)),
                                       .missing = true});
}

static void check_ie(struct checker *checker, const struct level *outer, const struct value *siblings, size_t index)
{
    struct level level = {outer, siblings, index, NULL};
    struct ie *ie = siblings[index].ie;
    if (ie->rule)
        check_value(checker, &level, (struct ie_scope){NULL, ie->rule->field}, &ie->value);
    if (!ie->rule || level.strange)
        not_understood(checker, &level);
}

/* An IE that stands alone, as a member or as an item of a list, where only one id belongs. */
static void check_wrapped(struct checker *checker, const struct level *outer, struct ie_scope scope,
                          const struct value *siblings, size_t index)
{
    check_ie(checker, outer, siblings, index);
    const struct ie_rule *rule = rules_find_field(scope.rules, scope.place);
    if (rule && !siblings[index].ie->rule)
        missing(checker, outer, rule, index);
}

static bool is_usable(const struct value *value)
{
    if (!value || value->type->kind != KIND_LIST)
        return value != NULL;
    for (size_t i = 0; i < reader_count(value); i++)
        if (reader_item(value, i))
            return true;
    return false;
}

/* The first of the container's first `count` IEs that has this rule, or NULL. */
static const struct ie *find_ie(const struct value *container, size_t count, const struct ie_rule *rule)
{
    for (size_t i = 0; i < count; i++)
        if (container->items[i].ie->rule == rule)
            return container->items[i].ie;
    return NULL;
}

/* 10.3.6: the IE at `index` should not follow one with the rule `last`. */
static void out_of_order(struct checker *checker, const struct value *container, size_t index,
                         const struct ie_rule *last)
{
    const struct ie *ie = container->items[index].ie;
    if (checker->falsely_constructed.cause)
        return;
    if (find_ie(container, index, ie->rule))
        NOTE(checker, falsely_constructed, CAUSE_FALSELY_CONSTRUCTED, "IE %u (%s) is repeated", ie->id,
             ie->rule->title);
    else
        NOTE(checker, falsely_constructed, CAUSE_FALSELY_CONSTRUCTED, "IE %u (%s) must come before IE %u (%s)", ie->id,
             ie->rule->title, last->id, last->title);
}

static void check_container(struct checker *checker, const struct level *outer, struct ie_scope scope,
                            const struct value *container)
{
    /* Only the IEs that we know count for order. */
    const struct ie_rule *last = NULL;
    size_t count = reader_count(container);
    for (size_t i = 0; i < count; i++) {
        check_ie(checker, outer, container->items, i);
        const struct ie_rule *rule = container->items[i].ie->rule;
        if (!rule)
            continue;
        if (last && rule <= last)
            out_of_order(checker, container, i, last);
        last = rule;
    }
    for (const struct ie_rule *rule = scope.rules; rule && rule->place; rule++) {
        if (rule->place != scope.place || rule->presence == OPTIONAL)
            continue;
        const struct ie *ie = find_ie(container, count, rule);
        if (!ie)
            missing(checker, outer, rule, 0);
        if (rule->presence == ESSENTIAL && (!ie || ie->passed_over || !is_usable(&ie->value)))
            NOTE(checker, useless, CAUSE_SEMANTIC, "nothing can be done without IE %u (%s), which is %s", rule->id,
                 rule->title, ie ? "not understood" : "missing");
    }
}

/* A conditional member has no id or criticality of its own, so the IE that holds it answers for it. */
static void check_conditions(struct checker *checker, struct level *level, const struct value *record)
{
    const struct condition *condition = condition_of(record->type);
    if (!condition || !level)
        return;
    bool wanted = condition_holds(condition, record), present = reader_get(record, condition->member) != NULL;
    if (wanted == present)
        return;
    const struct ie *ie = ie_at(level);
    const char *name = field_names[condition->member];
    if (present) {
        NOTE(checker, falsely_constructed, CAUSE_FALSELY_CONSTRUCTED, "IE %u (%s) has %s, which goes only with %s",
             ie->id, ie->rule->title, name, condition->text);
        return;
    }
    if (ie->rule->criticality == CRITICALITY_REJECT)
        NOTE(checker, rejected, CAUSE_ABSTRACT_SYNTAX_REJECT, "IE %u (%s) lacks %s, which must go with %s", ie->id,
             ie->rule->title, name, condition->text);
    if (is_reported(checker, ie->rule->criticality))
        missing(checker, level->outer, ie->rule, (size_t)repetition_of(level) - 1);
}

/* Nothing can be wrong with a plain value within its root, and most are such. */
static inline bool needs_checking(const struct value *value)
{
    const struct type *type = value->type;
    return type && (type->kind >= KIND_RECORD || value->number < type->min || value->number > type->max);
}

static void check_record(struct checker *checker, struct level *level, struct value *record)
{
    const struct ie_rule *rules = rules_within(checker->grammar, checker->body_rules, record->type);
    for (size_t i = 0; i < record->type->count; i++)
        if (needs_checking(&record->items[i]))
            check_value(checker, level, (struct ie_scope){rules, record->type->members[i].field}, &record->items[i]);
    check_conditions(checker, level, record);
}

static void check_list(struct checker *checker, struct level *level, struct ie_scope scope, struct value *list)
{
    if (value_is_container(list->type)) {
        check_container(checker, level, scope, list);
        return;
    }
    scope = rules_of_items(checker->grammar, list->type, scope);
    for (size_t i = 0; i < reader_count(list); i++) {
        if (list->type->element->kind == KIND_IE)
            check_wrapped(checker, level, scope, list->items, i);
        else
            check_value(checker, level, scope, &list->items[i]);
    }
}

static void check_value(struct checker *checker, struct level *level, struct ie_scope scope, struct value *value)
{
    const struct type *type = value->type;
    bool strange = false;
    switch (type->kind) {
    case KIND_INTEGER:
        strange = value->number < type->min || value->number > type->max;
        break;
    case KIND_ENUMERATED:
        strange = value->number >= type->count;
        break;
    case KIND_CHOICE:
        /* Every release adds causes, and a failure is one whatever its cause. */
        if (scope.place == F_cause)
            break;
        strange = value->number >= type->count;
        if (!strange && needs_checking(value->items))
            check_value(checker, level, rules_of_alternative(checker->grammar, type, value->number), value->items);
        break;
    case KIND_RECORD:
        check_record(checker, level, value);
        break;
    case KIND_LIST:
        check_list(checker, level, scope, value);
        break;
    case KIND_IE:
        check_wrapped(checker, level, scope, value, 0);
        break;
    default:
        break;
    }
    if (strange && level && !level->strange)
        level->strange = field_names[scope.place];
}

struct fault clause10_check(struct tree *tree, bool skip_unsupported, struct arena *arena,
                            struct diagnostics *diagnostics)
{
    struct checker checker = {
        .grammar = grammar_of(tree->protocol),
        .body_rules = tree->rules,
        .skip_unsupported = skip_unsupported,
        .arena = arena,
    };
    check_record(&checker, NULL, &tree->body);
    diagnostics->ies.items = checker.diagnoses;
    diagnostics->ies.count = checker.diagnosis_count;
    if (checker.falsely_constructed.cause)
        return checker.falsely_constructed;
    return checker.rejected.cause ? checker.rejected : checker.useless;
}

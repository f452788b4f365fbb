#include <string.h>

#include "client/scenario/scenario.h"

enum { LONGEST_VALUE = 1 << 20, LONGEST_NAME = 64 };

struct variables {
    const struct yaml_value *declared;
    const struct text_list *given;
    struct arena *arena;
};

const char *scenario_value_if_named(const char *assignment, const char *name)
{
    size_t length = strlen(name);
    return strncmp(assignment, name, length) == 0 && assignment[length] == '=' ? assignment + length + 1 : NULL;
}

static const char *value_of(const struct variables *variables, const char *name)
{
    const struct yaml_value *declared = variables->declared ? document_find(variables->declared, name) : NULL;
    const char *value = declared ? declared->text : NULL;
    for (size_t i = 0; declared && i < variables->given->count; i++)
        if (scenario_value_if_named(variables->given->items[i], declared->key))
            value = scenario_value_if_named(variables->given->items[i], declared->key);
    return value;
}

static bool expand(const struct variables *variables, const char *text, struct buffer *out, struct error *error)
{
    for (const char *start = strchr(text, '$'); start; start = strchr(text, '$')) {
        size_t length = strspn(start + 1, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-");
        bool is_dollar = start[1] == '$' || !length;
        char name[LONGEST_NAME];
        snprintf(name, sizeof name, "%.*s", (int)MIN(length, sizeof name - 1), start + 1);
        const char *value = is_dollar ? "$" : value_of(variables, name);
        if (!value)
            return FAIL(error, "$%s is not among the variables", name);
        buffer_printf(out, "%.*s%s", (int)(start - text), text, value);
        text = start + 1 + (start[1] == '$' ? 1 : length);
    }
    return buffer_printf(out, "%s", text) || FAIL(error, "the value is too long");
}

static bool substitute(const struct variables *variables, const struct yaml_value *yaml, struct error *error)
{
    FOR_EACH_CHILD (child, yaml)
        if (child != variables->declared && !substitute(variables, child, error))
            return false;
    if (!strchr(yaml->text, '$'))
        return true;
    struct buffer text = {.limit = LONGEST_VALUE};
    bool ok = expand(variables, yaml->text, &text, error);
    if (ok) /* the document is the scenario's own, in its arena */
        ((struct yaml_value *)yaml)->text = arena_printf(variables->arena, "%s", (const char *)text.data);
    else
        document_locate(yaml, error);
    buffer_free(&text);
    return ok;
}

bool scenario_substitute_variables(const struct yaml_value *document, const struct text_list *given,
                                   struct arena *arena, struct error *error)
{
    struct variables variables = {document_find(document, "variables"), given, arena};
    if (!variables.declared)
        return substitute(&variables, document, error);
    if (variables.declared->kind != VALUE_IS_MAPPING && variables.declared->kind != VALUE_IS_EMPTY)
        return FAIL_ON(variables.declared, error, "variables: expected lines of the form 'name: value'");
    FOR_EACH_CHILD (variable, variables.declared)
        if (variable->kind != VALUE_IS_SCALAR)
            return FAIL_ON(variable, error, "%s: a variable takes one value", variable->key);
    return substitute(&variables, document, error);
}

/* From a document's nodes to the values that option tables describe. */
#include "config/document.h"

enum { LONGEST_JOINED_VALUE = 64 << 10 };

static bool join(const struct node *node, struct arena *arena, const char **joined, struct error *error)
{
    struct buffer text = {.limit = LONGEST_JOINED_VALUE};
    bool flat = true;
    FOR_EACH_CHILD (child, node) {
        flat &= child->kind == NODE_SCALAR;
        buffer_printf(&text, "%s%s%s%s", child == node->first ? "" : ",", child->key ? child->key : "",
                      child->key ? "=" : "", child->text);
    }
    *joined = text.size ? arena_strndup(arena, (const char *)text.data, text.size) : "";
    bool fits = !text.failed && *joined;
    buffer_free(&text);
    return flat ? fits || FAIL(error, "the list is too long") : FAIL(error, "each item must be a single value");
}

static bool set_value(const struct node *node, const struct option_spec *spec, void *values, struct arena *arena,
                      struct error *error)
{
    if (node->kind == NODE_EMPTY)
        return FAIL(error, "needs a value");
    if (node->kind == NODE_SCALAR)
        return option_set(spec, values, node->text, error);

    bool one_by_one =
        spec->kind == OPTION_TEXTS || (spec->kind == OPTION_CUSTOM && node->first && node->first->kind == NODE_MAPPING);
    if (node->kind == NODE_LIST && one_by_one) {
        FOR_EACH_CHILD (item, node)
            if (!set_value(item, spec, values, arena, error))
                return false;
        return true;
    }
    if (spec->kind != OPTION_CUSTOM)
        return FAIL(error, "takes one value, not a %s", node->kind == NODE_LIST ? "list" : "mapping");
    const char *joined;
    return join(node, arena, &joined, error) && option_set(spec, values, joined, error);
}

bool node_set_option(const struct node *node, const char *name, const struct option_group *groups, void *values,
                     struct arena *arena, struct error *error)
{
    size_t base;
    const struct option_spec *spec = option_find(groups, name, &base);
    if (!spec) {
        const char *near = option_suggest(groups, name);
        return near ? FAIL_ON(node, error, "unknown key '%s'; did you mean '%s'?", name, near)
                    : FAIL_ON(node, error, "unknown key '%s'", name);
    }
    if (set_value(node, spec, (char *)values + base, arena, error))
        return true;
    error_prefix(error, "%s", name);
    node_locate(node, error);
    return false;
}

bool node_set_options(const struct node *mapping, const struct option_group *groups, void *values, struct arena *arena,
                      struct error *error)
{
    if (mapping->kind != NODE_MAPPING && mapping->kind != NODE_EMPTY)
        return FAIL_ON(mapping, error, "expected lines of the form 'key: value'");
    FOR_EACH_CHILD (entry, mapping)
        if (!node_set_option(entry, entry->key, groups, values, arena, error))
            return false;
    return true;
}

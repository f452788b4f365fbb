#include "client/scenario/edits.h"

#include "asn1/text/edit.h"
#include "client/cli/output.h"

/* Every scalar becomes a string, which stands for a number, a name or hex as its place asks. */
static json_t *to_json(const struct yaml_value *yaml)
{
    if (yaml->kind == VALUE_IS_SCALAR)
        return output_json_text(yaml->text);
    json_t *json = yaml->kind == VALUE_IS_LIST      ? json_array()
                   : yaml->kind == VALUE_IS_MAPPING ? json_object()
                                                    : json_null();
    FOR_EACH_CHILD (child, yaml) {
        if (child->key)
            json_object_set_new(json, child->key, to_json(child));
        else
            json_array_append_new(json, to_json(child));
    }
    return json;
}

static bool apply(struct runner *runner, struct tree *tree, enum edit_kind kind, const struct yaml_value *yaml)
{
    if (kind != EDIT_SET && yaml->kind != VALUE_IS_SCALAR)
        return FAIL_ON(yaml, &runner->error, "expected a field path, such as links[0].cellId");
    json_t *value = kind == EDIT_SET ? to_json(yaml) : NULL;
    bool ok = tree_edit(tree, kind, kind == EDIT_SET ? yaml->key : yaml->text, value, &runner->scratch, &runner->error);
    json_decref(value);
    if (!ok)
        document_locate(yaml, &runner->error);
    return ok;
}

static bool apply_section(struct runner *runner, struct tree *tree, const struct yaml_value *edits,
                          const struct yaml_value *section)
{
    static const char *const names[] = {[EDIT_SET] = "set", [EDIT_REMOVE] = "remove", [EDIT_REPEAT] = "repeat"};
    enum edit_kind kind = EDIT_SET;
    while (document_find(edits, names[kind]) != section)
        if (kind++ == EDIT_REPEAT)
            return FAIL_ON(section, &runner->error, "unknown key '%s'; an edit has set, remove and repeat",
                           section->key);
    if ((kind == EDIT_SET) != (section->kind == VALUE_IS_MAPPING))
        return FAIL_ON(section, &runner->error, "%s takes %s", names[kind],
                       kind == EDIT_SET ? "lines of the form 'path: value'" : "a field path, or a list of them");
    if (section->kind == VALUE_IS_SCALAR || section->kind == VALUE_IS_EMPTY)
        return apply(runner, tree, kind, section);
    FOR_EACH_CHILD (item, section)
        if (!apply(runner, tree, kind, item))
            return false;
    return true;
}

bool edits_apply(struct runner *runner, const struct yaml_value *edits, struct tree *tree)
{
    if (edits && edits->kind != VALUE_IS_MAPPING)
        return FAIL_ON(edits, &runner->error, "an edit has set, remove or repeat");
    for (const struct yaml_value *section = edits ? edits->first : NULL; section; section = section->next)
        if (!apply_section(runner, tree, edits, section))
            return false;
    return true;
}

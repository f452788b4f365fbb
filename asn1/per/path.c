#include "asn1/per/path.h"

#include <stdio.h>
#include <string.h>

static bool prepend(struct path *path, const char *step)
{
    struct path inner = *path;
    const char *dot = *inner.text && *inner.text != '[' ? "." : "";
    if (snprintf(path->text, sizeof path->text, "%s%s%s", step, dot, inner.text) >= (int)sizeof path->text)
        memcpy(path->text + sizeof path->text - sizeof "...", "...", sizeof "...");
    return false;
}

/* An IE is named as if it were a member of the record that holds its container. */
bool path_in_member(struct path *path, const struct member *member)
{
    return value_is_container(member->type) && *path->text ? false : prepend(path, field_names[member->field]);
}

bool path_in_list(struct path *path, const struct type *list, size_t index)
{
    char step[32];
    snprintf(step, sizeof step, "[%zu]", index);
    return value_is_container(list) ? false : prepend(path, step);
}

bool path_in_ie(struct path *path, const struct ie *ie)
{
    if (ie->rule)
        return rules_is_in_container(ie->rule) && prepend(path, field_names[ie->rule->field]);
    char step[32];
    snprintf(step, sizeof step, "ie%u", ie->id);
    return prepend(path, step);
}

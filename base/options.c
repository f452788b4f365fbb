#include "base/options.h"

#include <ctype.h>
#include <string.h>

#include "base/text.h"

static int folded(char character)
{
    return character == '_' ? '-' : tolower((unsigned char)character);
}

bool option_names_match(const char *a, const char *b)
{
    for (; folded(*a) == folded(*b); a++, b++)
        if (!*a)
            return true;
    return false;
}

static const struct option_spec *first_match(const struct option_group *groups, const char *name, size_t *base,
                                             bool (*matches)(const char *, const char *))
{
    for (const struct option_group *group = groups; group && group->specs; group++) {
        for (const struct option_spec *spec = group->specs; spec->name; spec++) {
            if (matches(name, spec->name)) {
                *base = group->offset;
                return spec;
            }
        }
    }
    return NULL;
}

const struct option_spec *option_find(const struct option_group *groups, const char *name, size_t *base)
{
    return first_match(groups, name, base, option_names_match);
}

const char *option_suggest(const struct option_group *groups, const char *name)
{
    const struct option_spec *spec = first_match(groups, name, &(size_t){0}, text_is_near);
    return spec ? spec->name : NULL;
}

static bool append_text(struct text_list *list, const char *text, struct error *error)
{
    if (list->count == OPTION_LIST_LIMIT)
        return FAIL(error, "given more than %d times", OPTION_LIST_LIMIT);
    list->items[list->count++] = text;
    return true;
}

bool option_set(const struct option_spec *spec, void *values, const char *text, struct error *error)
{
    void *field = (char *)values + spec->offset;
    switch (spec->kind) {
    case OPTION_FLAG:
        return text_to_bool(text, field, error);
    case OPTION_INTEGER:
        return text_to_integer(text, (int64_t)spec->min, (int64_t)spec->max, field, error);
    case OPTION_REAL:
        return text_to_real(text, spec->min, spec->max, field, error);
    case OPTION_KEYWORD:
        return text_to_keyword(text, spec->keywords, field, error);
    case OPTION_TEXT:
        *(const char **)field = text;
        return true;
    case OPTION_TEXTS:
        return append_text(field, text, error);
    case OPTION_CUSTOM:
        break;
    }
    return spec->parse(text, field, error);
}

bool option_each_item(const char *text, bool (*take)(char *item, void *field, struct error *error), void *field,
                      struct error *error)
{
    static const char separators[] = ", \t";
    text += strspn(text, separators);
    while (*text) {
        char item[128] = "";
        size_t length = strcspn(text, separators);
        if (length >= sizeof item)
            return FAIL(error, "an item is longer than %zu characters", sizeof item - 1);
        if (!take(memcpy(item, text, length), field, error))
            return false;
        text += length;
        text += strspn(text, separators);
    }
    return true;
}

struct pairs {
    const struct option_spec *specs;
    void *values;
};

static bool take_pair(char *name, void *field, struct error *error)
{
    const struct pairs *pairs = field;
    char *value = strchr(name, '=');
    if (!value)
        return FAIL(error, "'%s' is not NAME=VALUE", name);
    *value++ = '\0';
    const struct option_spec *spec = option_find((struct option_group[]){{pairs->specs, 0}, {0}}, name, &(size_t){0});
    if (!spec)
        return FAIL(error, "unknown name '%s'", name);
    return option_set(spec, pairs->values, value, error) || FAIL_AT(error, "%s", name);
}

bool option_set_pairs(const struct option_spec *specs, void *values, const char *text, struct error *error)
{
    return option_each_item(text, take_pair, &(struct pairs){specs, values}, error);
}

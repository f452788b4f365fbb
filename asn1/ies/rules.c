#include "asn1/ies/rules.h"

const struct ie_rule *rules_find_id(struct ie_scope scope, uint16_t id)
{
    for (const struct ie_rule *rule = scope.rules; rule && rule->place; rule++)
        if (rule->id == id && rule->place == scope.place)
            return rule;
    return NULL;
}

const struct ie_rule *rules_find_field(const struct ie_rule *rules, enum field field)
{
    for (const struct ie_rule *rule = rules; rule && rule->place; rule++)
        if (rule->field == field)
            return rule;
    return NULL;
}

const struct feature *rules_find_feature(const struct grammar *grammar, uint16_t id)
{
    for (const struct feature *feature = grammar->lacking; feature->name; feature++)
        for (const uint16_t *known = feature->ids; *known; known++)
            if (*known == id)
                return feature;
    return NULL;
}

#include "asn1/ies/rules.h"

const struct ie_rule *rule_of_id(struct ie_scope scope, uint16_t id)
{
    for (const struct ie_rule *rule = scope.rules; rule && rule->place; rule++)
        if (rule->id == id && rule->place == scope.place)
            return rule;
    return NULL;
}

const struct ie_rule *rule_of_field(const struct ie_rule *rules, enum field field)
{
    for (const struct ie_rule *rule = rules; rule && rule->place; rule++)
        if (rule->field == field)
            return rule;
    return NULL;
}

const struct feature *feature_of_id(const struct grammar *grammar, uint16_t id)
{
    for (const struct feature *feature = grammar->lacking; feature->name; feature++)
        for (const uint16_t *known = feature->ids; *known; known++)
            if (*known == id)
                return feature;
    return NULL;
}

const struct procedure_rule *procedure_of_code(const struct grammar *grammar, int64_t code, int64_t duplex)
{
    const struct procedure_rule *rule = grammar->procedures;
    while (rule->procedure && (rule->code != code || rule->duplex != duplex))
        rule++;
    return rule;
}

static bool fits(const struct procedure_rule *rule, const struct header *header)
{
    if (rule->procedure != header->procedure)
        return false;
    /* NBAP has a common and a dedicated error indication. */
    if (rule->procedure == PROCEDURE_ERROR_INDICATION)
        return header->protocol == PROTOCOL_RNSAP || rule->dedicated == header->wire.dedicated;
    return rule->duplex == DUPLEX_COMMON || header->tdd == (rule->duplex == DUPLEX_TDD);
}

const struct procedure_rule *procedure_to_send(const struct header *header)
{
    const struct procedure_rule *rule = grammar_of(header->protocol)->procedures;
    while (rule->procedure && !fits(rule, header))
        rule++;
    return rule;
}

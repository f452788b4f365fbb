/* Which IE may stand where: the standards' object sets, as tables. Decoding, clause 10 and building all read them. */
#pragma once

#include "asn1/schema.h"
#include "model/message.h"

enum presence {
    OPTIONAL,
    MANDATORY,
    ESSENTIAL, /* mandatory, and though its criticality says to carry on without it, nothing could be done */
};

enum ie_use {
    USED,
    UNUSED, /* understood, and of no consequence here */
};

/* A table of these is in the order that the IEs must come in, and ends with `{0}`. */
struct ie_rule {
    uint16_t place; /* the member that holds it: F_ies, F_extensions, its own field, or F_item in a list */
    uint16_t id;
    uint8_t criticality;
    uint8_t presence;
    uint8_t use;
    uint16_t field;    /* the name that it goes by, the same in both protocols */
    uint16_t type;     /* Utran_OpenType where we have no layout */
    const char *title; /* the standard's name */
};

enum duplex { DUPLEX_TDD, DUPLEX_FDD, DUPLEX_COMMON };

struct procedure_rule {
    enum procedure procedure;
    uint8_t code;
    uint8_t duplex;
    uint8_t criticality;
    bool dedicated;                                   /* NBAP's message discriminator */
    const struct ie_rule *messages[UNSUCCESSFUL + 1]; /* NULL for a kind that it does not have */
};

/* IEs of a feature that we lack, wherever they stand. The ids end with 0. */
struct feature {
    const char *name;
    const uint16_t *ids;
};

struct grammar {
    uint16_t envelope;                       /* its type */
    const struct procedure_rule *procedures; /* ends with PROCEDURE_UNKNOWN, whose IEs are those that name a context */
    const struct feature *lacking;           /* ends with `{0}` */
    const struct ie_rule *nested[TYPE_COUNT];
};

extern const struct grammar nbap_grammar, rnsap_grammar;

static inline const struct grammar *grammar_of(enum protocol protocol)
{
    return protocol == PROTOCOL_NBAP ? &nbap_grammar : &rnsap_grammar;
}

/* The rules that apply at one place. */
struct ie_scope {
    const struct ie_rule *rules; /* may be NULL */
    uint16_t place;
};

/* The rules for the IEs directly inside a type, or NULL. A body's depend on its message. */
static inline const struct ie_rule *rules_within(const struct grammar *grammar, const struct ie_rule *body_rules,
                                                 const struct type *type)
{
    return type == TYPE(Utran_Body) ? body_rules : grammar->nested[type - schema_types];
}

/* A list of wrapped items has a rule of its own; a container's are those of the record that holds it. */
static inline struct ie_scope scope_of_items(const struct grammar *grammar, const struct type *list,
                                             struct ie_scope outer)
{
    const struct ie_rule *own = grammar->nested[list - schema_types];
    return own ? (struct ie_scope){own, F_item} : outer;
}

static inline bool rule_is_in_container(const struct ie_rule *rule)
{
    return rule->place == F_ies || rule->place == F_extensions;
}

/* Each gives NULL if there is none such. */
const struct ie_rule *rule_of_id(struct ie_scope scope, uint16_t id);
const struct ie_rule *rule_of_field(const struct ie_rule *rules, enum field field);
const struct feature *feature_of_id(const struct grammar *grammar, uint16_t id);

/* Each gives the row of PROCEDURE_UNKNOWN if there is none such. */
const struct procedure_rule *procedure_of_code(const struct grammar *grammar, int64_t code, int64_t duplex);
const struct procedure_rule *procedure_to_send(const struct header *header);

/* Which IE may stand where: the standards' object sets, as tables. Decoding, clause 10 and building all read them. */
#pragma once

#include "asn1/schema/tables.h"
#include "model/message.h"

enum presence {
    OPTIONAL,
    MANDATORY,
    ESSENTIAL, /* mandatory, and the message is refused without it, even though its criticality is not reject */
};

enum ie_use {
    USED,
    UNUSED,  /* understood, and of no consequence here */
    REFUSED, /* it can be shown and built, but a receiver takes it for an unknown IE; it must be optional */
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

/* The IE tables of one procedure in one protocol. */
struct messages {
    const struct ie_rule *of_kind[UNSUCCESSFUL + 1]; /* NULL for a kind of message that it does not have */
};

/* IEs of a feature that we lack, wherever they stand. The ids end with 0. */
struct feature {
    const char *name;
    const uint16_t *ids;
};

struct grammar {
    enum protocol protocol;
    uint16_t envelope;                        /* the type of a whole PDU */
    const struct feature *lacking;            /* ends with `{0}` */
    const struct ie_rule *nested[TYPE_COUNT]; /* the table of each type that holds IEs */
};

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
static inline struct ie_scope rules_of_items(const struct grammar *grammar, const struct type *list,
                                             struct ie_scope outer)
{
    const struct ie_rule *own = grammar->nested[list - schema_types];
    return own ? (struct ie_scope){own, F_item} : outer;
}

static inline struct ie_scope rules_of_alternative(const struct grammar *grammar, const struct type *choice,
                                                   int64_t index)
{
    return (struct ie_scope){grammar->nested[choice - schema_types], choice->members[index].field};
}

static inline bool rules_is_in_container(const struct ie_rule *rule)
{
    return rule->place == F_ies || rule->place == F_extensions;
}

/* Each returns NULL if it finds nothing. */
const struct ie_rule *rules_find_id(struct ie_scope scope, uint16_t id);
const struct ie_rule *rules_find_field(const struct ie_rule *rules, enum field field);
const struct feature *rules_find_feature(const struct grammar *grammar, uint16_t id);

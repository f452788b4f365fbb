/*
 * Building a tree by name. IEs look like members, and get their id, criticality and order from the tables.
 *
 * Putting something where the type has no place for it gives NULL, and putting anything into NULL does nothing. So one
 * function can write the look-alike types of both protocols, and lack of memory needs one check, at the end.
 */
#pragma once

#include "asn1/map/binding.h"
#include "asn1/per/value.h"

struct writer {
    struct arena *arena;
    const struct grammar *grammar;
    const struct ie_rule *body_rules;
    struct bearer_address own_address;
    unsigned own_bearers;   /* how many have been given a port */
    const char *unsendable; /* the first thing that mattered and had no place */
};

/* Makes `value` an empty one of the type, and returns it. */
struct value *start_value(struct writer *writer, struct value *value, const struct type *type);

/* Gives a record's member or IE, empty if it is new, or chooses a choice's alternative. */
struct value *put(struct writer *writer, struct value *parent, enum field field);
/* The first of two names that the type has. */
struct value *put_either(struct writer *writer, struct value *parent, enum field first, enum field second);
struct value *put_number(struct writer *writer, struct value *parent, enum field field, int64_t number);
/* Does nothing if the number is absent. */
void put_maybe(struct writer *writer, struct value *parent, enum field field, struct maybe number);
/* `size` is in the string's own units. The data is copied. */
void put_string(struct writer *writer, struct value *parent, enum field field, const uint8_t *data, size_t size);
/* Gives a list that is to have `count` items, or NULL if that is 0. */
struct value *put_list(struct writer *writer, struct value *parent, enum field field, size_t count);
struct value *add_item(struct writer *writer, struct value *list);

bool has_place(const struct writer *writer, const struct value *parent, enum field field);
/* Whether there is a place that must be filled. */
bool is_mandatory(const struct writer *writer, const struct value *parent, enum field field);
/* Passes `value` on. If it is NULL the message cannot be sent, for want of a place for `what`. */
struct value *needed(struct writer *writer, struct value *value, const char *what);
/* Takes a record out of the body again if nothing was put into it. */
void drop_if_empty(struct value *body, enum field field);

void write_bound(struct writer *writer, struct value *record, const struct binding *bindings, const void *model);
/* Adds or removes the record's conditional member, as its condition asks. */
void meet_condition(struct writer *writer, struct value *record, int32_t usual);

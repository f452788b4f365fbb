#pragma once

#include <criterion/criterion.h>

#include "asn1/pdu.h"
#include "asn1/text/edit.h"

/* A RADIO LINK DELETION REQUEST: transaction 1, both context ids 1, link 0. */
#define DELETION "0018440419000003008f00020001002c0002000100d580060000ce800100"

/* Everything below lives in this arena, which each test has to itself. */
extern struct arena arena;
void free_arena(void);

struct bytes octets(const char *hex);
const char *hex_of(struct bytes bytes);

struct vector {
    const char *name, *outcome;
    enum protocol protocol;
    struct bytes pdu;
};

/* tests/vectors/signalling.jsonl, ending with a NULL name. */
const struct vector *vectors(void);
const struct vector *vector_named(const char *name);

/* A vector after edits, which end with NULL: "PATH=JSON" sets, "-PATH" removes, and "+PATH" repeats. */
struct bytes edited(const char *name, const char *const *edits);
#define EDITED(name, ...) edited(name, (const char *const[]){__VA_ARGS__, NULL})

struct received receive(enum protocol protocol, struct bytes pdu);
struct bytes encode_request(const struct request *request);
struct bytes encode_reply(const struct reply *reply);

/* How each procedure is sent in NBAP and RNSAP. model/procedures.h says what it is. */
#pragma once

#include "asn1/ies/rules.h"

enum { MAX_FORMS = 2 };

/* One way that a procedure appears in one protocol. */
struct procedure_form {
    uint8_t code;
    uint8_t duplex;
    bool dedicated;                  /* NBAP's message discriminator */
    const struct messages *messages; /* NULL if this form is not in use */
};

struct procedure_rule {
    enum procedure procedure;    /* PROCEDURE_UNKNOWN for one that is refused */
    const struct mapper *mapper; /* NULL for one that is refused */
    uint8_t criticality;
    /* A second form is for TDD, or for NBAP's other message discriminator. */
    struct procedure_form forms[PROTOCOL_COUNT][MAX_FORMS];
    bool reports_errors; /* its message counts as a reply, and an error in it is never answered (clause 10.5) */
};

struct procedure_match {
    const struct procedure_rule *rule;
    const struct procedure_form *form;
};

/* Where no row fits, these return one that is refused, and whose IEs are only those that name a context. */
struct procedure_match procedures_find_code(enum protocol protocol, int64_t code, int64_t duplex);
struct procedure_match procedures_find_header(const struct header *header);
struct procedure_match procedures_unknown(enum protocol protocol);

/* What is known of each protocol apart from its procedures. */
#pragma once

#include "asn1/ies/rules.h"

extern const struct grammar nbap_grammar, rnsap_grammar;

static inline const struct grammar *grammar_of(enum protocol protocol)
{
    return protocol == PROTOCOL_NBAP ? &nbap_grammar : &rnsap_grammar;
}

#include "asn1/grammar.h"

#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/index.h"

const struct grammar nbap_grammar = {PROTOCOL_NBAP, Nbap_Pdu, nbap_lacking_features, {NBAP_NESTED_TABLES}};
const struct grammar rnsap_grammar = {PROTOCOL_RNSAP, Rnsap_Pdu, rnsap_lacking_features, {RNSAP_NESTED_TABLES}};

/* The command that starts and stops transmission gap pattern sequences. */
#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.60) ---- */

static const struct ie_rule nbap_gap_command_ies[] = {NBAP_NODE_B_CONTEXT(IGNORE, ESSENTIAL), NBAP_ACTIVE_PATTERNS(IGNORE, ESSENTIAL), {0}};

const struct messages nbap_gap_command = {{nbap_gap_command_ies}};

/* ---- RNSAP (TS 25.423 9.1.38) ---- */

static const struct ie_rule rnsap_gap_command_ies[] = {RNSAP_ACTIVE_PATTERNS(IGNORE, ESSENTIAL), {0}};

const struct messages rnsap_gap_command = {{rnsap_gap_command_ies}};

// clang-format on

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    gaps_read_activation(arena, body, &request->gap_command.gaps);
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    gaps_write_activation(builder, body, &request->gap_command.gaps);
}

const struct mapper gaps_mapper = {.read_request = read_request, .write_request = write_request};

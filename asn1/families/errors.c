/* Error Indication, and what is read of a procedure that has no row: the IEs that name a context. */
#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.62) ---- */

static const struct ie_rule nbap_error_indication_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, OPTIONAL),
    NBAP_NODE_B_CONTEXT(IGNORE, OPTIONAL),
    IE(13, IGNORE, OPTIONAL, USED, F_cause, Nbap_Cause, "Cause"),
    NBAP_DIAGNOSTICS,
    {0},
};

const struct messages nbap_error_indication = {{nbap_error_indication_ies}};

static const struct ie_rule nbap_any_message_ies[] = {NBAP_CRNC_CONTEXT(IGNORE, OPTIONAL), NBAP_NODE_B_CONTEXT(IGNORE, OPTIONAL), {0}};

const struct messages nbap_any_procedure = {{nbap_any_message_ies, nbap_any_message_ies, nbap_any_message_ies}};

/* ---- RNSAP (TS 25.423 9.1.39) ---- */

static const struct ie_rule rnsap_error_indication_ies[] = {
    IE(11, IGNORE, OPTIONAL, USED, F_cause, Rnsap_Cause, "Cause"),
    RNSAP_DIAGNOSTICS,
    EXTENSION(155, IGNORE, USED, F_sRnti, Utran_ContextId, "S-RNTI"),
    EXTENSION(21,  IGNORE, USED, F_dRnti, Utran_ContextId, "D-RNTI"),
    {0},
};

const struct messages rnsap_error_indication = {{rnsap_error_indication_ies}};

static const struct ie_rule rnsap_any_message_ies[] = {RNSAP_S_RNTI(IGNORE, OPTIONAL), RNSAP_D_RNTI(IGNORE), {0}};

const struct messages rnsap_any_procedure = {{rnsap_any_message_ies, rnsap_any_message_ies, rnsap_any_message_ies}};

// clang-format on

static void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    (void)arena;
    reply->fault.cause = cause_read(reader_get(body, F_cause));
}

static void write_reply(struct builder *builder, struct value *body, const struct reply *reply)
{
    cause_write(builder, body, reply_fault(reply).cause);
}

const struct mapper error_mapper = {.read_reply = read_reply, .write_reply = write_reply};

/* Radio Link Reconfiguration: prepare, commit and cancel, and the unsynchronised kind. */
#include "asn1/ies/nbap.h"
#include "asn1/ies/rnsap.h"
#include "asn1/map/map.h"

// clang-format off

/* ---- NBAP (TS 25.433 9.1.42 to 9.1.48) ---- */

static const struct ie_rule nbap_prepare_ies[] = {
    NBAP_NODE_B_CONTEXT(REJECT, MANDATORY),
    IE(293, REJECT, OPTIONAL, USED, F_ulDpch,            Nbap_UlDpchPrepare,     "UL DPCH Information"),
    IE(81,  REJECT, OPTIONAL, USED, F_dlDpch,            Nbap_DlDpchPrepare,     "DL DPCH Information"),
    NBAP_DCHS_TO_MODIFY,
    NBAP_DCHS_TO_ADD,
    IE(52,  REJECT, OPTIONAL, USED, F_dchsToDelete,      Nbap_DchDeletions,      "DCHs To Delete"),
    IE(112, REJECT, OPTIONAL, USED, F_dschsToModify,     Nbap_DschChanges,       "DSCHs To Modify"),
    IE(89,  REJECT, OPTIONAL, USED, F_dschs,             Nbap_Dschs,             "DSCHs To Add"),
    IE(93,  REJECT, OPTIONAL, USED, F_dschsToDelete,     Nbap_DschDeletions,     "DSCHs To Delete"),
    IE(418, REJECT, OPTIONAL, USED, F_tfci2BearerChange, Nbap_Tfci2BearerChange, "TFCI2 Bearer Specific Information"),
    IE(214, REJECT, OPTIONAL, USED, F_links,             Nbap_PrepareLinks,      "RL Information List"),
    NBAP_GAP_PATTERNS,
    NBAP_DSCH_COMMON,
    NBAP_SIGNALLING_BEARER,
    {0},
};

static const struct ie_rule nbap_ready_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(222, IGNORE, OPTIONAL, USED, F_links, Nbap_ReadyLinks, "RL Information Response List"),
    NBAP_DIAGNOSTICS,
    {0},
};

static const struct ie_rule nbap_reconfiguration_failure_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(327, IGNORE, MANDATORY, USED, F_causeLevel, Nbap_ReconfigurationCause, "Cause Level"),
    NBAP_DIAGNOSTICS,
    {0},
};

const struct messages nbap_prepare = {{nbap_prepare_ies, nbap_ready_ies, nbap_reconfiguration_failure_ies}};

static const struct ie_rule nbap_commit_ies[] = {
    NBAP_NODE_B_CONTEXT(IGNORE, ESSENTIAL),
    IE(24, IGNORE, ESSENTIAL, USED, F_cfn, Utran_Cfn, "CFN"),
    NBAP_ACTIVE_PATTERNS(IGNORE, OPTIONAL),
    EXTENSION(827, REJECT, REFUSED, F_fastReconfiguration, Nbap_FastReconfiguration, "Fast Reconfiguration Mode"),
    {0},
};

const struct messages nbap_commit = {{nbap_commit_ies}};

static const struct ie_rule nbap_cancel_ies[] = {NBAP_NODE_B_CONTEXT(IGNORE, ESSENTIAL), {0}};

const struct messages nbap_cancel = {{nbap_cancel_ies}};

static const struct ie_rule nbap_reconfiguration_request_ies[] = {
    NBAP_NODE_B_CONTEXT(REJECT, MANDATORY),
    IE(294, REJECT, OPTIONAL, USED, F_ulDpch,       Nbap_UlDpchRequest, "UL DPCH Information"),
    IE(82,  REJECT, OPTIONAL, USED, F_dlDpch,       Nbap_DlDpchRequest, "DL DPCH Information"),
    NBAP_DCHS_TO_MODIFY,
    NBAP_DCHS_TO_ADD,
    IE(54,  REJECT, OPTIONAL, USED, F_dchsToDelete, Nbap_DchDeletions,  "DCHs To Delete"),
    IE(215, REJECT, OPTIONAL, USED, F_links,        Nbap_RequestLinks,  "RL Information List"),
    NBAP_GAP_PATTERNS,
    NBAP_SIGNALLING_BEARER,
    {0},
};

static const struct ie_rule nbap_reconfiguration_response_ies[] = {
    NBAP_CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(223, IGNORE, OPTIONAL, USED, F_links, Nbap_ResponseLinks, "RL Information Response List"),
    NBAP_DIAGNOSTICS,
    {0},
};

const struct messages nbap_reconfiguration = {
    {nbap_reconfiguration_request_ies, nbap_reconfiguration_response_ies, nbap_reconfiguration_failure_ies}};

ITEMS_OF(nbap, Nbap_PrepareLinks, 208, REJECT, Nbap_PrepareLink, "RL Information");
IES_IN(nbap, Nbap_PrepareLink,
    NBAP_DSCH_PC_SSDT_ID,
    NBAP_REFERENCE_POWER,
    NBAP_DCH_ADDRESSES,
    EXTENSION(21, REJECT, UNUSED, F_timingAdjustment, Utran_OpenType, "DL DPCH Timing Adjustment"),
    NBAP_QTH);
ITEMS_OF(nbap, Nbap_ReadyLinks, 218, IGNORE, Nbap_ReadyLink, "RL Information Response");
IES_IN(nbap, Nbap_ReadyLink, NBAP_DCH_BEARERS, NBAP_DSCH_BEARERS, NBAP_USCH_BEARERS);
ITEMS_OF(nbap, Nbap_RequestLinks, 209, REJECT, Nbap_RequestLink, "RL Information");
IES_IN(nbap, Nbap_RequestLink, NBAP_REFERENCE_POWER, NBAP_DCH_ADDRESSES);
ITEMS_OF(nbap, Nbap_ResponseLinks, 219, IGNORE, Nbap_ResponseLink, "RL Information Response");
IES_IN(nbap, Nbap_ResponseLink, NBAP_DCH_BEARERS);
ITEMS_OF(nbap, Nbap_ReconfigurationOutcomes_failed, 236, IGNORE, Nbap_LinkCause, "RL Reconfiguration Failure");

/* ---- RNSAP (TS 25.423 9.1.11 to 9.1.17) ---- */

static const struct ie_rule rnsap_prepare_ies[] = {
    RNSAP_QUEUING_TIME,
    IE(177, REJECT, OPTIONAL, USED, F_ulDpch,       Rnsap_UlDpchPrepare, "UL DPCH Information"),
    IE(59,  REJECT, OPTIONAL, USED, F_dlDpch,       Rnsap_DlDpchPrepare, "DL DPCH Information"),
    RNSAP_DCHS_TO_MODIFY,
    RNSAP_DCHS_TO_ADD,
    IE(30,  REJECT, OPTIONAL, USED, F_dchsToDelete, Rnsap_DchDeletions,  "DCHs To Delete"),
    IE(ID_DSCHS_TO_MODIFY, REJECT, OPTIONAL, USED, F_dschChanges,     Rnsap_DschChanges,     "DSCHs To Modify"),
    IE(ID_DSCHS_TO_ADD,    REJECT, OPTIONAL, USED, F_dschInformation, Rnsap_DschInformation, "DSCHs To Add"),
    IE(ID_DSCHS_TO_DELETE, REJECT, OPTIONAL, USED, F_dschDeletions,   Rnsap_DschDeletions,   "DSCHs To Delete"),
    IE(126, REJECT, OPTIONAL, USED, F_links,        Rnsap_PrepareLinks,  "RL Information List"),
    RNSAP_GAP_PATTERNS,
    {0},
};

static const struct ie_rule rnsap_ready_ies[] = {
    IE(135, IGNORE, OPTIONAL, USED, F_links, Rnsap_ReadyLinks, "RL Information Response List"),
    RNSAP_DIAGNOSTICS,
    {0},
};

static const struct ie_rule rnsap_reconfiguration_failure_ies[] = {
    IE(199, IGNORE, MANDATORY, USED, F_causeLevel, Rnsap_ReconfigurationCause, "Cause Level"),
    RNSAP_DIAGNOSTICS,
    {0},
};

const struct messages rnsap_prepare = {{rnsap_prepare_ies, rnsap_ready_ies, rnsap_reconfiguration_failure_ies}};

static const struct ie_rule rnsap_commit_ies[] = {
    IE(8, IGNORE, ESSENTIAL, USED, F_cfn, Utran_Cfn, "CFN"),
    RNSAP_ACTIVE_PATTERNS(IGNORE, OPTIONAL),
    {0},
};

const struct messages rnsap_commit = {{rnsap_commit_ies}};

static const struct ie_rule rnsap_cancel_ies[] = {{0}};

const struct messages rnsap_cancel = {{rnsap_cancel_ies}};

static const struct ie_rule rnsap_reconfiguration_request_ies[] = {
    RNSAP_QUEUING_TIME,
    IE(178, REJECT, OPTIONAL, USED, F_ulDpch,       Rnsap_UlDpchRequest, "UL DPCH Information"),
    IE(61,  REJECT, OPTIONAL, USED, F_dlDpch,       Rnsap_DlDpchRequest, "DL DPCH Information"),
    RNSAP_DCHS_TO_MODIFY,
    RNSAP_DCHS_TO_ADD,
    IE(32,  REJECT, OPTIONAL, USED, F_dchsToDelete, Rnsap_DchDeletions,  "DCHs To Delete"),
    RNSAP_GAP_PATTERNS,
    {0},
};

static const struct ie_rule rnsap_reconfiguration_response_ies[] = {
    IE(136, IGNORE, OPTIONAL, USED, F_links, Rnsap_ResponseLinks, "RL Information Response List"),
    RNSAP_DIAGNOSTICS,
    {0},
};

const struct messages rnsap_reconfiguration = {
    {rnsap_reconfiguration_request_ies, rnsap_reconfiguration_response_ies, rnsap_reconfiguration_failure_ies}};

ITEMS_OF(rnsap, Rnsap_PrepareLinks, 116, REJECT, Rnsap_PrepareLink, "RL Information");
IES_IN(rnsap, Rnsap_PrepareLink,
    RNSAP_DSCH_PC_SSDT_ID,
    RNSAP_DCH_ADDRESSES,
    EXTENSION(278, REJECT, UNUSED, F_timingAdjustment, Utran_OpenType, "DL DPCH Timing Adjustment"));
ITEMS_OF(rnsap, Rnsap_ReadyLinks, 131, IGNORE, Rnsap_ReadyLink, "RL Information Response");
IES_IN(rnsap, Rnsap_ReadyLink,
    RNSAP_DL_CODES,
    RNSAP_DCH_BEARERS,
    MEMBER(ID_DSCHS_CHANGED, IGNORE, UNUSED, F_dschResponse, Utran_OpenType, "DSCHs To Be Added Or Modified"));
ITEMS_OF(rnsap, Rnsap_ResponseLinks, 132, IGNORE, Rnsap_ResponseLink, "RL Information Response");
IES_IN(rnsap, Rnsap_ResponseLink, RNSAP_DCH_BEARERS, RNSAP_DL_CODES);
ITEMS_OF(rnsap, Rnsap_ReconfigurationOutcomes_failed, 141, IGNORE, Rnsap_LinkCause, "RL Reconfiguration Failure");

// clang-format on

static void read_request(struct arena *arena, const struct value *body, struct request *request)
{
    struct reconfiguration_request *reconfiguration = &request->reconfiguration;
    if (request->header.procedure == PROCEDURE_COMMIT) {
        reconfiguration->cfn = (uint8_t)reader_number(body, F_cfn);
        gaps_read_activation(arena, body, &reconfiguration->gaps);
    } else if (request->header.procedure != PROCEDURE_CANCEL) {
        links_read(arena, body, &reconfiguration->links);
        change_read(arena, body, &request->header, &reconfiguration->change);
    }
}

static void write_request(struct builder *builder, struct value *body, const struct request *request)
{
    const struct reconfiguration_request *reconfiguration = &request->reconfiguration;
    if (request->header.procedure == PROCEDURE_COMMIT) {
        builder_number(builder, body, F_cfn, reconfiguration->cfn);
        gaps_write_activation(builder, body, &reconfiguration->gaps);
    } else if (request->header.procedure != PROCEDURE_CANCEL) {
        /* RNSAP's unsynchronised request names no links. */
        if (builder_has_place(builder, body, F_links))
            links_write(builder, body, reconfiguration->links, &reconfiguration->change);
        change_write(builder, body, &reconfiguration->change, reconfiguration->links, false);
    }
}

static void read_reply(struct arena *arena, const struct value *body, struct reply *reply)
{
    results_read(arena, body, reply, &reply->reconfiguration.links);
}

static void write_reply(struct builder *builder, struct value *body, const struct reply *reply)
{
    if (reply->outcome == OUTCOME_FAILURE)
        results_write_failure(builder, body, reply, reply->reconfiguration.links);
    else
        results_write_successes(builder, body, F_links, reply, reply->reconfiguration.links);
}

const struct mapper reconfiguration_mapper = {read_request, write_request, read_reply, write_reply};

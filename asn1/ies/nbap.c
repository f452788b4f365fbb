/* NBAP's messages and IEs (TS 25.433 9.3.2 to 9.3.4), in the Release 5 layout, with later IEs that senders use. */
#include "asn1/ies/notation.h"

// clang-format off
#define CRNC_CONTEXT(criticality, presence) \
    IE(44, criticality, presence, USED, F_crncContext, Utran_ContextId, "CRNC Communication Context ID")
#define NODE_B_CONTEXT(criticality, presence) \
    IE(143, criticality, presence, USED, F_nodeBContext, Utran_ContextId, "Node B Communication Context ID")
#define CONTROL_PORT(presence) \
    IE(40, IGNORE, presence, USED, F_controlPort, Nbap_ControlPortId, "Communication Control Port ID")
#define DIAGNOSTICS IE(45, IGNORE, OPTIONAL, USED, F_diagnostics, Utran_Diagnostics, "Criticality Diagnostics")
#define GAP_PATTERNS \
    IE(395, REJECT, OPTIONAL, USED, F_gapPatterns, Utran_GapPatterns, "Transmission Gap Pattern Sequence Information")
#define ACTIVE_PATTERNS(criticality, presence) \
    IE(315, criticality, presence, USED, F_activePatterns, Utran_ActivePatterns, "Active Pattern Sequence Information")
#define DCHS_TO_MODIFY IE(62, REJECT, OPTIONAL, USED, F_dchsToModify, Nbap_DchGroupChanges, "DCHs To Modify")
#define DCHS_TO_ADD IE(48, REJECT, OPTIONAL, USED, F_dchs, Nbap_DchGroups, "DCHs To Add")
#define DSCH_COMMON EXTENSION(94, IGNORE, USED, F_dschCommon, Nbap_DschCommon, "DSCH Common Information")
#define SIGNALLING_BEARER \
    EXTENSION(138, REJECT, UNUSED, F_newSignallingBearer, Utran_Requested, "Signalling Bearer Request Indicator")

#define DCH_ADDRESSES EXTENSION(103, IGNORE, UNUSED, F_dchAddresses, Utran_DchBearers, "RL Specific DCH Information")
#define DELAYED_ACTIVATION \
    EXTENSION(231, REJECT, UNUSED, F_delayedActivation, Utran_DelayedActivation, "Delayed Activation")
#define DSCH_PC_SSDT_ID EXTENSION(443, IGNORE, USED, F_dschPcSsdtId, Utran_SsdtId, "SSDT Cell Identity For EDSCHPC")
#define QTH EXTENSION(64, IGNORE, UNUSED, F_qth, Nbap_Qth, "Qth Parameter")
#define REFERENCE_POWER EXTENSION(85, IGNORE, UNUSED, F_referencePower, Utran_DlPower, "DL Reference Power")
#define TRANSPORT_QOS EXTENSION(616, IGNORE, UNUSED, F_transportQos, Utran_TransportQos, "TNL QoS")
#define ONE_WAY_DCH EXTENSION(602, REJECT, USED, F_oneWay, Utran_OneWayDch, "Unidirectional DCH Indicator")
#define BINDING_ID EXTENSION(102, IGNORE, UNUSED, F_bindingId, Utran_BindingId, "Binding ID")
#define ADDRESS EXTENSION(104, IGNORE, UNUSED, F_address, Utran_TransportAddress, "Transport Layer Address")
#define DCH_BEARERS MEMBER(59, IGNORE, USED, F_dchs, Utran_DchBearers, "DCH Information Response")
#define DSCH_BEARERS MEMBER(105, IGNORE, USED, F_dschs, Nbap_DschBearers, "DSCH Information Response")
#define USCH_BEARERS MEMBER(309, IGNORE, UNUSED, F_uschs, Utran_OpenType, "USCH Information Response")

/* ---- Radio Link Setup (9.1.36 to 9.1.38) ---- */

static const struct ie_rule setup_request[] = {
    CRNC_CONTEXT(REJECT, MANDATORY),
    IE(295, REJECT, MANDATORY, USED, F_ulDpch,      Nbap_UlDpchSetup, "UL DPCH Information"),
    IE(83,  REJECT, MANDATORY, USED, F_dlDpch,      Nbap_DlDpchSetup, "DL DPCH Information"),
    IE(56,  REJECT, MANDATORY, USED, F_dchs,        Nbap_DchGroups,   "DCH Information"),
    IE(106, REJECT, OPTIONAL,  USED, F_dschs,       Nbap_Dschs,       "DSCH Information"),
    IE(417, IGNORE, OPTIONAL,  USED, F_tfci2Bearer, Nbap_Tfci2Bearer, "TFCI2 Bearer Information"),
    IE(216, NOTIFY, ESSENTIAL, USED, F_links,       Nbap_SetupLinks,  "RL Information List"),
    GAP_PATTERNS,
    ACTIVE_PATTERNS(REJECT, OPTIONAL),
    DSCH_COMMON,
    {0},
};

static const struct ie_rule setup_response[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    NODE_B_CONTEXT(IGNORE, ESSENTIAL),
    CONTROL_PORT(MANDATORY),
    IE(224, IGNORE, MANDATORY, USED, F_links,       Nbap_SetupResults,     "RL Information Response List"),
    IE(419, IGNORE, OPTIONAL,  USED, F_tfci2Bearer, Nbap_Tfci2BearerReply, "TFCI2 Bearer Information Response"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule setup_failure[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    NODE_B_CONTEXT(IGNORE, OPTIONAL),
    CONTROL_PORT(OPTIONAL),
    IE(328, IGNORE, MANDATORY, USED, F_causeLevel, Nbap_SetupCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule tdd_setup_request[] = {
    CRNC_CONTEXT(REJECT, MANDATORY),
    IE(288, NOTIFY, OPTIONAL,  USED, F_ulCctrchs, Nbap_UlCctrchs,    "UL CCTrCH Information List"),
    IE(76,  NOTIFY, OPTIONAL,  USED, F_dlCctrchs, Nbap_DlCctrchs,    "DL CCTrCH Information List"),
    IE(57,  REJECT, OPTIONAL,  USED, F_dchs,      Nbap_TddDchGroups, "DCH Information"),
    IE(230, REJECT, MANDATORY, USED, F_link,      Nbap_TddSetupLink, "RL Information"),
    {0},
};

static const struct ie_rule tdd_setup_response[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    NODE_B_CONTEXT(IGNORE, ESSENTIAL),
    CONTROL_PORT(MANDATORY),
    IE(226, IGNORE, OPTIONAL, USED, F_link, Nbap_TddSetupResult, "RL Information Response"),
    DIAGNOSTICS,
    EXTENSION(463, IGNORE, USED, F_lcrLink, Nbap_LcrSetupResult, "RL Information Response LCR"),
    {0},
};

static const struct ie_rule tdd_setup_failure[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(329, IGNORE, MANDATORY, USED, F_causeLevel, Nbap_TddSetupCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

/* ---- Radio Link Addition (9.1.39 to 9.1.41) ---- */

static const struct ie_rule addition_request[] = {
    NODE_B_CONTEXT(REJECT, MANDATORY),
    IE(335, REJECT, OPTIONAL,  USED, F_compressedMode, Nbap_CmDeactivation, "Compressed Mode Deactivation Flag"),
    IE(212, NOTIFY, ESSENTIAL, USED, F_links,          Nbap_AdditionLinks,  "RL Information List"),
    EXTENSION(315, REJECT, USED, F_activePatterns, Utran_ActivePatterns, "Active Pattern Sequence Information"),
    {0},
};

static const struct ie_rule addition_response[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(221, IGNORE, MANDATORY, USED, F_links, Nbap_AdditionResults, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule addition_failure[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(325, IGNORE, MANDATORY, USED, F_causeLevel, Nbap_AdditionCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

/* ---- Reconfiguration (9.1.42 to 9.1.48) ---- */

static const struct ie_rule prepare[] = {
    NODE_B_CONTEXT(REJECT, MANDATORY),
    IE(293, REJECT, OPTIONAL, USED, F_ulDpch,            Nbap_UlDpchPrepare,     "UL DPCH Information"),
    IE(81,  REJECT, OPTIONAL, USED, F_dlDpch,            Nbap_DlDpchPrepare,     "DL DPCH Information"),
    DCHS_TO_MODIFY,
    DCHS_TO_ADD,
    IE(52,  REJECT, OPTIONAL, USED, F_dchsToDelete,      Nbap_DchDeletions,      "DCHs To Delete"),
    IE(112, REJECT, OPTIONAL, USED, F_dschsToModify,     Nbap_DschChanges,       "DSCHs To Modify"),
    IE(89,  REJECT, OPTIONAL, USED, F_dschs,             Nbap_Dschs,             "DSCHs To Add"),
    IE(93,  REJECT, OPTIONAL, USED, F_dschsToDelete,     Nbap_DschDeletions,     "DSCHs To Delete"),
    IE(418, REJECT, OPTIONAL, USED, F_tfci2BearerChange, Nbap_Tfci2BearerChange, "TFCI2 Bearer Specific Information"),
    IE(214, REJECT, OPTIONAL, USED, F_links,             Nbap_PrepareLinks,      "RL Information List"),
    GAP_PATTERNS,
    DSCH_COMMON,
    SIGNALLING_BEARER,
    {0},
};

static const struct ie_rule ready[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(222, IGNORE, OPTIONAL, USED, F_links, Nbap_ReadyLinks, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule reconfiguration_failure[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(327, IGNORE, MANDATORY, USED, F_causeLevel, Nbap_ReconfigurationCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule commit[] = {
    NODE_B_CONTEXT(IGNORE, ESSENTIAL),
    IE(24, IGNORE, ESSENTIAL, USED, F_cfn, Utran_Cfn, "CFN"),
    ACTIVE_PATTERNS(IGNORE, OPTIONAL),
    {0},
};

static const struct ie_rule cancel[] = {NODE_B_CONTEXT(IGNORE, ESSENTIAL), {0}};

static const struct ie_rule reconfiguration_request[] = {
    NODE_B_CONTEXT(REJECT, MANDATORY),
    IE(294, REJECT, OPTIONAL, USED, F_ulDpch,       Nbap_UlDpchRequest, "UL DPCH Information"),
    IE(82,  REJECT, OPTIONAL, USED, F_dlDpch,       Nbap_DlDpchRequest, "DL DPCH Information"),
    DCHS_TO_MODIFY,
    DCHS_TO_ADD,
    IE(54,  REJECT, OPTIONAL, USED, F_dchsToDelete, Nbap_DchDeletions,  "DCHs To Delete"),
    IE(215, REJECT, OPTIONAL, USED, F_links,        Nbap_RequestLinks,  "RL Information List"),
    GAP_PATTERNS,
    SIGNALLING_BEARER,
    {0},
};

static const struct ie_rule reconfiguration_response[] = {
    CRNC_CONTEXT(IGNORE, MANDATORY),
    IE(223, IGNORE, OPTIONAL, USED, F_links, Nbap_ResponseLinks, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

/* ---- Deletion (9.1.49, 9.1.50), Compressed Mode Command (9.1.60), Error Indication (9.1.62), Reset (9.1.65) ---- */

static const struct ie_rule deletion_request[] = {
    NODE_B_CONTEXT(REJECT, MANDATORY),
    CRNC_CONTEXT(REJECT, MANDATORY),
    IE(213, NOTIFY, MANDATORY, USED, F_links, Nbap_DeletionLinks, "RL Information List"),
    {0},
};

static const struct ie_rule deletion_response[] = {CRNC_CONTEXT(IGNORE, MANDATORY), DIAGNOSTICS, {0}};
static const struct ie_rule compressed_mode[] = {NODE_B_CONTEXT(IGNORE, ESSENTIAL), ACTIVE_PATTERNS(IGNORE, ESSENTIAL), {0}};

static const struct ie_rule error_indication[] = {
    CRNC_CONTEXT(IGNORE, OPTIONAL),
    NODE_B_CONTEXT(IGNORE, OPTIONAL),
    IE(13, IGNORE, OPTIONAL, USED, F_cause, Nbap_Cause, "Cause"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule reset_request[] = {
    IE(416, IGNORE, ESSENTIAL, USED, F_reset, Nbap_ResetIndicator, "Reset Indicator"),
    {0},
};

static const struct ie_rule reset_response[] = {DIAGNOSTICS, {0}};
static const struct ie_rule any_message[] = {CRNC_CONTEXT(IGNORE, OPTIONAL), NODE_B_CONTEXT(IGNORE, OPTIONAL), {0}};

static const struct procedure_rule procedures[] = {
    {PROCEDURE_SETUP,            27, DUPLEX_FDD,    CRITICALITY_REJECT, false, {setup_request, setup_response, setup_failure}},
    {PROCEDURE_DELETION,         24, DUPLEX_COMMON, CRITICALITY_REJECT, true,  {deletion_request, deletion_response}},
    {PROCEDURE_SETUP,            27, DUPLEX_TDD,    CRITICALITY_REJECT, false, {tdd_setup_request, tdd_setup_response, tdd_setup_failure}},
    {PROCEDURE_ADDITION,         23, DUPLEX_FDD,    CRITICALITY_REJECT, true,  {addition_request, addition_response, addition_failure}},
    {PROCEDURE_PREPARE,          31, DUPLEX_FDD,    CRITICALITY_REJECT, true,  {prepare, ready, reconfiguration_failure}},
    {PROCEDURE_COMMIT,           30, DUPLEX_COMMON, CRITICALITY_IGNORE, true,  {commit}},
    {PROCEDURE_CANCEL,           29, DUPLEX_COMMON, CRITICALITY_IGNORE, true,  {cancel}},
    {PROCEDURE_RECONFIGURATION,  34, DUPLEX_FDD,    CRITICALITY_REJECT, true,  {reconfiguration_request, reconfiguration_response, reconfiguration_failure}},
    {PROCEDURE_COMPRESSED_MODE,  14, DUPLEX_FDD,    CRITICALITY_IGNORE, true,  {compressed_mode}},
    {PROCEDURE_RESET,            13, DUPLEX_COMMON, CRITICALITY_REJECT, false, {reset_request, reset_response}},
    {PROCEDURE_ERROR_INDICATION, 35, DUPLEX_COMMON, CRITICALITY_IGNORE, false, {error_indication}},
    {PROCEDURE_ERROR_INDICATION, 21, DUPLEX_COMMON, CRITICALITY_IGNORE, true,  {error_indication}},
    {.messages = {any_message, any_message, any_message}},
};

static const struct feature lacking[] = {
    {"HSDPA", IDS(530, 534, 535, 536, 541, 613, 614, 615, 700, 702, 822, 1037, 1039, 1041, 1042, 1049, 1167, 1212)},
    {"E-DCH", IDS(667, 669, 670, 671, 674, 676, 677, 679, 680, 682, 772, 799, 809, 813, 847, 1048, 1120, 1122, 1124,
                  1125, 1187, 1295)},
    {"F-DPCH", IDS(631, 632, 870, 1296)},
    {"continuous packet connectivity", IDS(832, 834, 836, 1054)},
    {"fast or delayed reconfiguration", IDS(827, 1301)},
    {"uplink transmit diversity", IDS(1208, 1209)},
    {"DCH and power control enhancements", IDS(1292, 1293, 1294, 1297, 1298, 1307, 1308)},
    {"TDD shared channels", IDS(107, 310, 714)},
    {"7.68 Mcps TDD", IDS(745, 746)},
    {0},
};

const struct grammar nbap_grammar = {Nbap_Pdu, procedures, lacking, {
    [Nbap_UlDpchSetup] = RULES(EXTENSION(450, REJECT, UNUSED, F_dpcMode, Utran_DpcMode, "DPC Mode")),
    [Nbap_DlDpchPrepare] = RULES(
        EXTENSION(630, REJECT, USED, F_power, Utran_DlPowerInformation, "DL DPCH Power Information")),
    [Nbap_DchGroup] = RULES(TRANSPORT_QOS),
    [Nbap_DchGroupChange] = RULES(TRANSPORT_QOS),
    [Nbap_TddDchGroup] = RULES(TRANSPORT_QOS),
    [Nbap_Dch] = RULES(ONE_WAY_DCH),
    [Nbap_DchChange] = RULES(ONE_WAY_DCH),
    [Nbap_TddDch] = RULES(ONE_WAY_DCH),
    [Nbap_Dsch] = RULES(BINDING_ID, ADDRESS),
    [Nbap_DschChange] = RULES(BINDING_ID, ADDRESS),
    [Nbap_DschChanges] = ITEMS(108, REJECT, Nbap_DschChange, "DSCH To Modify"),
    [Nbap_DschDeletions] = ITEMS(91, REJECT, Nbap_DschRef, "DSCH To Delete"),
    [Nbap_Tfci2Bearer] = RULES(
        EXTENSION(142, REJECT, USED, F_newBearer, Utran_Requested, "TFCI2 Bearer Request Indicator"),
        BINDING_ID,
        ADDRESS),

    [Nbap_SetupLinks] = ITEMS(211, NOTIFY, Nbap_SetupLink, "RL Information"),
    [Nbap_SetupLink] = RULES(DSCH_PC_SSDT_ID, DCH_ADDRESSES, DELAYED_ACTIVATION, QTH),
    [Nbap_SetupResults] = ITEMS(220, IGNORE, Nbap_SetupResult, "RL Information Response"),
    [Nbap_SetupResult] = RULES(DSCH_BEARERS),
    [Nbap_SetupOutcomes_failed] = ITEMS(297, IGNORE, Nbap_LinkCause, "Unsuccessful RL Information Response"),
    [Nbap_SetupOutcomes_succeeded] = ITEMS(271, IGNORE, Nbap_PartialSetupResult, "Successful RL Information Response"),
    [Nbap_PartialSetupResult] = RULES(DSCH_BEARERS),

    [Nbap_UlCctrchs] = ITEMS(284, NOTIFY, Nbap_UlCctrch, "UL CCTrCH Information"),
    [Nbap_UlCctrch] = RULES(
        MEMBER(291, NOTIFY, USED, F_dpch, Nbap_TddDpch, "UL DPCH Information"),
        EXTENSION(470, NOTIFY, USED,   F_lcrDpch,   Nbap_LcrUlDpch,  "UL DPCH Information LCR"),
        EXTENSION(510, REJECT, UNUSED, F_sirTarget, Utran_UlSir,     "UL SIR Target"),
        EXTENSION(560, REJECT, UNUSED, F_tpcStep,   Nbap_TddTpcStep, "TDD TPC UL Step Size")),
    [Nbap_DlCctrchs] = ITEMS(72, NOTIFY, Nbap_DlCctrch, "DL CCTrCH Information"),
    [Nbap_DlCctrch] = RULES(
        MEMBER(79, NOTIFY, USED, F_dpch, Nbap_TddDpch, "DL DPCH Information"),
        EXTENSION(74, NOTIFY, USED, F_lcrDpch, Nbap_LcrDlDpch, "DL DPCH Information LCR")),
    [Nbap_TddSetupLink] = RULES(
        EXTENSION(468, REJECT, UNUSED, F_lcrInterference, Nbap_LcrDlInterferences, "DL Time Slot ISCP Info LCR"),
        DCH_ADDRESSES,
        DELAYED_ACTIVATION,
        EXTENSION(554, IGNORE, UNUSED, F_synchronisation, Nbap_LcrUlSynchronisation, "UL Synchronisation Parameters LCR"),
        EXTENSION(280, REJECT, UNUSED, F_uarfcn, Utran_OpenType, "UARFCN")),
    [Nbap_TddSetupResult] = RULES(DCH_BEARERS, DSCH_BEARERS, USCH_BEARERS),
    [Nbap_LcrSetupResult] = RULES(DCH_BEARERS, DSCH_BEARERS, USCH_BEARERS),
    [Nbap_TddSetupOutcome] = RULES(
        MEMBER(301, IGNORE, USED, F_failed, Nbap_LinkCause, "Unsuccessful RL Information Response")),

    [Nbap_AdditionLinks] = ITEMS(205, NOTIFY, Nbap_AdditionLink, "RL Information"),
    [Nbap_AdditionLink] = RULES(REFERENCE_POWER, DCH_ADDRESSES, DELAYED_ACTIVATION, QTH),
    [Nbap_AdditionResults] = ITEMS(217, IGNORE, Nbap_AdditionResult, "RL Information Response"),
    [Nbap_AdditionOutcomes_failed] = ITEMS(296, IGNORE, Nbap_LinkCause, "Unsuccessful RL Information Response"),
    [Nbap_AdditionOutcomes_succeeded] = ITEMS(270, IGNORE, Nbap_AdditionResult, "Successful RL Information Response"),

    [Nbap_PrepareLinks] = ITEMS(208, REJECT, Nbap_PrepareLink, "RL Information"),
    [Nbap_PrepareLink] = RULES(
        DSCH_PC_SSDT_ID,
        REFERENCE_POWER,
        DCH_ADDRESSES,
        EXTENSION(21, REJECT, UNUSED, F_timingAdjustment, Utran_OpenType, "DL DPCH Timing Adjustment"),
        QTH),
    [Nbap_ReadyLinks] = ITEMS(218, IGNORE, Nbap_ReadyLink, "RL Information Response"),
    [Nbap_ReadyLink] = RULES(DCH_BEARERS, DSCH_BEARERS, USCH_BEARERS),
    [Nbap_RequestLinks] = ITEMS(209, REJECT, Nbap_RequestLink, "RL Information"),
    [Nbap_RequestLink] = RULES(REFERENCE_POWER, DCH_ADDRESSES),
    [Nbap_ResponseLinks] = ITEMS(219, IGNORE, Nbap_ResponseLink, "RL Information Response"),
    [Nbap_ResponseLink] = RULES(DCH_BEARERS),
    [Nbap_ReconfigurationOutcomes_failed] = ITEMS(236, IGNORE, Nbap_LinkCause, "RL Reconfiguration Failure"),

    [Nbap_DeletionLinks] = ITEMS(206, NOTIFY, Utran_LinkRef, "RL Information"),
    [Nbap_ResetContexts_items] = ITEMS(412, REJECT, Nbap_ResetContext, "Communication Context Information"),
    [Nbap_ResetPorts_items] = ITEMS(414, REJECT, Nbap_ResetPort, "Communication Control Port Information"),
    [Utran_IeDiagnostic] = RULES(
        EXTENSION(115, IGNORE, USED, F_structure, Utran_MessageStructure, "Message Structure"),
        EXTENSION(508, IGNORE, USED, F_errorType, Utran_ErrorType,        "Type Of Error")),
}};
// clang-format on

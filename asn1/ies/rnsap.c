/* RNSAP's messages and IEs (TS 25.423 9.3.2 to 9.3.4), FDD, in the Release 5 layout, with later IEs that senders use.
 */
#include "asn1/ies/notation.h"

// clang-format off

/* These left the standard after Release 5. Release 16 confirms that the ids were in use, but not which is which. */
enum unconfirmed_id {
    ID_ENHANCED_DSCH_PC = 29,
    ID_DSCHS_TO_ADD = 216,
    ID_DSCHS_TO_DELETE = 218,
    ID_DSCH_INFORMATION = 219,
    ID_DSCH_RESPONSE = 223,
    ID_ENHANCED_DSCH_PC_INDICATOR = 225,
    ID_DSCHS_TO_MODIFY = 228,
    ID_DSCHS_CHANGED = 229,
    ID_DSCH_PC_SSDT_ID = 246,
    ID_SPLIT_TYPE = 247,
    ID_TFCI_PC_SUPPORT = 248,
    ID_CLOSED_LOOP_2 = 277,
    ID_LENGTH_OF_TFCI2 = 295,
    ID_MORE_DSCHS = 324,
};

#define S_RNTI(criticality, presence) IE(155, criticality, presence, USED, F_sRnti, Utran_ContextId, "S-RNTI")
#define D_RNTI(criticality) IE(21, criticality, OPTIONAL, USED, F_dRnti, Utran_ContextId, "D-RNTI")
#define DOMAINS \
    IE(10, IGNORE, OPTIONAL, UNUSED, F_psDomain, Rnsap_PsDomain, "CN PS Domain Identifier"), \
    IE(9,  IGNORE, OPTIONAL, UNUSED, F_csDomain, Rnsap_CsDomain, "CN CS Domain Identifier")
#define QUEUING_TIME IE(4, REJECT, OPTIONAL, UNUSED, F_queuingTime, Rnsap_QueuingTime, "Allowed Queuing Time")
#define SIR_TARGET(criticality, presence) \
    IE(184, criticality, presence, UNUSED, F_sirTarget, Utran_UlSir, "Uplink SIR Target")
#define DIAGNOSTICS IE(20, IGNORE, OPTIONAL, USED, F_diagnostics, Utran_Diagnostics, "Criticality Diagnostics")
#define GAP_PATTERNS \
    IE(255, REJECT, OPTIONAL, USED, F_gapPatterns, Utran_GapPatterns, "Transmission Gap Pattern Sequence Information")
#define ACTIVE_PATTERNS(criticality, presence) \
    IE(193, criticality, presence, USED, F_activePatterns, Utran_ActivePatterns, "Active Pattern Sequence Information")
#define DCHS_TO_MODIFY IE(39, REJECT, OPTIONAL, USED, F_dchsToModify, Rnsap_DchGroupChanges, "DCHs To Modify")
#define DCHS_TO_ADD IE(26, REJECT, OPTIONAL, USED, F_dchs, Rnsap_DchGroups, "DCHs To Add")

/* The subscriber's IMSI. It has no layout here, so nothing can read it. */
#define IMSI EXTENSION(17, IGNORE, UNUSED, F_imsi, Utran_OpenType, "Permanent NAS UE Identity")
#define DPC_MODE EXTENSION(12, REJECT, UNUSED, F_dpcMode, Utran_DpcMode, "DPC Mode")
#define SPLIT \
    EXTENSION(ID_SPLIT_TYPE,      REJECT, USED, F_splitType,     Utran_SplitType,   "Split Type"), \
    EXTENSION(ID_LENGTH_OF_TFCI2, REJECT, USED, F_lengthOfTfci2, Utran_Tfci2Length, "Length Of TFCI2")
#define ENHANCED_DSCH_PC \
    EXTENSION(ID_ENHANCED_DSCH_PC, IGNORE, USED, F_parameters, Utran_EnhancedDschPc, "Enhanced DSCH PC")
#define DSCH_PC_SSDT_ID \
    EXTENSION(ID_DSCH_PC_SSDT_ID, IGNORE, USED, F_dschPcSsdtId, Utran_SsdtId, "SSDT Cell Identity For EDSCHPC")
#define TFCI_PC_SUPPORT \
    EXTENSION(ID_TFCI_PC_SUPPORT, IGNORE, USED, F_tfciPcSupport, Rnsap_TfciPcSupport, "TFCI PC Support Indicator")
#define CAPABILITIES \
    EXTENSION(300, IGNORE, USED, F_capabilities, Rnsap_CellCapabilities, "Cell Capability Container FDD")
#define DCH_ADDRESSES EXTENSION(317, IGNORE, UNUSED, F_dchAddresses, Utran_DchBearers, "RL Specific DCH Information")
#define DELAYED_ACTIVATION \
    EXTENSION(312, REJECT, UNUSED, F_delayedActivation, Utran_DelayedActivation, "Delayed Activation")
#define TRANSPORT_QOS EXTENSION(534, IGNORE, UNUSED, F_transportQos, Utran_TransportQos, "TNL QoS")
#define TRAFFIC_CLASS EXTENSION(158, IGNORE, UNUSED, F_trafficClass, Rnsap_TrafficClass, "Traffic Class")
#define ONE_WAY_DCH EXTENSION(526, REJECT, USED, F_oneWay, Utran_OneWayDch, "Unidirectional DCH Indicator")
#define EXTENDED_RNC_ID EXTENSION(683, REJECT, UNUSED, F_extendedRncId, Utran_OpenType, "Extended RNC-ID")
#define DL_CODES MEMBER(54, IGNORE, USED, F_dlCodes, Rnsap_DlCodes, "DL Code Information")
#define DCH_BEARERS MEMBER(43, IGNORE, USED, F_dchs, Utran_DchBearers, "DCH Information Response")
#define DSCH_RESPONSE \
    MEMBER(ID_DSCH_RESPONSE, IGNORE, UNUSED, F_dschResponse, Utran_OpenType, "DSCH Information Response")
#define GSM_NEIGHBOURS MEMBER(13, IGNORE, UNUSED, F_gsmNeighbours, Utran_OpenType, "Neighbouring GSM Cell Information")

/* ---- Radio Link Setup (9.1.3 to 9.1.5) ---- */

static const struct ie_rule setup_request[] = {
    IE(157, REJECT, MANDATORY, USED, F_rncId, Rnsap_RncId, "SRNC-ID"),
    S_RNTI(REJECT, MANDATORY),
    D_RNTI(REJECT),
    QUEUING_TIME,
    IE(179, REJECT, MANDATORY, USED, F_ulDpch, Rnsap_UlDpchSetup, "UL DPCH Information"),
    IE(60,  REJECT, MANDATORY, USED, F_dlDpch, Rnsap_DlDpchSetup, "DL DPCH Information"),
    IE(34,  REJECT, MANDATORY, USED, F_dchs,   Rnsap_DchGroups,   "DCH Information"),
    IE(ID_DSCH_INFORMATION, REJECT, OPTIONAL, USED, F_dschInformation, Rnsap_DschInformation, "DSCH Information"),
    IE(118, NOTIFY, ESSENTIAL, USED, F_links,  Rnsap_SetupLinks,  "RL Information List"),
    GAP_PATTERNS,
    ACTIVE_PATTERNS(REJECT, OPTIONAL),
    IMSI,
    {0},
};

static const struct ie_rule setup_response[] = {
    D_RNTI(IGNORE),
    DOMAINS,
    IE(137, IGNORE, MANDATORY, USED, F_links, Rnsap_SetupResults, "RL Information Response List"),
    SIR_TARGET(IGNORE, OPTIONAL),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule setup_failure[] = {
    D_RNTI(IGNORE),
    DOMAINS,
    IE(200, IGNORE, MANDATORY, USED, F_causeLevel, Rnsap_SetupCause, "Cause Level"),
    SIR_TARGET(IGNORE, OPTIONAL),
    DIAGNOSTICS,
    {0},
};

/* ---- Radio Link Addition (9.1.6 to 9.1.8) and Deletion (9.1.9, 9.1.10) ---- */

static const struct ie_rule addition_request[] = {
    SIR_TARGET(REJECT, MANDATORY),
    IE(124, NOTIFY, ESSENTIAL, USED, F_links, Rnsap_AdditionLinks, "RL Information List"),
    ACTIVE_PATTERNS(REJECT, OPTIONAL),
    DPC_MODE,
    IMSI,
    {0},
};

static const struct ie_rule addition_response[] = {
    IE(134, IGNORE, MANDATORY, USED, F_links, Rnsap_AdditionResults, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule addition_failure[] = {
    IE(197, IGNORE, MANDATORY, USED, F_causeLevel, Rnsap_AdditionCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule deletion_request[] = {
    IE(125, NOTIFY, MANDATORY, USED, F_links, Rnsap_DeletionLinks, "RL Information List"),
    {0},
};

static const struct ie_rule deletion_response[] = {DIAGNOSTICS, {0}};

/* ---- Reconfiguration (9.1.11 to 9.1.17) ---- */

static const struct ie_rule prepare[] = {
    QUEUING_TIME,
    IE(177, REJECT, OPTIONAL, USED, F_ulDpch,       Rnsap_UlDpchPrepare, "UL DPCH Information"),
    IE(59,  REJECT, OPTIONAL, USED, F_dlDpch,       Rnsap_DlDpchPrepare, "DL DPCH Information"),
    DCHS_TO_MODIFY,
    DCHS_TO_ADD,
    IE(30,  REJECT, OPTIONAL, USED, F_dchsToDelete, Rnsap_DchDeletions,  "DCHs To Delete"),
    IE(ID_DSCHS_TO_MODIFY, REJECT, OPTIONAL, USED, F_dschChanges,     Rnsap_DschChanges,     "DSCHs To Modify"),
    IE(ID_DSCHS_TO_ADD,    REJECT, OPTIONAL, USED, F_dschInformation, Rnsap_DschInformation, "DSCHs To Add"),
    IE(ID_DSCHS_TO_DELETE, REJECT, OPTIONAL, USED, F_dschDeletions,   Rnsap_DschDeletions,   "DSCHs To Delete"),
    IE(126, REJECT, OPTIONAL, USED, F_links,        Rnsap_PrepareLinks,  "RL Information List"),
    GAP_PATTERNS,
    {0},
};

static const struct ie_rule ready[] = {
    IE(135, IGNORE, OPTIONAL, USED, F_links, Rnsap_ReadyLinks, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule reconfiguration_failure[] = {
    IE(199, IGNORE, MANDATORY, USED, F_causeLevel, Rnsap_ReconfigurationCause, "Cause Level"),
    DIAGNOSTICS,
    {0},
};

static const struct ie_rule commit[] = {
    IE(8, IGNORE, ESSENTIAL, USED, F_cfn, Utran_Cfn, "CFN"),
    ACTIVE_PATTERNS(IGNORE, OPTIONAL),
    {0},
};

static const struct ie_rule no_ies[] = {{0}};

static const struct ie_rule reconfiguration_request[] = {
    QUEUING_TIME,
    IE(178, REJECT, OPTIONAL, USED, F_ulDpch,       Rnsap_UlDpchRequest, "UL DPCH Information"),
    IE(61,  REJECT, OPTIONAL, USED, F_dlDpch,       Rnsap_DlDpchRequest, "DL DPCH Information"),
    DCHS_TO_MODIFY,
    DCHS_TO_ADD,
    IE(32,  REJECT, OPTIONAL, USED, F_dchsToDelete, Rnsap_DchDeletions,  "DCHs To Delete"),
    GAP_PATTERNS,
    {0},
};

static const struct ie_rule reconfiguration_response[] = {
    IE(136, IGNORE, OPTIONAL, USED, F_links, Rnsap_ResponseLinks, "RL Information Response List"),
    DIAGNOSTICS,
    {0},
};

/* ---- Uplink Signalling Transfer (9.1.24), Compressed Mode Command (9.1.38), Error Indication (9.1.39), Reset ---- */

static const struct ie_rule uplink_signalling[] = {
    IE(166, IGNORE, ESSENTIAL, USED,   F_cell,             Rnsap_UtranCellId,      "UC-ID"),
    IE(156, IGNORE, MANDATORY, UNUSED, F_sai,              Rnsap_Sai,              "SAI"),
    IE(232, IGNORE, OPTIONAL,  UNUSED, F_cellArea,         Rnsap_CellArea,         "Cell GAI"),
    IE(7,   IGNORE, MANDATORY, USED,   F_cRnti,            Rnsap_CRnti,            "C-RNTI"),
    S_RNTI(IGNORE, MANDATORY),
    D_RNTI(IGNORE),
    IE(25,  IGNORE, MANDATORY, UNUSED, F_propagationDelay, Rnsap_PropagationDelay, "Propagation Delay"),
    IE(279, IGNORE, MANDATORY, UNUSED, F_sttd,             Utran_Support,          "STTD Support Indicator"),
    IE(276, IGNORE, MANDATORY, UNUSED, F_closedLoop1,      Utran_Support,          "Closed Loop Mode1 Support Indicator"),
    IE(ID_CLOSED_LOOP_2, IGNORE, MANDATORY, UNUSED, F_closedLoop2, Utran_Support,  "Closed Loop Mode2 Support Indicator"),
    IE(85,  IGNORE, MANDATORY, USED,   F_l3Information,    Rnsap_L3Information,    "L3 Information"),
    DOMAINS,
    IE(185, IGNORE, OPTIONAL,  UNUSED, F_ura,              Rnsap_Ura,              "URA Information"),
    CAPABILITIES,
    {0},
};

static const struct ie_rule compressed_mode[] = {ACTIVE_PATTERNS(IGNORE, ESSENTIAL), {0}};

static const struct ie_rule error_indication[] = {
    IE(11, IGNORE, OPTIONAL, USED, F_cause, Rnsap_Cause, "Cause"),
    DIAGNOSTICS,
    EXTENSION(155, IGNORE, USED, F_sRnti, Utran_ContextId, "S-RNTI"),
    EXTENSION(21,  IGNORE, USED, F_dRnti, Utran_ContextId, "D-RNTI"),
    {0},
};

static const struct ie_rule reset_request[] = {
    IE(245, REJECT, MANDATORY, USED, F_rncId, Rnsap_RncId,          "RNC-ID"),
    IE(244, REJECT, MANDATORY, USED, F_reset, Rnsap_ResetIndicator, "Reset Indicator"),
    {0},
};

static const struct ie_rule reset_response[] = {
    IE(245, IGNORE, MANDATORY, USED, F_rncId, Rnsap_RncId, "RNC-ID"),
    DIAGNOSTICS,
    EXTENDED_RNC_ID,
    {0},
};

static const struct ie_rule any_message[] = {S_RNTI(IGNORE, OPTIONAL), D_RNTI(IGNORE), {0}};

static const struct procedure_rule procedures[] = {
    {PROCEDURE_SETUP,             19, DUPLEX_FDD,    CRITICALITY_REJECT, false, {setup_request, setup_response, setup_failure}},
    {PROCEDURE_DELETION,          15, DUPLEX_COMMON, CRITICALITY_REJECT, false, {deletion_request, deletion_response}},
    {PROCEDURE_ADDITION,          14, DUPLEX_FDD,    CRITICALITY_REJECT, false, {addition_request, addition_response, addition_failure}},
    {PROCEDURE_PREPARE,           23, DUPLEX_FDD,    CRITICALITY_REJECT, false, {prepare, ready, reconfiguration_failure}},
    {PROCEDURE_COMMIT,            22, DUPLEX_COMMON, CRITICALITY_IGNORE, false, {commit}},
    {PROCEDURE_CANCEL,            21, DUPLEX_COMMON, CRITICALITY_IGNORE, false, {no_ies}},
    {PROCEDURE_RECONFIGURATION,   24, DUPLEX_FDD,    CRITICALITY_REJECT, false, {reconfiguration_request, reconfiguration_response, reconfiguration_failure}},
    {PROCEDURE_COMPRESSED_MODE,   2,  DUPLEX_FDD,    CRITICALITY_IGNORE, false, {compressed_mode}},
    {PROCEDURE_RESET,             35, DUPLEX_COMMON, CRITICALITY_REJECT, false, {reset_request, reset_response}},
    {PROCEDURE_UPLINK_SIGNALLING, 25, DUPLEX_FDD,    CRITICALITY_IGNORE, false, {uplink_signalling}},
    {PROCEDURE_ERROR_INDICATION,  6,  DUPLEX_COMMON, CRITICALITY_IGNORE, false, {error_indication}},
    {.messages = {any_message, any_message, any_message}},
};

static const struct feature lacking[] = {
    {"HSDPA", IDS(452, 456, 463, 531, 532, 533, 601, 602, 665, 794, 796, 798, 799, 905)},
    {"E-DCH", IDS(573, 574, 575, 576, 577, 579, 582, 583, 584, 585, 837, 839, 841, 842, 954)},
    {"F-DPCH", IDS(558, 559, 967)},
    {"continuous packet connectivity", IDS(670, 671, 673)},
    {"fast or delayed reconfiguration", IDS(668, 974)},
    {"uplink transmit diversity", IDS(906, 907)},
    {"DCH and power control enhancements", IDS(964, 965, 966, 968, 969, 983, 984)},
    {"MBMS", IDS(560)},
    {"extended RNC ids and RNTIs", IDS(682, 683, 914)},
    {0},
};

const struct grammar rnsap_grammar = {Rnsap_Pdu, procedures, lacking, {
    [Rnsap_UlDpchSetup] = RULES(DPC_MODE),
    [Rnsap_DlDpchSetup] = RULES(SPLIT),
    [Rnsap_DlDpchPrepare] = RULES(
        SPLIT,
        EXTENSION(557, REJECT, USED, F_power, Utran_DlPowerInformation, "DL DPCH Power Information")),
    [Rnsap_DchGroup] = RULES(TRANSPORT_QOS),
    [Rnsap_DchGroupChange] = RULES(TRANSPORT_QOS),
    [Rnsap_Dch] = RULES(TRAFFIC_CLASS, ONE_WAY_DCH),
    [Rnsap_DchChange] = RULES(TRAFFIC_CLASS, ONE_WAY_DCH),
    [Rnsap_Dsch] = RULES(TRAFFIC_CLASS),
    [Rnsap_DschInformation] = RULES(
        EXTENSION(ID_MORE_DSCHS, REJECT, USED, F_moreDschs, Rnsap_MoreDschs, "DSCH Specific FDD Additional List"),
        ENHANCED_DSCH_PC),
    [Rnsap_DschChanges] = RULES(
        EXTENSION(ID_ENHANCED_DSCH_PC_INDICATOR, IGNORE, USED, F_enhancedPc, Utran_DschPcSwitch, "Enhanced DSCH PC Indicator"),
        ENHANCED_DSCH_PC),

    [Rnsap_SetupLinks] = ITEMS(123, NOTIFY, Rnsap_SetupLink, "RL Information"),
    [Rnsap_SetupLink] = RULES(
        DSCH_PC_SSDT_ID,
        DCH_ADDRESSES,
        DELAYED_ACTIVATION,
        EXTENSION(572, REJECT, UNUSED, F_synchronisation, Utran_OpenType, "Synchronisation Indicator")),
    [Rnsap_SetupResults] = ITEMS(133, IGNORE, Rnsap_SetupResult, "RL Information Response"),
    [Rnsap_SetupResult] = RULES(DSCH_RESPONSE, GSM_NEIGHBOURS, TFCI_PC_SUPPORT),
    [Rnsap_SetupOutcomes_failed] = ITEMS(189, IGNORE, Rnsap_LinkCause, "Unsuccessful RL Information Response"),
    [Rnsap_SetupOutcomes_succeeded] = ITEMS(160, IGNORE, Rnsap_PartialSetupResult, "Successful RL Information Response"),
    [Rnsap_PartialSetupResult] = RULES(DSCH_RESPONSE, GSM_NEIGHBOURS, TFCI_PC_SUPPORT),
    [Rnsap_Neighbours] = ITEMS(95, IGNORE, Rnsap_NeighbourRnc, "Neighbouring UMTS Cell Information"),
    [Rnsap_NeighbourRnc] = RULES(EXTENDED_RNC_ID),
    [Rnsap_RncRef] = RULES(EXTENDED_RNC_ID),
    [Rnsap_UtranCellId] = RULES(EXTENDED_RNC_ID),
    [Rnsap_FddNeighbour] = RULES(CAPABILITIES),

    [Rnsap_AdditionLinks] = ITEMS(112, NOTIFY, Rnsap_AdditionLink, "RL Information"),
    [Rnsap_AdditionLink] = RULES(DCH_ADDRESSES, DELAYED_ACTIVATION),
    [Rnsap_AdditionResults] = ITEMS(130, IGNORE, Rnsap_AdditionResult, "RL Information Response"),
    [Rnsap_AdditionResult] = RULES(DL_CODES, GSM_NEIGHBOURS, TFCI_PC_SUPPORT),
    [Rnsap_AdditionOutcomes_failed] = ITEMS(188, IGNORE, Rnsap_LinkCause, "Unsuccessful RL Information Response"),
    [Rnsap_AdditionOutcomes_succeeded] = ITEMS(159, IGNORE, Rnsap_PartialAdditionResult, "Successful RL Information Response"),
    [Rnsap_PartialAdditionResult] = RULES(DL_CODES, GSM_NEIGHBOURS, TFCI_PC_SUPPORT),

    [Rnsap_PrepareLinks] = ITEMS(116, REJECT, Rnsap_PrepareLink, "RL Information"),
    [Rnsap_PrepareLink] = RULES(
        DSCH_PC_SSDT_ID,
        DCH_ADDRESSES,
        EXTENSION(278, REJECT, UNUSED, F_timingAdjustment, Utran_OpenType, "DL DPCH Timing Adjustment")),
    [Rnsap_ReadyLinks] = ITEMS(131, IGNORE, Rnsap_ReadyLink, "RL Information Response"),
    [Rnsap_ReadyLink] = RULES(
        DL_CODES,
        DCH_BEARERS,
        MEMBER(ID_DSCHS_CHANGED, IGNORE, UNUSED, F_dschResponse, Utran_OpenType, "DSCHs To Be Added Or Modified")),
    [Rnsap_ResponseLinks] = ITEMS(132, IGNORE, Rnsap_ResponseLink, "RL Information Response"),
    [Rnsap_ResponseLink] = RULES(DCH_BEARERS, DL_CODES),
    [Rnsap_ReconfigurationOutcomes_failed] = ITEMS(141, IGNORE, Rnsap_LinkCause, "RL Reconfiguration Failure"),

    [Rnsap_DeletionLinks] = ITEMS(114, NOTIFY, Utran_LinkRef, "RL Information"),
    [Rnsap_ResetContexts_items] = ITEMS(211, REJECT, Rnsap_ResetContext, "Context Information"),
    [Utran_IeDiagnostic] = RULES(
        EXTENSION(57,  IGNORE, USED, F_structure, Utran_MessageStructure, "Message Structure"),
        EXTENSION(140, IGNORE, USED, F_errorType, Utran_ErrorType,        "Type Of Error")),
}};
// clang-format on

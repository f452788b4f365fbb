/* The RNSAP IEs inside types that several families use, and the ids of the features that we lack. */
#include "asn1/ies/rnsap.h"

// clang-format off
IES_IN(rnsap, Rnsap_UlDpchSetup, RNSAP_DPC_MODE);
IES_IN(rnsap, Rnsap_DlDpchSetup, RNSAP_SPLIT);
IES_IN(rnsap, Rnsap_DlDpchPrepare,
    RNSAP_SPLIT,
    EXTENSION(557, REJECT, USED, F_power, Utran_DlPowerInformation, "DL DPCH Power Information"));
IES_IN(rnsap, Rnsap_DchGroup, RNSAP_TRANSPORT_QOS);
IES_IN(rnsap, Rnsap_DchGroupChange, RNSAP_TRANSPORT_QOS);
IES_IN(rnsap, Rnsap_Dch, RNSAP_TRAFFIC_CLASS, RNSAP_ONE_WAY_DCH);
IES_IN(rnsap, Rnsap_DchChange, RNSAP_TRAFFIC_CLASS, RNSAP_ONE_WAY_DCH);
IES_IN(rnsap, Rnsap_Dsch, RNSAP_TRAFFIC_CLASS);
IES_IN(rnsap, Rnsap_DschInformation,
    EXTENSION(ID_MORE_DSCHS, REJECT, USED, F_moreDschs, Rnsap_MoreDschs, "DSCH Specific FDD Additional List"),
    RNSAP_ENHANCED_DSCH_PC);
IES_IN(rnsap, Rnsap_DschChanges,
    EXTENSION(ID_ENHANCED_DSCH_PC_INDICATOR, IGNORE, USED, F_enhancedPc, Utran_DschPcSwitch, "Enhanced DSCH PC Indicator"),
    RNSAP_ENHANCED_DSCH_PC);
ITEMS_OF(rnsap, Rnsap_Neighbours, 95, IGNORE, Rnsap_NeighbourRnc, "Neighbouring UMTS Cell Information");
IES_IN(rnsap, Rnsap_NeighbourRnc, RNSAP_EXTENDED_RNC_ID);
IES_IN(rnsap, Rnsap_RncRef, RNSAP_EXTENDED_RNC_ID);
IES_IN(rnsap, Rnsap_UtranCellId, RNSAP_EXTENDED_RNC_ID);
IES_IN(rnsap, Rnsap_FddNeighbour, RNSAP_CAPABILITIES);
IES_IN(rnsap, Utran_IeDiagnostic,
    EXTENSION(57,  IGNORE, USED, F_structure, Utran_MessageStructure, "Message Structure"),
    EXTENSION(140, IGNORE, USED, F_errorType, Utran_ErrorType,        "Type Of Error"));

const struct feature rnsap_lacking_features[] = {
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
// clang-format on

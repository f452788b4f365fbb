/* The NBAP IEs inside types that several families use, and the ids of the features that we lack. */
#include "asn1/ies/nbap.h"

// clang-format off
IES_IN(nbap, Nbap_UlDpchSetup, EXTENSION(450, REJECT, UNUSED, F_dpcMode, Utran_DpcMode, "DPC Mode"));
IES_IN(nbap, Nbap_DlDpchPrepare,
    EXTENSION(630, REJECT, USED, F_power, Utran_DlPowerInformation, "DL DPCH Power Information"));
IES_IN(nbap, Nbap_DchGroup, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_DchGroupChange, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_TddDchGroup, NBAP_TRANSPORT_QOS);
IES_IN(nbap, Nbap_Dch, NBAP_ONE_WAY_DCH);
IES_IN(nbap, Nbap_DchChange, NBAP_ONE_WAY_DCH);
IES_IN(nbap, Nbap_TddDch, NBAP_ONE_WAY_DCH);
IES_IN(nbap, Nbap_Dsch, NBAP_BINDING_ID, NBAP_ADDRESS);
IES_IN(nbap, Nbap_DschChange, NBAP_BINDING_ID, NBAP_ADDRESS);
ITEMS_OF(nbap, Nbap_DschChanges, 108, REJECT, Nbap_DschChange, "DSCH To Modify");
ITEMS_OF(nbap, Nbap_DschDeletions, 91, REJECT, Nbap_DschRef, "DSCH To Delete");
IES_IN(nbap, Nbap_Tfci2Bearer,
    EXTENSION(142, REJECT, USED, F_newBearer, Utran_Requested, "TFCI2 Bearer Request Indicator"),
    NBAP_BINDING_ID,
    NBAP_ADDRESS);
IES_IN(nbap, Utran_IeDiagnostic,
    EXTENSION(115, IGNORE, USED, F_structure, Utran_MessageStructure, "Message Structure"),
    EXTENSION(508, IGNORE, USED, F_errorType, Utran_ErrorType,        "Type Of Error"));

const struct feature nbap_lacking_features[] = {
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
    {"a vendor's extension", IDS(64535, 64539)}, /* no release has these, but a real RNC sends them */
    {0},
};
// clang-format on

/*
 * The later alternatives of Report Characteristics and its thresholds (TS 25.433 9.2.1.43, 9.2.1.44, 9.2.1.51). All are
 * understood, so that a measurement that we lack is refused with a measurement's cause, and not by clause 10.
 */
#include "asn1/ies/measurement.h"

// clang-format off
IES_IN(nbap, Measure_Reporting, LATER(512, REJECT, UNUSED, F_onModification, Measure_OnModification, "On Modification"));

#define SHARED_THRESHOLDS(wide_band_power_type) \
    LATER(587,  REJECT, USED,   F_nonHsPower,           Measure_Percent,    "Transmitted Carrier Power Of All Codes Not Used For HS Transmission"), \
    LATER(618,  REJECT, UNUSED, F_portionCarrierPower,  Measure_Percent,    "Transmitted Carrier Power For Cell Portion"), \
    LATER(601,  REJECT, UNUSED, F_portionWideBandPower, wide_band_power_type, "Received Total Wide Band Power For Cell Portion"), \
    LATER(620,  REJECT, UNUSED, F_portionNonHsPower,    Measure_Percent,    "Non-HS Transmitted Carrier Power For Cell Portion"), \
    LATER(622,  REJECT, UNUSED, F_upptsInterference,    Utran_OpenType,     "UpPCH Interference"), \
    LATER(791,  REJECT, UNUSED, F_powerShare,           Measure_PowerShare, "Received Scheduled E-DCH Power Share"), \
    LATER(792,  REJECT, UNUSED, F_portionPowerShare,    Measure_PowerShare, "Received Scheduled E-DCH Power Share For Cell Portion")

IES_IN(nbap, Measure_ChangeThreshold,
    SHARED_THRESHOLDS(Measure_WideBandPowerChange),
    LATER(1018, REJECT, UNUSED, F_edchRach, Utran_OpenType, "E-DCH RACH Report"));

IES_IN(nbap, Measure_Threshold,
    SHARED_THRESHOLDS(Measure_WideBandPower),
    LATER(516,  REJECT, UNUSED, F_gpsTiming,             Utran_OpenType,                "TUTRAN-GPS Measurement Threshold Information"),
    LATER(514,  REJECT, UNUSED, F_sfnSfn,                Utran_OpenType,                "SFN-SFN Measurement Threshold Information"),
    LATER(586,  REJECT, UNUSED, F_requiredPower,         Measure_RequiredPower,         "HS-DSCH Required Power Value"),
    LATER(653,  REJECT, UNUSED, F_branchLoad,            Measure_BranchLoad,            "DL Transmission Branch Load"),
    LATER(660,  REJECT, UNUSED, F_portionRequiredPower,  Measure_RequiredPower,         "HS-DSCH Required Power Value For Cell Portion"),
    LATER(708,  REJECT, UNUSED, F_downCommands,          Measure_DownCommands,          "E-DCH Non-serving Relative Grant Down Commands"),
    LATER(820,  REJECT, UNUSED, F_extendedRoundTripTime, Measure_ExtendedRoundTripTime, "Extended Round Trip Time"),
    LATER(890,  REJECT, UNUSED, F_ganssTiming,           Utran_OpenType,                "TUTRAN-GANSS Measurement Threshold Information"),
    LATER(1019, REJECT, UNUSED, F_edchRach,              Utran_OpenType,                "E-DCH RACH Report"),
    LATER(1225, REJECT, UNUSED, F_headroom,              Measure_Headroom,              "UE Transmission Power Headroom"));
// clang-format on

/* Control frames of the DCH frame protocol (TS 25.427 6.3), and those that common channels share (TS 25.435). No I/O.
 */
#pragma once

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define FP_MAX_FRAME 11 /* the longest that we build */

enum fp_type {
    FP_OUTER_LOOP_POWER_CONTROL = 1,
    FP_TIMING_ADJUSTMENT = 2,
    FP_DL_SYNCHRONISATION = 3,
    FP_UL_SYNCHRONISATION = 4,
    FP_DSCH_TFCI_SIGNALLING = 5,
    FP_DL_NODE_SYNCHRONISATION = 6,
    FP_UL_NODE_SYNCHRONISATION = 7,
    FP_RADIO_INTERFACE_PARAMETER_UPDATE = 9,
};

/* Which fields of a RADIO INTERFACE PARAMETER UPDATE are valid. */
enum fp_update_flag {
    FP_HAS_CFN = 1 << 0,
    FP_HAS_TPC_PO = 1 << 1,
    FP_HAS_DPC_MODE = 1 << 2,
    FP_HAS_TFCI_PO = 1 << 3,
    FP_HAS_TFCI_PO_PRIMARY = 1 << 4,
    FP_HAS_MULTIPLE_RL_SETS = 1 << 5,
    FP_HAS_MAX_UE_POWER = 1 << 6,
};

struct fp_update {
    uint16_t flags; /* when parsed, without unknown flags and those of fields that the frame is too short for */
    uint8_t octets; /* of the payload: 4 (Rel-99), 6 (Rel-5) or 7 (Rel-6). To build, 0 means 7 */
    uint8_t tpc_po; /* 0..31, in 0.25 dB */
    bool dpc_mode;
    uint8_t tfci_po;         /* 0..127, in 0.25 dB */
    uint8_t tfci_po_primary; /* 0..127, in 0.25 dB */
    bool multiple_rl_sets;
    uint8_t max_ue_power; /* 0..127, in dB above -55 dBm */
};

/* Fields that a type lacks are 0 when parsed, and ignored when building. */
struct fp_frame {
    enum fp_type type;
    uint16_t cfn;        /* types 2 to 5, and 9 */
    int32_t toa;         /* types 2 and 4: time of arrival, in 0.125 ms */
    uint8_t sir_target;  /* type 1: in 0.1 dB above -8.2 dB */
    uint16_t tfci2;      /* type 5: 0..1023 */
    uint32_t t1, t2, t3; /* type 6 (t1 only) and 7: 24 bits each, in 0.125 ms */
    struct fp_update update;
    bool is_for_pch; /* types 2 to 4: the CFN has 12 bits and not 8, and the time of arrival 20 and not 16 */
};

enum fp_verdict { FP_OK, FP_DATA_FRAME, FP_BAD_CRC, FP_BAD_LENGTH, FP_UNKNOWN_TYPE, FP_VERDICT_COUNT };

/* Spare bits, and up to 32 spare octets, are ignored. */
enum fp_verdict fp_parse(const uint8_t *data, size_t size, struct fp_frame *frame);
/* On the bearer of a FACH, a PCH or a RACH, where the types that only a DCH has are unknown. */
enum fp_verdict fp_parse_common(const uint8_t *data, size_t size, bool is_pch, struct fp_frame *frame);

/* Returns the size, or 0 if the type is unknown or a field does not fit. */
size_t fp_build(const struct fp_frame *frame, uint8_t out[FP_MAX_FRAME]);

const char *fp_type_name(enum fp_type type);          /* "DL SYNCHRONISATION" */
const char *fp_verdict_name(enum fp_verdict verdict); /* "ok", "data_frame", "bad_crc", "bad_length", "unknown_type" */

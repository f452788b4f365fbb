/* Every elementary procedure of TS 25.433 and TS 25.423 up to Release 16 (8.1, 9.3.2), served here or not. */
#include "base/macros.h"
#include "model/message.h"

/* A bit for each ddMode, in the order of its enumeration. */
enum { TDD = 1, FDD = 2, COMMON = 4, DUPLEX_MODES = 3 };

struct named_procedure {
    uint8_t modes;
    const char *messages[3]; /* initiating, successful, unsuccessful */
};

// clang-format off
/* Both tables are indexed by the procedure code. */
static const struct named_procedure nbap_procedures[] = {
    [0]  = {COMMON,    {MAY_FAIL("AUDIT")}},
    [1]  = {COMMON,    {"AUDIT REQUIRED INDICATION"}},
    [2]  = {COMMON,    {MAY_FAIL("BLOCK RESOURCE")}},
    [3]  = {COMMON,    {NEVER_FAILS("CELL DELETION")}},
    [4]  = {FDD | TDD, {MAY_FAIL("CELL RECONFIGURATION")}},
    [5]  = {FDD | TDD, {MAY_FAIL("CELL SETUP")}},
    [6]  = {COMMON,    {"COMMON MEASUREMENT FAILURE INDICATION"}},
    [7]  = {COMMON,    {MAY_FAIL("COMMON MEASUREMENT INITIATION")}},
    [8]  = {COMMON,    {"COMMON MEASUREMENT REPORT"}},
    [9]  = {COMMON,    {"COMMON MEASUREMENT TERMINATION REQUEST"}},
    [10] = {COMMON,    {NEVER_FAILS("COMMON TRANSPORT CHANNEL DELETION")}},
    [11] = {FDD | TDD, {MAY_FAIL("COMMON TRANSPORT CHANNEL RECONFIGURATION")}},
    [12] = {FDD | TDD, {MAY_FAIL("COMMON TRANSPORT CHANNEL SETUP")}},
    [13] = {COMMON,    {NEVER_FAILS("RESET")}},
    [14] = {FDD,       {"COMPRESSED MODE COMMAND"}},
    [16] = {COMMON,    {"DEDICATED MEASUREMENT FAILURE INDICATION"}},
    [17] = {COMMON,    {MAY_FAIL("DEDICATED MEASUREMENT INITIATION")}},
    [18] = {COMMON,    {"DEDICATED MEASUREMENT REPORT"}},
    [19] = {COMMON,    {"DEDICATED MEASUREMENT TERMINATION REQUEST"}},
    [20] = {FDD,       {"DL POWER CONTROL REQUEST"}},
    [21] = {COMMON,    {"ERROR INDICATION"}},
    [22] = {COMMON,    {"PRIVATE MESSAGE"}},
    [23] = {FDD | TDD, {MAY_FAIL("RADIO LINK ADDITION")}},
    [24] = {COMMON,    {NEVER_FAILS("RADIO LINK DELETION")}},
    [25] = {COMMON,    {"RADIO LINK FAILURE INDICATION"}},
    [26] = {COMMON,    {"RADIO LINK RESTORE INDICATION"}},
    [27] = {FDD | TDD, {MAY_FAIL("RADIO LINK SETUP")}},
    [28] = {COMMON,    {"RESOURCE STATUS INDICATION"}},
    [29] = {COMMON,    {"RADIO LINK RECONFIGURATION CANCEL"}},
    [30] = {COMMON,    {"RADIO LINK RECONFIGURATION COMMIT"}},
    [31] = {FDD | TDD, {"RADIO LINK RECONFIGURATION PREPARE",
                        "RADIO LINK RECONFIGURATION READY",
                        "RADIO LINK RECONFIGURATION FAILURE"}},
    [32] = {COMMON,    {MAY_FAIL("SYSTEM INFORMATION UPDATE")}},
    [33] = {COMMON,    {"UNBLOCK RESOURCE INDICATION"}},
    [34] = {FDD | TDD, {MAY_FAIL("RADIO LINK RECONFIGURATION")}},
    [35] = {COMMON,    {"ERROR INDICATION"}},
    [36] = {COMMON,    {"PRIVATE MESSAGE"}},
    [37] = {FDD | TDD, {MAY_FAIL("PHYSICAL SHARED CHANNEL RECONFIGURATION")}},
    [38] = {TDD,       {"DL POWER TIMESLOT CONTROL REQUEST"}},
    [39] = {COMMON,    {"RADIO LINK PREEMPTION REQUIRED INDICATION"}},
    [40] = {COMMON,    {"INFORMATION EXCHANGE FAILURE INDICATION"}},
    [41] = {COMMON,    {MAY_FAIL("INFORMATION EXCHANGE INITIATION")}},
    [42] = {COMMON,    {"INFORMATION EXCHANGE TERMINATION REQUEST"}},
    [43] = {COMMON,    {"INFORMATION REPORT"}},
    [44] = {TDD,       {MAY_FAIL("CELL SYNCHRONISATION ADJUSTMENT")}},
    [45] = {TDD,       {MAY_FAIL("CELL SYNCHRONISATION INITIATION")}},
    [46] = {TDD,       {MAY_FAIL("CELL SYNCHRONISATION RECONFIGURATION")}},
    [47] = {TDD,       {"CELL SYNCHRONISATION REPORT"}},
    [48] = {TDD,       {"CELL SYNCHRONISATION TERMINATION REQUEST"}},
    [49] = {TDD,       {"CELL SYNCHRONISATION FAILURE INDICATION"}},
    [50] = {COMMON,    {"BEARER REARRANGEMENT INDICATION"}},
    [51] = {FDD | TDD, {"RADIO LINK ACTIVATION COMMAND"}},
    [52] = {FDD | TDD, {"RADIO LINK PARAMETER UPDATE INDICATION"}},
    [53] = {COMMON,    {"MBMS NOTIFICATION UPDATE COMMAND"}},
    [54] = {COMMON,    {"UE STATUS UPDATE COMMAND"}},
    [55] = {FDD,       {"SECONDARY UL FREQUENCY REPORT"}},
    [56] = {FDD,       {"SECONDARY UL FREQUENCY UPDATE INDICATION"}},
    [57] = {COMMON,    {NEVER_FAILS("UE STATUS UPDATE CONFIRM")}},
};

static const struct named_procedure rnsap_procedures[] = {
    [0]  = {FDD | TDD, {MAY_FAIL("COMMON TRANSPORT CHANNEL RESOURCES")}},
    [1]  = {COMMON,    {"COMMON TRANSPORT CHANNEL RESOURCES RELEASE REQUEST"}},
    [2]  = {FDD,       {"COMPRESSED MODE COMMAND"}},
    [3]  = {FDD,       {"DL POWER CONTROL REQUEST"}},
    [4]  = {TDD,       {"DL POWER TIMESLOT CONTROL REQUEST"}},
    [5]  = {COMMON,    {"DOWNLINK SIGNALLING TRANSFER REQUEST"}},
    [6]  = {COMMON,    {"ERROR INDICATION"}},
    [7]  = {COMMON,    {"DEDICATED MEASUREMENT FAILURE INDICATION"}},
    [8]  = {COMMON,    {MAY_FAIL("DEDICATED MEASUREMENT INITIATION")}},
    [9]  = {COMMON,    {"DEDICATED MEASUREMENT REPORT"}},
    [10] = {COMMON,    {"DEDICATED MEASUREMENT TERMINATION REQUEST"}},
    [11] = {COMMON,    {"PAGING REQUEST"}},
    [12] = {FDD | TDD, {"PHYSICAL CHANNEL RECONFIGURATION REQUEST",
                        "PHYSICAL CHANNEL RECONFIGURATION COMMAND",
                        "PHYSICAL CHANNEL RECONFIGURATION FAILURE"}},
    [13] = {COMMON,    {"PRIVATE MESSAGE"}},
    [14] = {FDD | TDD, {MAY_FAIL("RADIO LINK ADDITION")}},
    [15] = {COMMON,    {NEVER_FAILS("RADIO LINK DELETION")}},
    [16] = {COMMON,    {"RADIO LINK FAILURE INDICATION"}},
    [17] = {COMMON,    {"RADIO LINK PREEMPTION REQUIRED INDICATION"}},
    [18] = {COMMON,    {"RADIO LINK RESTORE INDICATION"}},
    [19] = {FDD | TDD, {MAY_FAIL("RADIO LINK SETUP")}},
    [20] = {COMMON,    {"RELOCATION COMMIT"}},
    [21] = {COMMON,    {"RADIO LINK RECONFIGURATION CANCEL"}},
    [22] = {COMMON,    {"RADIO LINK RECONFIGURATION COMMIT"}},
    [23] = {FDD | TDD, {"RADIO LINK RECONFIGURATION PREPARE",
                        "RADIO LINK RECONFIGURATION READY",
                        "RADIO LINK RECONFIGURATION FAILURE"}},
    [24] = {FDD | TDD, {MAY_FAIL("RADIO LINK RECONFIGURATION")}},
    [25] = {FDD | TDD, {"UPLINK SIGNALLING TRANSFER INDICATION"}},
    [26] = {COMMON,    {"COMMON MEASUREMENT FAILURE INDICATION"}},
    [27] = {COMMON,    {MAY_FAIL("COMMON MEASUREMENT INITIATION")}},
    [28] = {COMMON,    {"COMMON MEASUREMENT REPORT"}},
    [29] = {COMMON,    {"COMMON MEASUREMENT TERMINATION REQUEST"}},
    [30] = {COMMON,    {"INFORMATION EXCHANGE FAILURE INDICATION"}},
    [31] = {COMMON,    {MAY_FAIL("INFORMATION EXCHANGE INITIATION")}},
    [32] = {COMMON,    {"INFORMATION REPORT"}},
    [33] = {COMMON,    {"INFORMATION EXCHANGE TERMINATION REQUEST"}},
    [34] = {COMMON,    {"RADIO LINK CONGESTION INDICATION"}},
    [35] = {COMMON,    {NEVER_FAILS("RESET")}},
    [36] = {FDD | TDD, {"RADIO LINK ACTIVATION COMMAND"}},
    [37] = {COMMON,    {"GERAN UPLINK SIGNALLING TRANSFER INDICATION"}},
    [38] = {FDD | TDD, {"RADIO LINK PARAMETER UPDATE INDICATION"}},
    [39] = {TDD,       {"UE MEASUREMENT FAILURE INDICATION"}},
    [40] = {TDD,       {MAY_FAIL("UE MEASUREMENT INITIATION")}},
    [41] = {TDD,       {"UE MEASUREMENT REPORT"}},
    [42] = {TDD,       {"UE MEASUREMENT TERMINATION REQUEST"}},
    [43] = {COMMON,    {"IUR DEACTIVATE TRACE"}},
    [44] = {COMMON,    {"IUR INVOKE TRACE"}},
    [45] = {COMMON,    {"MBMS ATTACH COMMAND"}},
    [46] = {COMMON,    {"MBMS DETACH COMMAND"}},
    [48] = {COMMON,    {"DIRECT INFORMATION TRANSFER"}},
    [49] = {COMMON,    {MAY_FAIL("ENHANCED RELOCATION")}},
    [50] = {COMMON,    {"ENHANCED RELOCATION CANCEL"}},
    [51] = {COMMON,    {"ENHANCED RELOCATION SIGNALLING TRANSFER"}},
    [52] = {COMMON,    {"ENHANCED RELOCATION RELEASE"}},
    [53] = {COMMON,    {"MBSFN MCCH INFORMATION"}},
    [54] = {FDD,       {"SECONDARY UL FREQUENCY REPORT"}},
    [55] = {FDD,       {"SECONDARY UL FREQUENCY UPDATE INDICATION"}},
    [56] = {COMMON,    {"INFORMATION TRANSFER CONTROL REQUEST"}},
    [60] = {TDD,       {MAY_FAIL("ENHANCED RELOCATION RESOURCE")}},
    [61] = {TDD,       {"ENHANCED RELOCATION RESOURCE RELEASE COMMAND",
                        "ENHANCED RELOCATION RESOURCE RELEASE COMPLETE"}},
};
// clang-format on

/* Returns NULL if the standard has no such procedure, or no such kind of message in it. */
static const char *standard_name(const struct header *header, unsigned kind)
{
    bool is_nbap = header->protocol == PROTOCOL_NBAP;
    const struct named_procedure *table = is_nbap ? nbap_procedures : rnsap_procedures;
    size_t count = is_nbap ? COUNT_OF(nbap_procedures) : COUNT_OF(rnsap_procedures);
    if (!header->wire.known || header->wire.code >= count || header->wire.duplex >= DUPLEX_MODES)
        return NULL;
    const struct named_procedure *row = &table[header->wire.code];
    bool has_mode = row->modes >> header->wire.duplex & 1;
    return has_mode && kind < COUNT_OF(row->messages) ? row->messages[kind] : NULL;
}

const char *message_name(const struct header *header)
{
    if (!header->wire.known)
        return request_name(header->procedure);
    const char *name = standard_name(header, header->wire.kind);
    return name ? name : request_name(PROCEDURE_UNKNOWN);
}

bool message_is_standard(const struct header *header)
{
    return standard_name(header, header->wire.kind) != NULL;
}

bool message_has_response(const struct header *header)
{
    return header->wire.kind == INITIATING && standard_name(header, SUCCESSFUL) != NULL;
}

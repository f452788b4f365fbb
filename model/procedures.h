/* What each procedure is (TS 25.433 and TS 25.423, 8.1). asn1/ says how it is sent, and server/ what it does. */
#pragma once

#include <stdbool.h>

/* Procedures of one family have one body in `struct request` and `struct reply`, and one file in each layer. */
enum family {
    FAMILY_NONE,
    FAMILY_LINK,
    FAMILY_RECONFIGURATION,
    FAMILY_GAPS,
    FAMILY_BALANCING,
    FAMILY_SYNC,
    FAMILY_MEASUREMENT,
    FAMILY_RESET,
    FAMILY_TRANSFER,
    FAMILY_CELL,
    FAMILY_CHANNEL,
    FAMILY_BROADCAST,
    FAMILY_RESOURCES,
    FAMILY_COUNT
};

/* What a procedure is about. Over Iur, only those about a context use an SCCP connection. */
enum subject_kind { SUBJECT_NODE, SUBJECT_CELL, SUBJECT_CONTEXT, SUBJECT_KIND_COUNT };

enum procedure_trait {
    BY_RNC = 1 << 0,          /* the controlling or serving RNC may start it */
    BY_NODE = 1 << 1,         /* the Node B or drift RNC may start it */
    CREATES_SUBJECT = 1 << 2, /* its subject does not exist yet */
    ADDS_LINKS = 1 << 3,      /* the links that it names are new, and fail one by one */
    MAY_NAME_ALL = 1 << 4,    /* it can be about all contexts at once */
};

// clang-format off
#define MAY_FAIL(name)    name " REQUEST", name " RESPONSE", name " FAILURE"
#define NEVER_FAILS(name) name " REQUEST", name " RESPONSE"

/* The constant; its name in metrics, events and files; its family, subject and traits; and its messages. */
#define PROCEDURE_TABLE(ROW) \
    ROW(PROCEDURE_UNKNOWN,           "unknown",           FAMILY_NONE,            SUBJECT_NODE,    0, \
        "unknown message") \
    ROW(PROCEDURE_SETUP,             "setup",             FAMILY_LINK,            SUBJECT_CONTEXT, BY_RNC | CREATES_SUBJECT | ADDS_LINKS, \
        MAY_FAIL("RADIO LINK SETUP")) \
    ROW(PROCEDURE_ADDITION,          "addition",          FAMILY_LINK,            SUBJECT_CONTEXT, BY_RNC | ADDS_LINKS, \
        MAY_FAIL("RADIO LINK ADDITION")) \
    ROW(PROCEDURE_DELETION,          "deletion",          FAMILY_LINK,            SUBJECT_CONTEXT, BY_RNC, \
        NEVER_FAILS("RADIO LINK DELETION")) \
    ROW(PROCEDURE_PREPARE,           "prepare",           FAMILY_RECONFIGURATION, SUBJECT_CONTEXT, BY_RNC, \
        "RADIO LINK RECONFIGURATION PREPARE", "RADIO LINK RECONFIGURATION READY", "RADIO LINK RECONFIGURATION FAILURE") \
    ROW(PROCEDURE_COMMIT,            "commit",            FAMILY_RECONFIGURATION, SUBJECT_CONTEXT, BY_RNC, \
        "RADIO LINK RECONFIGURATION COMMIT") \
    ROW(PROCEDURE_CANCEL,            "cancel",            FAMILY_RECONFIGURATION, SUBJECT_CONTEXT, BY_RNC, \
        "RADIO LINK RECONFIGURATION CANCEL") \
    ROW(PROCEDURE_RECONFIGURATION,   "reconfiguration",   FAMILY_RECONFIGURATION, SUBJECT_CONTEXT, BY_RNC, \
        MAY_FAIL("RADIO LINK RECONFIGURATION")) \
    ROW(PROCEDURE_COMPRESSED_MODE,   "compressed-mode",   FAMILY_GAPS,            SUBJECT_CONTEXT, BY_RNC, \
        "COMPRESSED MODE COMMAND") \
    ROW(PROCEDURE_CELL_SETUP,        "cell-setup",        FAMILY_CELL,            SUBJECT_CELL,    BY_RNC, \
        MAY_FAIL("CELL SETUP")) \
    ROW(PROCEDURE_CELL_RECONFIGURATION, "cell-reconfiguration", FAMILY_CELL,      SUBJECT_CELL,    BY_RNC, \
        MAY_FAIL("CELL RECONFIGURATION")) \
    ROW(PROCEDURE_CELL_DELETION,     "cell-deletion",     FAMILY_CELL,            SUBJECT_CELL,    BY_RNC, \
        NEVER_FAILS("CELL DELETION")) \
    ROW(PROCEDURE_CHANNEL_SETUP,     "channel-setup",     FAMILY_CHANNEL,         SUBJECT_CELL,    BY_RNC, \
        MAY_FAIL("COMMON TRANSPORT CHANNEL SETUP")) \
    ROW(PROCEDURE_CHANNEL_RECONFIGURATION, "channel-reconfiguration", FAMILY_CHANNEL, SUBJECT_CELL, BY_RNC, \
        MAY_FAIL("COMMON TRANSPORT CHANNEL RECONFIGURATION")) \
    ROW(PROCEDURE_CHANNEL_DELETION,  "channel-deletion",  FAMILY_CHANNEL,         SUBJECT_CELL,    BY_RNC, \
        NEVER_FAILS("COMMON TRANSPORT CHANNEL DELETION")) \
    ROW(PROCEDURE_SYSTEM_INFORMATION, "system-information", FAMILY_BROADCAST,     SUBJECT_CELL,    BY_RNC, \
        MAY_FAIL("SYSTEM INFORMATION UPDATE")) \
    ROW(PROCEDURE_AUDIT,             "audit",             FAMILY_RESOURCES,       SUBJECT_NODE,    BY_RNC, \
        MAY_FAIL("AUDIT")) \
    ROW(PROCEDURE_RESOURCE_STATUS,   "resource-status",   FAMILY_RESOURCES,       SUBJECT_NODE,    BY_NODE, \
        "RESOURCE STATUS INDICATION") \
    ROW(PROCEDURE_BLOCK,             "block",             FAMILY_RESOURCES,       SUBJECT_CELL,    BY_NODE, \
        MAY_FAIL("BLOCK RESOURCE")) \
    ROW(PROCEDURE_UNBLOCK,           "unblock",           FAMILY_RESOURCES,       SUBJECT_CELL,    BY_NODE, \
        "UNBLOCK RESOURCE INDICATION") \
    ROW(PROCEDURE_AUDIT_REQUIRED,    "audit-required",    FAMILY_RESOURCES,       SUBJECT_NODE,    BY_NODE, \
        "AUDIT REQUIRED INDICATION") \
    ROW(PROCEDURE_POWER_CONTROL,     "dl-power-control",  FAMILY_BALANCING,       SUBJECT_CONTEXT, BY_RNC, \
        "DL POWER CONTROL REQUEST") \
    ROW(PROCEDURE_LINK_RESTORE,      "link-restore",      FAMILY_SYNC,            SUBJECT_CONTEXT, BY_NODE, \
        "RADIO LINK RESTORE INDICATION") \
    ROW(PROCEDURE_LINK_FAILURE,      "link-failure",      FAMILY_SYNC,            SUBJECT_CONTEXT, BY_NODE, \
        "RADIO LINK FAILURE INDICATION") \
    ROW(PROCEDURE_COMMON_MEASUREMENT, "common-measurement", FAMILY_MEASUREMENT, SUBJECT_CELL, BY_RNC, \
        MAY_FAIL("COMMON MEASUREMENT INITIATION")) \
    ROW(PROCEDURE_COMMON_REPORT, "common-measurement-report", FAMILY_MEASUREMENT, SUBJECT_CELL, BY_NODE, \
        "COMMON MEASUREMENT REPORT") \
    ROW(PROCEDURE_COMMON_TERMINATION, "common-measurement-termination", FAMILY_MEASUREMENT, SUBJECT_CELL, BY_RNC, \
        "COMMON MEASUREMENT TERMINATION REQUEST") \
    ROW(PROCEDURE_COMMON_MEASUREMENT_FAILURE, "common-measurement-failure", FAMILY_MEASUREMENT, SUBJECT_CELL, BY_NODE, \
        "COMMON MEASUREMENT FAILURE INDICATION") \
    ROW(PROCEDURE_DEDICATED_MEASUREMENT, "dedicated-measurement", FAMILY_MEASUREMENT, SUBJECT_CONTEXT, BY_RNC | MAY_NAME_ALL, \
        MAY_FAIL("DEDICATED MEASUREMENT INITIATION")) \
    ROW(PROCEDURE_DEDICATED_REPORT, "dedicated-measurement-report", FAMILY_MEASUREMENT, SUBJECT_CONTEXT, BY_NODE, \
        "DEDICATED MEASUREMENT REPORT") \
    ROW(PROCEDURE_DEDICATED_TERMINATION, "dedicated-measurement-termination", FAMILY_MEASUREMENT, SUBJECT_CONTEXT, BY_RNC | MAY_NAME_ALL, \
        "DEDICATED MEASUREMENT TERMINATION REQUEST") \
    ROW(PROCEDURE_DEDICATED_MEASUREMENT_FAILURE, "dedicated-measurement-failure", FAMILY_MEASUREMENT, SUBJECT_CONTEXT, BY_NODE, \
        "DEDICATED MEASUREMENT FAILURE INDICATION") \
    ROW(PROCEDURE_RESET,             "reset",             FAMILY_RESET,           SUBJECT_NODE,    BY_RNC | BY_NODE, \
        NEVER_FAILS("RESET")) \
    ROW(PROCEDURE_UPLINK_SIGNALLING, "uplink-signalling", FAMILY_TRANSFER,        SUBJECT_NODE,    BY_NODE, \
        "UPLINK SIGNALLING TRANSFER INDICATION") \
    ROW(PROCEDURE_ERROR_INDICATION,  "error-indication",  FAMILY_NONE,            SUBJECT_NODE,    BY_RNC | BY_NODE, \
        "ERROR INDICATION")

#define PROCEDURE_CONSTANT(constant, ...) constant,
enum procedure { PROCEDURE_TABLE(PROCEDURE_CONSTANT) PROCEDURE_COUNT };
// clang-format on

enum message_kind { INITIATING, SUCCESSFUL, UNSUCCESSFUL };
enum outcome { OUTCOME_SUCCESS, OUTCOME_FAILURE, OUTCOME_ERROR_INDICATION };

/* Both end with NULL. */
extern const char *const procedure_names[PROCEDURE_COUNT + 1];
extern const char *const outcome_names[];

enum family procedure_family(enum procedure procedure);
enum subject_kind procedure_subject(enum procedure procedure);
bool procedure_is(enum procedure procedure, enum procedure_trait trait);
bool procedure_has_response(enum procedure procedure);
bool procedure_has_failure(enum procedure procedure);

/* The standard's names, such as "RADIO LINK SETUP REQUEST". */
const char *request_name(enum procedure procedure);
const char *reply_name(enum procedure procedure, enum outcome outcome);

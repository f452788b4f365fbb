#include "model/message.h"

const char *const protocol_names[PROTOCOL_COUNT + 1] = {"nbap", "rnsap"};
const char *const outcome_names[] = {"success", "failure", "error-indication", NULL};

const char *const procedure_names[PROCEDURE_COUNT + 1] = {
    [PROCEDURE_UNKNOWN] = "unknown",
    [PROCEDURE_SETUP] = "setup",
    [PROCEDURE_ADDITION] = "addition",
    [PROCEDURE_DELETION] = "deletion",
    [PROCEDURE_PREPARE] = "prepare",
    [PROCEDURE_COMMIT] = "commit",
    [PROCEDURE_CANCEL] = "cancel",
    [PROCEDURE_RECONFIGURATION] = "reconfiguration",
    [PROCEDURE_COMPRESSED_MODE] = "compressed-mode",
    [PROCEDURE_RESET] = "reset",
    [PROCEDURE_UPLINK_SIGNALLING] = "uplink-signalling",
    [PROCEDURE_ERROR_INDICATION] = "error-indication",
};

/* Elementary procedures (TS 25.433 and TS 25.423, 8.1). */
static const struct {
    const char *request, *response, *failure;
} messages[PROCEDURE_COUNT] = {
    [PROCEDURE_UNKNOWN] = {"unknown message", NULL, NULL},
    [PROCEDURE_SETUP] = {"RADIO LINK SETUP REQUEST", "RADIO LINK SETUP RESPONSE", "RADIO LINK SETUP FAILURE"},
    [PROCEDURE_ADDITION] = {"RADIO LINK ADDITION REQUEST", "RADIO LINK ADDITION RESPONSE",
                            "RADIO LINK ADDITION FAILURE"},
    [PROCEDURE_DELETION] = {"RADIO LINK DELETION REQUEST", "RADIO LINK DELETION RESPONSE", NULL},
    [PROCEDURE_PREPARE] = {"RADIO LINK RECONFIGURATION PREPARE", "RADIO LINK RECONFIGURATION READY",
                           "RADIO LINK RECONFIGURATION FAILURE"},
    [PROCEDURE_COMMIT] = {"RADIO LINK RECONFIGURATION COMMIT", NULL, NULL},
    [PROCEDURE_CANCEL] = {"RADIO LINK RECONFIGURATION CANCEL", NULL, NULL},
    [PROCEDURE_RECONFIGURATION] = {"RADIO LINK RECONFIGURATION REQUEST", "RADIO LINK RECONFIGURATION RESPONSE",
                                   "RADIO LINK RECONFIGURATION FAILURE"},
    [PROCEDURE_COMPRESSED_MODE] = {"COMPRESSED MODE COMMAND", NULL, NULL},
    [PROCEDURE_RESET] = {"RESET REQUEST", "RESET RESPONSE", NULL},
    [PROCEDURE_UPLINK_SIGNALLING] = {"UPLINK SIGNALLING TRANSFER INDICATION", NULL, NULL},
    [PROCEDURE_ERROR_INDICATION] = {"ERROR INDICATION", NULL, NULL},
};

const char *request_name(enum procedure procedure)
{
    return messages[procedure].request;
}

const char *reply_name(enum procedure procedure, enum outcome outcome)
{
    if (outcome == OUTCOME_ERROR_INDICATION)
        return request_name(PROCEDURE_ERROR_INDICATION);
    const char *name = outcome == OUTCOME_SUCCESS ? messages[procedure].response : messages[procedure].failure;
    return name ? name : request_name(PROCEDURE_UNKNOWN);
}

bool procedure_has_response(enum procedure procedure)
{
    return messages[procedure].response != NULL;
}

bool procedure_has_failure(enum procedure procedure)
{
    return messages[procedure].failure != NULL;
}

struct fault reply_fault(const struct reply *reply)
{
    struct fault fault = reply->fault;
    for (size_t i = 0; !fault.cause && i < reply->links.count; i++)
        fault = reply->links.items[i].fault;
    return fault;
}

const struct link_request *find_link_request(link_request_list links, unsigned rl)
{
    for (size_t i = 0; i < links.count; i++)
        if (links.items[i].rl == rl)
            return &links.items[i];
    return NULL;
}

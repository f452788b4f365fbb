/* Requests and replies, the same for NBAP and RNSAP. All that they point to lives in the message's arena. */
#pragma once

#include "base/buffer.h"
#include "model/radio.h"

enum {
    MAX_LINKS = 16,
    MAX_RL = 31,
    MAX_CONTEXT_ID = 1048574,
    ALL_CONTEXTS = 1048575,
    MAX_DL_CODES = 10,
    OWN_PORTS = 64
};

enum protocol { PROTOCOL_NBAP, PROTOCOL_RNSAP, PROTOCOL_COUNT };

enum procedure {
    PROCEDURE_UNKNOWN,
    PROCEDURE_SETUP,
    PROCEDURE_ADDITION,
    PROCEDURE_DELETION,
    PROCEDURE_PREPARE,
    PROCEDURE_COMMIT,
    PROCEDURE_CANCEL,
    PROCEDURE_RECONFIGURATION, /* unsynchronised */
    PROCEDURE_COMPRESSED_MODE,
    PROCEDURE_RESET,
    PROCEDURE_UPLINK_SIGNALLING,
    PROCEDURE_ERROR_INDICATION,
    PROCEDURE_COUNT
};

enum outcome { OUTCOME_SUCCESS, OUTCOME_FAILURE, OUTCOME_ERROR_INDICATION };
enum message_kind { INITIATING, SUCCESSFUL, UNSUCCESSFUL };
enum criticality { CRITICALITY_REJECT, CRITICALITY_IGNORE, CRITICALITY_NOTIFY };

/* The envelope. A reply repeats its request's. */
struct header {
    enum protocol protocol;
    enum procedure procedure;
    bool tdd;
    uint16_t transaction;
    bool long_transaction; /* sent in the long form even if it is below 128 */
    /* As received, for clause 10's answers. A sender leaves this zeroed, and its procedure's own values are sent. */
    struct {
        bool known;
        uint8_t kind; /* initiating, successful, unsuccessful, outcome */
        uint8_t code;
        uint8_t duplex;
        uint8_t criticality;
        bool dedicated;
    } wire;
};

struct ie_step {
    uint16_t id;
    struct maybe repetition;
};

struct ie_diagnosis {
    uint16_t id;
    enum criticality criticality;
    struct maybe repetition;
    bool missing; /* or else not understood */
    LIST_OF(struct ie_step) path;
};

/* Criticality Diagnostics. With nothing present and no IEs, it is not sent. */
struct diagnostics {
    struct maybe code; /* present along with `duplex` */
    struct maybe duplex;
    struct maybe trigger;
    struct maybe criticality;
    struct maybe transaction;
    bool long_transaction;
    LIST_OF(struct ie_diagnosis) ies;
};

enum diversity_control { COMBINE_MAY, COMBINE_MUST, COMBINE_MUST_NOT };

struct dl_code {
    uint8_t scrambling;
    uint16_t number;
    struct maybe in_compressed_mode;
};

/*
 * A link to set up, add, reconfigure or delete; the last two have no cell or offsets. Where the protocol being
 * written needs something that is absent (RNSAP has no codes or power range), the encoder puts in a usual value.
 */
struct link_request {
    uint8_t rl;
    uint16_t cell;
    uint8_t frame_offset;
    uint16_t chip_offset;
    struct maybe first_set; /* 0 yes, 1 no */
    struct maybe propagation_delay;
    struct maybe diversity_control;
    LIST_OF(struct dl_code) codes;
    struct maybe initial_power, max_power, min_power;
    struct maybe ssdt_id;
    struct maybe dsch_pc_ssdt_id; /* SSDT Cell Identity for EDSCHPC */
    struct maybe transmit_diversity;
};

typedef LIST_OF(struct link_request) link_request_list;

struct gap_start {
    uint8_t tgpsi;
    uint16_t tgprc; /* 0 for endless */
    uint8_t tgcfn;
};

/* Active Pattern Sequence Information: running sequences stop at `change_cfn`, and those listed start. */
struct gap_activation {
    bool present;
    uint8_t change_cfn;
    LIST_OF(struct gap_start) starts;
};

enum reset_scope { RESET_ALL, RESET_PORTS, RESET_CONTEXTS };

struct reset_item {
    bool is_peer_context; /* CRNC context or S-RNTI; or else our own id, or a port */
    uint32_t id;
};

struct cell_capability {
    uint16_t cell;
    bool flexible_hard_split;
};

/* Binding ID and Transport Layer Address. */
struct bearer_address {
    bool present;
    uint16_t port;
    uint8_t host_size; /* 4 or 16; 0 for an address that is not IP */
    uint8_t host[16];
};

struct request {
    struct header header;
    struct maybe context;      /* Node B Communication Context ID, or D-RNTI */
    struct maybe peer_context; /* CRNC Communication Context ID, or S-RNTI */
    struct maybe rnc;          /* RNSAP: the sender's RNC id */
    struct radio_change change;
    /*
     * When sending: our end of each new bearer, which an IP node needs; OWN_PORTS from this one are used. An addition
     * names its DCHs for that in `change.dchs_to_add`. It is never read from a message.
     */
    struct bearer_address own_address;
    link_request_list links;
    struct gap_activation gaps;
    bool stops_compressed_mode; /* NBAP addition: no gaps on the new links */
    uint8_t cfn;                /* commit */
    enum reset_scope reset_scope;
    LIST_OF(struct reset_item) reset_items;
    struct cell_capability cell; /* uplink signalling transfer, with the next three */
    struct maybe serving_rnc;    /* the UE's, for the default RRC message */
    uint16_t c_rnti;
    struct bytes l3_information;
    struct diagnostics diagnostics; /* what clause 10 has to tell the sender about this request */
};

struct dch_bearer {
    uint8_t dch;
    struct bearer_address address;
};

/* What a reply says of one link. Mandatory IEs that are not here (RTWP, SAI, power ranges) get fixed, usual values. */
struct link_result {
    struct fault fault; /* with a cause, the link failed, and only `rl` is used */
    uint8_t rl;
    uint8_t rl_set;
    struct maybe combined_with; /* or else it has bearers of its own */
    LIST_OF(struct dch_bearer) bearers;
    id_list dschs;
    struct bearer_address tfci2_bearer; /* NBAP, on one link at most; a setup response has it at message level */
    /* RNSAP setup and addition only. */
    LIST_OF(struct dl_code) codes;
    struct maybe tfci_pc_mode; /* 1 or 2 */
    LIST_OF(struct cell_capability) neighbours;
};

typedef LIST_OF(struct link_result) link_result_list;

struct reply {
    struct header header; /* an error indication that we send has its request's; one received has its own */
    enum outcome outcome;
    struct fault fault; /* of a failure as a whole; with no cause here, the links have theirs */
    struct maybe context;
    struct maybe peer_context;
    struct maybe control_port;
    struct maybe rnc; /* RNSAP: the replier's RNC id, for a reset response and for neighbours */
    bool low_chip_rate;
    link_result_list links;
    struct diagnostics diagnostics;
};

extern const char *const protocol_names[PROTOCOL_COUNT + 1];
extern const char *const procedure_names[PROCEDURE_COUNT + 1];
extern const char *const outcome_names[];

/* The standard's names: "RADIO LINK SETUP REQUEST". */
const char *request_name(enum procedure procedure);
const char *reply_name(enum procedure procedure, enum outcome outcome);
bool procedure_has_response(enum procedure procedure);
bool procedure_has_failure(enum procedure procedure);

/* These go by the envelope as it was received, and so know the procedures that we lack too (message_names.c). */
const char *message_name(const struct header *header);
bool message_is_standard(const struct header *header);
bool message_has_response(const struct header *header);

/* The reply's own fault, or else its first failed link's. */
struct fault reply_fault(const struct reply *reply);
const struct link_request *find_link_request(link_request_list links, unsigned rl);

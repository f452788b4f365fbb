/* Radio link setup, addition and deletion. */
#pragma once

#include "model/bearer_address.h"
#include "model/family_gaps.h"
#include "model/radio.h"

enum { MAX_LINKS = 16, MAX_RL = 31, MAX_DL_CODES = 10 };

enum diversity_control { COMBINE_MAY, COMBINE_MUST, COMBINE_MUST_NOT };

struct dl_code {
    uint8_t scrambling;
    uint16_t number;
    struct maybe in_compressed_mode;
};

struct dch_bearer {
    uint8_t dch;
    struct bearer_address address;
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
    LIST_OF(struct dch_bearer) rnc_ends; /* as received; a sender gives the request's `own_address` */
};

typedef LIST_OF(struct link_request) link_request_list;

const struct link_request *find_link_request(link_request_list links, unsigned rl);

struct link_set_request {
    struct gap_activation gaps;
    /* A setup's whole configuration. An addition that is sent names its DCHs in `dchs_to_add`, for their bearers. */
    struct radio_change change;
    link_request_list links;
    bool stops_gaps; /* NBAP addition: no gaps on the new links */
};

struct cell_capability {
    uint16_t cell;
    bool flexible_hard_split;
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

struct link_set_reply {
    link_result_list links;
    struct maybe control_port; /* setup only, as is the next */
    bool low_chip_rate;
};

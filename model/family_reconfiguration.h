/* Radio link reconfiguration: prepare, commit and cancel, and the unsynchronised kind. */
#pragma once

#include "model/family_link.h"

struct reconfiguration_request {
    struct gap_activation gaps; /* commit */
    struct radio_change change;
    link_request_list links;
    uint8_t cfn; /* commit */
};

struct reconfiguration_reply {
    link_result_list links; /* those that have something new */
};

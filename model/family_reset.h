/* Reset. Its response has no body. */
#pragma once

#include "model/channels.h"

enum reset_scope { RESET_ALL, RESET_PORTS, RESET_CONTEXTS };

struct reset_item {
    bool is_peer_context; /* CRNC context or S-RNTI; or else our own id, or a port */
    uint32_t id;
};

typedef LIST_OF(struct reset_item) reset_item_list;

struct reset_request {
    enum reset_scope scope;
    reset_item_list items;
};

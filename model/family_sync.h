/* RADIO LINK RESTORE and FAILURE INDICATION. */
#pragma once

#include "model/cause.h"
#include "model/channels.h"

struct sync_item {
    uint8_t id;       /* of a link, or of a link set */
    enum cause cause; /* of a failure */
};

struct sync_indication {
    bool is_by_set; /* FDD reports synchronisation by link set, and all else by link */
    LIST_OF(struct sync_item) items;
};

/* An RNC that controls a cell or a context: where the messages about it go that the node starts. */
#pragma once

#include "model/shape.h"

/* The host is the source of the RNC's packets, never one that a message names. */
struct rnc_address {
    uint64_t association; /* the one that it last used, which may have ended; it is not stored */
    uint16_t point_code;  /* over Iur */
    uint8_t host_size;    /* 4 or 16; 0 if there is no RNC, as for what an RPC or the config has made */
    uint8_t host[16];
};

extern const struct shape rnc_address_shape;

bool rnc_address_has_host(const struct rnc_address *rnc, const uint8_t *host, size_t size);

#pragma once

#include "model/shape.h"

/* Binding ID and Transport Layer Address. */
struct bearer_address {
    bool present;
    uint16_t port;
    uint8_t host_size; /* 4 or 16; 0 for an address that is not IP */
    uint8_t host[16];
};

extern const struct shape bearer_address_shape;

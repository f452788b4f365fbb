/* What control frames leave behind that is too short-lived to be a change to the context. It is never stored. */
#pragma once

#include "net/fp/ports.h"
#include "server/state/subject.h"
#include "server/state/timeline.h"

struct user_plane {
    /* DSCH TFCI SIGNALLING, by CFN. */
    struct {
        uint32_t received_in; /* the frame's low bits */
        uint16_t value;
        bool present;
    } tfci2[CFN_CYCLE];
    /* On a drift RNC: where the Node Bs' frames go, and which links have yet to answer a DL SYNCHRONISATION. */
    struct fp_datagram serving_rnc;
    uint32_t unsynchronised_rls;
    uint8_t synchronisation_cfn;
};

/* NULL without memory. */
struct user_plane *user_plane_of(struct subject *subject);

void user_plane_signal_tfci2(struct user_plane *user_plane, uint8_t cfn, uint16_t value, int64_t now);
/* A value is for the frame with its CFN that is nearest to its arrival. `user_plane` may be NULL. */
struct maybe user_plane_tfci2(const struct user_plane *user_plane, const struct link *link, int64_t frame);

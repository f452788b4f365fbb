/* NBAP and RNSAP PDUs in, and their replies out, over whatever carried them. */
#pragma once

#include "server/executor/executor.h"

/* What became of a message. */
struct result {
    struct bytes reply; /* empty if the standard has none */
    struct fault fault;
    const char *remark; /* as in struct proposal */
    struct maybe context;
};

/*
 * Handles one PDU. `context` is the UE that a dedicated RNSAP message is for, or 0. The result goes back through the
 * origin, now or later.
 */
void signalling_receive(struct service *service, enum protocol protocol, struct bytes pdu, uint32_t context,
                        const struct origin *origin);
/* Answers a PDU that was discarded for its size. */
void signalling_refuse_oversized(struct service *service, enum protocol protocol, const struct origin *origin);

/* ---- transports.c ---- */

bool transports_start(struct service *service, struct error *error);
/* Sends the result to where the message came from. */
void origin_answer(struct service *service, const struct origin *origin, const struct result *result);
/* For logs; never NULL. */
const char *origin_name(struct service *service, const struct origin *origin);

/* ---- control_frames.c ---- */

void control_frame_receive(struct service *service, struct bytes frame, uint32_t context, const struct origin *origin);

/* Drift operation: the Node Bs that the config's cells name. Without any, `service->drift` is NULL and these do
 * nothing. */
#pragma once

#include "server/executor/executor.h"
#include "server/store/store.h"

bool drift_start(struct service *service, struct error *error);
/* Fails what is waiting for a Node B, while the serving RNCs can still be told. */
void drift_disconnect(struct service *service);
/* After sctp_stack_drain(), and before sctp_stack_free(). */
void drift_stop(struct service *service);

bool drift_is_connected(const struct service *service, uint8_t node_b);

/* ---- forward.c ---- */

/*
 * Runs the job's procedure at each Node B that it concerns, and amends the proposal by their answers. Returns true if
 * `done` is yet to be called, from the loop.
 */
bool drift_forward(struct job *job, void (*done)(struct job *job));
bool drift_can_undo(const struct job *job);
/* Takes back what the Node Bs have agreed to. */
void drift_undo(struct job *job);

/* ---- resets.c ---- */

/* Resets the context at each Node B that `before` has a link at and `after` has not, now or when it is back. */
void drift_release(struct service *service, const struct context *before, const struct context *after);
/* Whether a Node B that is connected, and has not failed its last reset, has yet to confirm one. */
bool drift_is_resetting(const struct service *service);

/* ---- holdings.c ---- */

/* Forgets that a Node B may hold the context, wherever it is now known not to. */
void drift_review_holdings(struct service *service, uint32_t context);
/* At a start: the Node Bs that a stored holding names are owed a reset. */
void drift_restore_holding(struct service *service, const struct holding *holding);
/* Stores a holding for a restored context whose Node Bs are owed a reset. */
void drift_keep_holding(struct service *service, uint32_t context);

/* ---- relay.c ---- */

/* Passes a control frame on to the context's Node Bs. True if one of them, and not we, will answer it. */
bool drift_relay(struct job *job);
/* Gives a Node B that a context has just reached the power offsets that the others were sent. */
void drift_brief_new_node_bs(struct service *service, const struct context *before, const struct context *after);

/* Sending a step's requests. Each function puts the reply into the step's result, and keeps the legs up to date. */
#pragma once

#include "client/scenario/driver.h"
#include "rnc/operations/operation.h"

/* Builds the request from a plan, applies the step's edits and sends it. `call` is NULL if it is about no UE. */
enum exit_status request_send(struct runner *runner, const struct step *step, size_t node, struct call *call,
                              enum procedure procedure, const struct plan *plan);
/* The same for the call that the procedure is about: the step's UE on that node, a new call, or none. */
enum exit_status request_run(struct runner *runner, const struct step *step, size_t node, enum procedure procedure,
                             const struct plan *plan);

/*
 * Reconfigures the legs together, `after` frames from when all are prepared, or else at the plan's CFN. The step's
 * edits and result are those of the last prepare, unless a commit is refused.
 */
enum exit_status request_prepare_and_commit(struct runner *runner, const struct step *step, struct leg *const *legs,
                                            size_t leg_count, const struct plan *plan, int64_t after);

/* Applies the step's edits to a PDU. With `call`, the PDU's context ids become that call's first. */
bool request_edit_pdu(struct runner *runner, const struct step *step, enum protocol protocol, struct call *call,
                      struct bytes *pdu);
/* Sends a PDU as it is. The caller fills in the node, the PDU and the call. */
enum exit_status request_send_pdu(struct runner *runner, const struct step *step, struct outgoing outgoing);

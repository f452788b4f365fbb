/* Radio link setup, addition and deletion. A deletion is of `plan->rls`, or else of all the call's links. */
#pragma once

#include "rnc/operations/operation.h"

operation_builder link_set_build_setup, link_set_build_addition, link_set_build_deletion;
operation_noter link_set_note_setup, link_set_note_addition, link_set_note_deletion;
operation_explainer link_set_explain_setup;

/* Lists the links that the plan names, or else all of the call's. */
bool link_set_name_existing(const struct call *call, const struct plan *plan, struct arena *arena, bool with_ssdt,
                            link_request_list *list, struct error *error);

/*
 * A node may accept a request that is too damaged for us to read back. This makes such a request name the links that
 * its reply names, so that they are noted and can be deleted later. It leaves other families' requests alone.
 */
void link_set_assume_asked(struct request *request, const struct reply *reply, struct arena *arena);

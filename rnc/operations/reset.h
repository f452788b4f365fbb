/* Reset: of what `plan->reset` names, or else of the call's own context. */
#pragma once

#include "rnc/operations/operation.h"

operation_builder reset_build;
operation_noter reset_note;
extern const struct option_spec reset_options[];

bool reset_is_of_one_call(const struct plan *plan);

/* These take a request of any procedure. The first returns the contexts or ports that it resets. */
reset_item_list reset_items_of(const struct request *request);
bool reset_ends_every_call(const struct request *request);

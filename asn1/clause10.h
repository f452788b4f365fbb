/* Abstract syntax errors (TS 25.433 and TS 25.423, 10.3): IEs that are unknown, missing, repeated or out of order. */
#pragma once

#include "asn1/tree.h"

/*
 * Checks the whole body against the IE tables, and marks the IEs that are to be passed over. With no fault, the message
 * can be acted on. Either way `diagnostics` gets the reject and notify IEs that its sender should hear of.
 */
struct fault clause10_check(struct tree *tree, bool skip_unsupported, struct arena *arena,
                            struct diagnostics *diagnostics);

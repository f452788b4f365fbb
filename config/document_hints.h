/* Spots what YAML misreads in values that users commonly type, so that an error can give the remedy. */
#pragma once

#include "base/buffer.h"
#include "base/error.h"

/*
 * Looks in one line for an IPv6 address that YAML takes only in quotes. If there is one, this sets the error and
 * returns true. `in_flow` says that the parser stopped inside [...] or {...}, where a value cannot start with a colon.
 */
bool document_explain_bare_address(struct bytes line, bool in_flow, struct error *error);

#pragma once

#include "asn1/tree.h"

/* Appends the tree as indented lines for people. The names are those of field paths. */
void tree_print(const struct tree *tree, struct buffer *out);

/* Where in a message something failed, such as "links[0].dlCodes". It is built backwards, as the failure unwinds. */
#pragma once

#include "asn1/per/value.h"

struct path {
    char text[256];
};

/* Each is false, for `return walk(...) || path_in_list(...)`. */
bool path_in_member(struct path *path, const struct member *member);
bool path_in_list(struct path *path, const struct type *list, size_t index);
bool path_in_ie(struct path *path, const struct ie *ie);

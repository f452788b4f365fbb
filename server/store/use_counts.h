/* How many rows use each stored configuration. The counts are taken as the file is read, and follow its transactions.
 */
#pragma once

#include "base/buffer.h"
#include "base/map.h"

/* Start with `{0}`. */
struct use_counts {
    struct map by_id;
    struct use_count *touched; /* a list of those that have changed since the last use_counts_settle() */
};

/* False without memory. */
bool use_counts_raise(struct use_counts *counts, uint32_t id);
/* Returns true if that was the last use. */
bool use_counts_lower(struct use_counts *counts, uint32_t id);
/* Keeps the changes since the last call, or takes them back. It needs no memory. */
void use_counts_settle(struct use_counts *counts, bool committed);
void use_counts_free(struct use_counts *counts);

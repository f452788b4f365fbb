#pragma once

#include "codec/search_layout.h"

/* The search at its plainest, in 32 bits: for sums over several links that 16-bit lanes cannot hold. */
struct tfci_result tfci_search_wide(const struct search_layout *layout, const int32_t cells[CELLS]);

/* A CPU path. Each is the same source, kernels/, compiled over its own few vector primitives. */
#pragma once

#include "codec/plan.h"

/* The most that the magnitudes of a word's cells may add up to: 128 positions at -128. Any sum then fits 16 bits. */
enum { METRIC_LIMIT = 128 * 128 };

struct path {
    void (*decode_one)(const struct plan *plan, const int8_t *soft, struct tfci_result *result);
    void (*decode_many)(const struct plan *plan, const int8_t *soft, struct tfci_result *results, size_t words);
    void (*search)(const struct plan *plan, const int16_t cells[CELLS], struct tfci_result *result);
};

extern const struct path tfci_portable_path, tfci_avx2_path, tfci_avx512_path;

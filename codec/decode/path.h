/* A CPU path. Each is the same source, kernels/, compiled over its own few vector primitives. */
#pragma once

#include "codec/plan.h"

/* The most that the magnitudes of a word's cells may add up to: 128 positions at -128. Any sum then fits 16 bits. */
enum { METRIC_LIMIT = 128 * 128 };

/* Searches one word: from `sums`, which go by place, or without them from a row that the plan's taps can read. */
typedef void word_search(const struct plan *plan, const int8_t *soft, const int16_t *sums, struct tfci_result *result);

struct path {
    void (*decode_one)(const struct plan *plan, const int8_t *soft, struct tfci_result *result);
    void (*decode_many)(const struct plan *plan, const int8_t *soft, struct tfci_result *results, size_t words);
    word_search *const *searches; /* by shape */
};

extern const struct path tfci_portable_path, tfci_avx2_path, tfci_avx512_path;

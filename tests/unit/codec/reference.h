/* A decoder that tries every allowed word, the rows to try it on, and the formats to try. */
#pragma once

#include "codec/tfci.h"

typedef void (*row_decoder)(const struct tfci_coder *coder, const int8_t *soft, struct tfci_result *results,
                            size_t words);

uint32_t random_below(uint64_t *state, uint32_t limit);
struct tfci_coder coder_for(struct tfci_format format, enum tfci_cpu cpu);

/* Kinds take turns: noise, noisy words, ties, zeros, extremes, and words at full scale. */
void fill_rows(const struct tfci_coder *coder, uint64_t *random, int8_t *soft, size_t words);

/* Knows the code only through tfci_encode(). The first branch must send field 2 if any does. */
void brute_force(const struct tfci_branch *branches, size_t branch_count, struct tfci_result *results, size_t words);

void assert_same_results(const struct tfci_coder *coder, const struct tfci_result *found,
                         const struct tfci_result *expected, size_t words);

/* Checks a decoder against brute force on every code, length and split, with random counts and frames. */
void assert_exact_on_all_formats(enum tfci_cpu cpu, row_decoder one_by_one, row_decoder batch);

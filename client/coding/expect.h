/* Checks another decoder's answers against ours. */
#pragma once

#include "client/coding/target.h"
#include "client/coding/values.h"

struct expectation {
    struct source source;
    bool json, has_values, ran_out;
    size_t words, wrong, ties;
};

/* Prints a line for each wrong answer. */
bool expect_words(struct expectation *expectation, const struct target *target, const int8_t *soft,
                  const struct tfci_result *results, size_t words, struct error *error);

/* Prints the verdict. */
enum exit_status expect_finish(struct expectation *expectation);

/* TFCI values as text: TFCI or TFCI1,TFCI2, and '?' for no decision. */
#pragma once

#include "client/coding/source.h"
#include "codec/tfci.h"

enum { UNDECIDED = -1, VALUE_TEXT_SIZE = 24 };

struct written_value {
    size_t field_count; /* 1 or 2 */
    int32_t fields[2];  /* or UNDECIDED */
};

bool value_parse(const char *text, struct written_value *value, struct error *error);

/* The next value of a file that has one a line. Start `has_values` as false; until then, titles are skipped. */
enum read_result value_read(struct source *source, bool *has_values, struct written_value *value, struct error *error);

struct written_value value_of_result(const struct tfci_format *format, const struct tfci_result *result);

/* Returns the length. */
size_t value_to_text(struct written_value value, char text[VALUE_TEXT_SIZE]);

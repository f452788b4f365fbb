/* From a code word to the bits of a radio frame. Formats must be valid, with their defaults filled in. */
#pragma once

#include "codec/codes.h"

enum { NO_CELL = CELLS }; /* a DTX position */

/* Writes the cell that each position of the frame sends, and returns how many positions there are. */
size_t tfci_map_frame(const struct tfci_format *format, const struct code_word *word, uint8_t cells[TFCI_MAX_LENGTH]);

/* As tfci_parts(), for a word of `length` positions. */
size_t tfci_map_parts(const struct tfci_format *format, size_t length, uint8_t sizes[TFCI_SLOTS]);

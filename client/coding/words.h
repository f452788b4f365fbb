/* Writes coded words. */
#pragma once

#include "codec/tfci.h"

enum { WORD_TEXT_SIZE = TFCI_MAX_LENGTH * 8 }; /* room for a colour before each bit */

enum word_style { WORD_PLAIN, WORD_BY_SLOT, WORD_BY_SLOT_IN_COLOUR };

/* `word` is a string of '0', '1' and 'x'. Returns `text`. */
const char *word_styled(const struct tfci_coder *coder, const char *word, enum word_style style,
                        char text[WORD_TEXT_SIZE]);

/* The positions that hold `digit`, as a hexadecimal number whose lowest bit is b0. Returns `text`. */
const char *word_in_hex(const char *word, char digit, char text[WORD_TEXT_SIZE]);

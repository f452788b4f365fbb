#pragma once

#include "codec/tfci.h"

/* Fills in the defaults, and says what is wrong with the result, if anything. */
enum tfci_status tfci_format_complete(struct tfci_format *format);

static inline bool is_tdd(const struct tfci_format *format)
{
    return format->code >= TFCI_TDD && format->code <= TFCI_TDD_8PSK_ODD_REPEAT;
}

/* The API's Format, in libtfci's terms. */
#pragma once

#include "codec/tfci.h"
#include "proto/fields.h"

/* The caller settles `uplink`, as a request can name the direction outside its format. Nothing is checked. */
struct tfci_format format_of_message(const Tfci__V1__Format *message, uint32_t uplink);

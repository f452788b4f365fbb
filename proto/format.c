#include "proto/format.h"

struct tfci_format format_of_message(const Tfci__V1__Format *message, uint32_t uplink)
{
    return (struct tfci_format){
        .code = message->code ? (uint32_t)message->code - TFCI__V1__CODE__FDD : TFCI_FDD,
        .bits = message->bits,
        .tfci2_bits = message->tfci2_bits,
        .count = message->count,
        .count2 = message->count2,
        .frame_bits = message->frame_bits,
        .uplink = uplink,
        .gap = {message->gap ? message->gap->first : 0, message->gap ? message->gap->length : 0},
        .repetition = message->repetition,
        .tfci2_dtx = message->omits_tfci2,
    };
}

/* The reader of the records that release 1.0.0 wrote. No I/O. */
#pragma once

#include "server/store/record.h"

/* Turns a context's bytes into its record of format 2, in the arena. False if they are damaged, or without memory. */
bool format1_convert(struct bytes old, struct arena *arena, struct record *record);
/* CRC-32 (IEEE 802.3) of the id, in four octets with the lowest first, and then the bytes. */
uint32_t format1_checksum(uint32_t id, struct bytes old);

/* A context as the bytes that the state file holds. docs/architecture.md describes the file. No I/O. */
#pragma once

#include "config/cells.h"
#include "server/state/context.h"

bool record_write(const struct context *context, const struct cells *cells, struct buffer *out);

/*
 * A draft in the arena, or NULL if the bytes are no record. Node Bs are stored by name; a link at one that the config
 * no longer has reads as a local one, but `had_node_bs` still tells.
 */
struct context *record_read(struct bytes record, const struct cells *cells, struct arena *arena, bool *had_node_bs);

/* CRC-32 (IEEE 802.3) of the id, in four octets with the lowest first, and then the record. */
uint32_t record_checksum(uint32_t id, struct bytes record);

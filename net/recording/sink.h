/* Where a capture's records go: a file, or a pipe that never makes the writer wait. */
#pragma once

#include "base/buffer.h"
#include "net/recording/writer.h"

struct capture_sink;

/* Each does what its namesake in net/recording/writer.h says. */
struct capture_sink *capture_sink_new(const struct capture_settings *settings);
bool capture_sink_open(struct capture_sink *sink, struct error *error);
uint64_t capture_sink_dropped(const struct capture_sink *sink, enum capture_drop reason);
bool capture_sink_close(struct capture_sink *sink, struct error *error);

/* Takes the pcap records of one message, and writes all of them or none. */
void capture_sink_write(struct capture_sink *sink, struct bytes records);

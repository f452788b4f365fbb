/* Turns the DATA chunks of captured SCTP associations back into messages. */
#pragma once

#include "base/map.h"
#include "net/capture/packet.h"
#include "net/capture/paths.h"
#include "net/capture/reader.h"

/* Start with zeros, but for `summary`. */
struct sctp_flows {
    struct capture_summary *summary;
    struct map flows; /* each is one direction of an association */
    struct capture_paths paths;
    size_t fragment_count;
    size_t fragment_bytes;
    struct buffer joined;
};

/* Takes the next chunks off `packet`, up to one that completes a message. Sets that message's addresses, stream, ppid
 * and data, which is good until the next call. Returns false when the packet is used up. */
bool sctp_flows_next(struct sctp_flows *flows, struct packet *packet, struct capture_message *message);

/* Counts the messages that were never completed. */
void sctp_flows_free(struct sctp_flows *flows);

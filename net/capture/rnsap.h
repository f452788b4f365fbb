/* Takes M3UA and SCCP off captured RNSAP, following each SCCP connection. */
#pragma once

#include "base/map.h"
#include "net/capture/reader.h"
#include "net/iur/segments.h"

/* Start with zeros, but for `summary`. */
struct rnsap_tracker {
    struct capture_summary *summary;
    struct map ends; /* of connections, by host, point code and local reference */
    uint64_t last_connection;
    size_t held_bytes;
    struct buffer joined;
    struct sccp_segments segments;
};

/* Takes an M3UA message. If that completes a PDU, makes it `message`'s data, good until the next call. */
bool rnsap_tracker_take(struct rnsap_tracker *tracker, struct capture_message *message);

/* Counts the PDUs that were never completed. */
void rnsap_tracker_free(struct rnsap_tracker *tracker);

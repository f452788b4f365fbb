/* Takes SCCP off captured RNSAP, following each SCCP connection. */
#pragma once

#include "base/map.h"
#include "net/capture/reader.h"
#include "net/iur/m3ua.h"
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

/* Takes an SCCP message. If that completes a PDU, sets `message`'s protocol and data, good until the next call. */
bool rnsap_tracker_take(struct rnsap_tracker *tracker, const struct m3ua_data *label, struct capture_message *message);

/* Counts the PDUs that were never completed. */
void rnsap_tracker_free(struct rnsap_tracker *tracker);

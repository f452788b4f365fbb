/* Serves GET /metrics over HTTP, for Prometheus. */
#pragma once

#include "base/buffer.h"
#include "net/address.h"

struct event_base;
struct metrics_endpoint;

struct metrics_endpoint_settings {
    struct net_address listen; /* the port may be 0 */
    size_t max_connections;
    unsigned timeout_ms; /* for a whole exchange; a connection serves one request */
};

/* Appends the metrics to `text`, in Prometheus's text format. */
typedef void metrics_renderer(struct buffer *text, void *arg);

struct metrics_endpoint_settings metrics_endpoint_default_settings(void);
struct metrics_endpoint *metrics_endpoint_new(struct event_base *base, const struct metrics_endpoint_settings *settings,
                                              metrics_renderer *render, void *arg, struct error *error);
void metrics_endpoint_free(struct metrics_endpoint *endpoint); /* takes NULL */

struct net_address metrics_endpoint_address(const struct metrics_endpoint *endpoint); /* with the port bound */

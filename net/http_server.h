/* libevent's HTTP server, with the limits that its version 2.1 lacks. A connection serves one request. */
#pragma once

#include "net/address.h"

struct event_base;
struct evhttp_request;
struct http_server;

struct http_server_settings {
    struct net_address listen; /* the port may be 0 */
    size_t max_connections;
    size_t max_request_bytes; /* the head and the body together */
    unsigned timeout_ms;      /* for a whole exchange */
};

/* Gets each whole request, of any method, and must reply before it returns. */
typedef void http_handler(struct evhttp_request *request, void *arg);

/* SIGPIPE must be ignored. */
struct http_server *http_server_new(struct event_base *base, const struct http_server_settings *settings,
                                    http_handler *handler, void *arg, struct error *error);
void http_server_free(struct http_server *server); /* takes NULL */

struct net_address http_server_address(const struct http_server *server); /* with the port bound */

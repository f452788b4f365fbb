/*
 * A gRPC client for unary and server-streaming RPCs. It connects at the first RPC, and again at the next RPC after
 * losing the connection. Callbacks come only from the loop, and may call anything here but grpc_client_wait() and
 * grpc_client_free().
 */
#pragma once

#include <protobuf-c/protobuf-c.h>

#include "base/arena.h"
#include "net/address.h"
#include "net/grpc/status.h"

struct event_base;
struct grpc_client;

struct grpc_client_settings {
    const char *target; /* "host:port", by address or name; the port defaults to 50051 */

    bool tls;                    /* implied by any of the next four */
    const char *tls_ca;          /* a PEM file; NULL trusts the system's authorities */
    const char *tls_certificate; /* ours, for servers that ask */
    const char *tls_key;
    const char *tls_server_name; /* what the server's certificate must name; NULL for the target's host */

    unsigned connect_timeout_ms;
    size_t max_message_bytes; /* of a reply */
};

struct grpc_request {
    const ProtobufCServiceDescriptor *service;
    const char *method;  /* "GetLink" */
    const void *message; /* packed at once, so it need not outlive the function */
    unsigned timeout_ms; /* for the whole RPC; 0 for none */
};

struct grpc_reply_handler {
    /* Each reply, unpacked as the method's output type and valid during the callback only. Optional. */
    void (*reply)(const void *reply, void *arg);
    /* Once, last. No connection is GRPC_UNAVAILABLE, and the time-out GRPC_DEADLINE_EXCEEDED. `text` is never NULL. */
    void (*done)(enum grpc_code code, const char *text, void *arg);
};

struct grpc_client_settings grpc_client_default_settings(void);
struct grpc_client *grpc_client_new(struct event_base *base, const struct grpc_client_settings *settings,
                                    struct error *error);

/* Drops open RPCs without callbacks. Takes NULL. */
void grpc_client_free(struct grpc_client *client);

/* Starts an RPC and returns its id, or 0 if there is no such method or memory is short. `handler` is copied. */
uint64_t grpc_client_start(struct grpc_client *client, const struct grpc_request *request,
                           const struct grpc_reply_handler *handler, void *arg);

/* No callback follows. A stale id is ignored. */
void grpc_client_cancel(struct grpc_client *client, uint64_t id);

/* Makes a unary RPC and runs the loop until it ends. On GRPC_OK `*reply` is the reply, allocated from `arena`;
 * otherwise `error` has the status text. Call it outside the loop. */
enum grpc_code grpc_client_wait(struct grpc_client *client, const struct grpc_request *request, struct arena *arena,
                                void **reply, struct error *error);

/* The gRPC services of proto/tfci/v1/tfci.proto. A handler's `arg` is the service. */
#pragma once

#include "net/grpc/server.h"
#include "proto/fields.h"
#include "server/service.h"
#include "server/state/timeline.h"

bool rpc_start(struct service *service, struct error *error);

extern const struct grpc_method rpc_methods[];
extern const size_t rpc_method_count;

struct result;
void exchange_finish(struct grpc_call call, const struct result *result);

/* ---- What the handlers share ---- */

struct rpc {
    struct service *service;
    struct grpc_call call;
    struct arena *arena;
};

struct rpc rpc_begin(struct grpc_call call, void *service);

/* Ends the call, and is false. */
#define REFUSE(rpc, code, ...) (grpc_fail((rpc)->call, code, __VA_ARGS__), false)

/* Whether all that was asked of the arena was given; if not, it ends the call. */
bool rpc_has_memory(const struct rpc *rpc);
/* Each ends the call if there is no such link, or no such frame in its history. */
bool rpc_find_link(const struct rpc *rpc, const Tfci__V1__LinkId *id, struct entry **entry, const struct link **link);
bool rpc_find_frame(const struct rpc *rpc, const struct context *context, const struct link *link, const uint32_t *cfn,
                    const uint64_t *frame, int64_t *found);

/* A request's `when`, as the two arguments above: WHEN(request, GET_LINK). */
#define WHEN(request, NAME)                                                                                            \
    (request)->when_case == TFCI__V1__##NAME##_REQUEST__WHEN_CFN ? &(request)->cfn : NULL,                             \
        (request)->when_case == TFCI__V1__##NAME##_REQUEST__WHEN_FRAME ? &(request)->frame : NULL

typedef void rpc_handler(struct grpc_call call, const void *request, void *service);
rpc_handler rpc_encode, rpc_encode_stream, rpc_decode, rpc_decode_stream;
rpc_handler rpc_get_link, rpc_list_links, rpc_watch_links, rpc_report_ssdt;
rpc_handler rpc_get_status, rpc_advance_clock, rpc_exchange, rpc_transfer_uplink_signalling;

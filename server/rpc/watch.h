#pragma once

#include "net/grpc/server.h"
#include "server/service.h"

/* Either context may be NULL. */
void watchers_notify(struct service *service, const struct context *before, const struct context *after,
                     const char *reason);

void watcher_drained(struct grpc_call call, void *watcher, void *service);
void watcher_cancelled(void *data, void *arg);

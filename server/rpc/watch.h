#pragma once

#include "net/grpc/server.h"
#include "server/rpc/api.h"

/* The `changed` of a subscriber to contexts, whose `arg` is the struct api. */
void watchers_notify(const struct change *change, void *arg);

void watcher_drained(struct grpc_rpc handle, void *watcher, void *api);
void watcher_cancelled(void *data, void *arg);

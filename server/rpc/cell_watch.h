#pragma once

#include "net/grpc/server.h"
#include "server/rpc/api.h"

/* The `changed` of a subscriber to cells, whose `arg` is the struct api. */
void cell_watchers_notify(const struct change *change, void *arg);

void cell_watcher_drained(struct grpc_rpc handle, void *watcher, void *api);
void cell_watcher_cancelled(void *data, void *arg);

#pragma once

#include "server/rpc/api.h"

/* Subscribes to every kind of subject. */
void measurement_watchers_start(struct api *api);

void measurement_watcher_drained(struct grpc_rpc handle, void *watcher, void *api);
void measurement_watcher_cancelled(void *data, void *arg);

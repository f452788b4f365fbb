/*
 * SCCP connections that last from one run of tfcictl to the next. Each is a small file in $XDG_STATE_HOME/tfcictl
 * (default ~/.local/state/tfcictl), named after the node and the context, which holds the context and both references.
 */
#pragma once

#include "client/remote/remote.h"

/* In place of a context: the connection that was saved last. */
enum { LATEST_CONNECTION = 0 };

/* These need a remote that is connected over Iur. */

/* Writes the file. A failure is only a warning, since the procedure is done by then. */
void connection_save(struct remote *remote, uint32_t context, uint64_t connection);
/* Returns the connection, or 0 if none is saved. LATEST_CONNECTION is replaced by its context. */
uint64_t connection_resume(struct remote *remote, uint32_t *context);
/* Tells the node, if the connection still stands, and deletes the file. */
void connection_release(struct remote *remote, uint32_t context, uint64_t connection);
/* Deletes the files of all the node's connections, as is due after a reset of everything. */
void connection_discard_all(struct remote *remote);

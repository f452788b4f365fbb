/* Feeds a pipe whose reader may come late, stall, leave or be replaced. Each reader gets a stream of its own. */
#pragma once

#include "base/buffer.h"
#include "net/recording/writer.h"

struct capture_pipe;

/* Each reader is sent `header` first. `dropped` has a count for each enum capture_drop. All must outlive the pipe. */
struct capture_pipe *capture_pipe_open(const struct capture_settings *settings, struct bytes header, uint64_t *dropped,
                                       struct error *error);
void capture_pipe_write(struct capture_pipe *pipe, struct bytes records);
/* Whether this is the pipe that the path names now. */
bool capture_pipe_is_at_its_path(const struct capture_pipe *pipe);
/* Gives the reader a second to take what is queued. Takes NULL. */
void capture_pipe_close(struct capture_pipe *pipe);

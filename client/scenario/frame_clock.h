/* Frames across several nodes. Wall clocks agree and are waited for; manual ones are stepped together. */
#pragma once

#include "client/scenario/legs.h"

/*
 * Unless `after` is UNSET, puts the mark that many frames from now on every node. The plan then gets the CFN that the
 * leg's first link has at the mark, and its gap patterns' starts are counted from there.
 */
enum exit_status frame_clock_schedule(struct runner *runner, const struct leg *leg, int64_t after, struct plan *plan);

/* Waits until `offset` frames past the mark. */
enum exit_status frame_clock_wait_for_mark(struct runner *runner, size_t node, int64_t offset);
/* Waits until the leg's first link next has this CFN. */
enum exit_status frame_clock_wait_for_cfn(struct runner *runner, const struct leg *leg, int64_t cfn);
enum exit_status frame_clock_wait(struct runner *runner, int64_t frames);

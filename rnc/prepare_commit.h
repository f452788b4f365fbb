/*
 * The order of messages in a synchronised reconfiguration of one leg or several (TS 25.433 8.3.2 to 8.3.4). Every leg
 * is prepared before any is committed. If one is not, those that were prepared are cancelled.
 *
 * It does no I/O. The owner sends `procedure` on `leg`, and reports the result when it has one, until `is_over`.
 */
#pragma once

#include <stddef.h>

#include "model/message.h"

/* How far ahead a change is put if the user names no frame. */
enum { USUAL_FRAMES_OF_NOTICE = 20 };

struct prepare_commit {
    size_t leg_count;
    bool is_over;
    /* The message to send next. */
    enum procedure procedure;
    size_t leg;
    bool needs_cfn;  /* it is the first commit: choose the CFN now, and use it on every leg */
    bool is_undoing; /* it is a cancel after a failure, and the failure is the result to report */
};

enum prepare_commit_result {
    PART_ACCEPTED,
    PART_FAILED,
    PART_FAILED_STILL_PREPARED, /* a commit that the node has refused while it keeps what was prepared */
};

/* There must be at least one leg. */
struct prepare_commit prepare_commit_begin(size_t leg_count);
void prepare_commit_advance(struct prepare_commit *progress, enum prepare_commit_result result);

/* The result to report for a commit that was refused with this cause, if nothing is to stay prepared. */
enum prepare_commit_result prepare_commit_refusal(enum cause cause);

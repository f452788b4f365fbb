#include "rnc/prepare_commit.h"

struct prepare_commit prepare_commit_begin(size_t leg_count)
{
    return (struct prepare_commit){.leg_count = leg_count, .procedure = PROCEDURE_PREPARE};
}

/* Cancels run from the last prepared leg down to the first. */
static void cancel_leg_before(struct prepare_commit *progress, size_t leg)
{
    progress->procedure = PROCEDURE_CANCEL;
    progress->is_undoing = true;
    progress->is_over = leg == 0;
    if (leg > 0)
        progress->leg = leg - 1;
}

static void after_prepare(struct prepare_commit *progress, enum prepare_commit_result result)
{
    if (result != PART_ACCEPTED) {
        cancel_leg_before(progress, progress->leg);
    } else if (progress->leg + 1 < progress->leg_count) {
        progress->leg++;
    } else {
        progress->procedure = PROCEDURE_COMMIT;
        progress->leg = 0;
        progress->needs_cfn = true;
    }
}

static void after_commit(struct prepare_commit *progress, enum prepare_commit_result result)
{
    progress->needs_cfn = false;
    /* Once one leg is committed, the change can no longer be taken back. */
    if (result == PART_FAILED_STILL_PREPARED && progress->leg == 0)
        cancel_leg_before(progress, progress->leg_count);
    else if (result == PART_ACCEPTED && progress->leg + 1 < progress->leg_count)
        progress->leg++;
    else
        progress->is_over = true;
}

void prepare_commit_advance(struct prepare_commit *progress, enum prepare_commit_result result)
{
    if (progress->is_undoing)
        cancel_leg_before(progress, progress->leg);
    else if (progress->procedure == PROCEDURE_PREPARE)
        after_prepare(progress, result);
    else
        after_commit(progress, result);
}

enum prepare_commit_result prepare_commit_refusal(enum cause cause)
{
    return cause == CAUSE_INVALID_CM_SETTINGS ? PART_FAILED_STILL_PREPARED : PART_FAILED;
}

#include "rnc/prepare_commit.h"

#include <criterion/criterion.h>
#include <stdio.h>
#include <string.h>

/* Lists the messages in order, when the one numbered `failing` has this result and all others are accepted. */
static const char *messages_sent(size_t leg_count, int failing, enum prepare_commit_result result)
{
    static char text[256];
    text[0] = '\0';
    struct prepare_commit progress = prepare_commit_begin(leg_count);
    for (int number = 0; !progress.is_over; number++) {
        cr_assert(number < 10, "it does not end: %s", text);
        size_t length = strlen(text);
        snprintf(text + length, sizeof text - length, "%s%s%s %zu", length ? ", " : "",
                 progress.needs_cfn ? "CFN, " : "", procedure_names[progress.procedure], progress.leg);
        prepare_commit_advance(&progress, number == failing ? result : PART_ACCEPTED);
    }
    return text;
}

Test(prepare_commit, every_leg_is_prepared_before_one_cfn_is_chosen)
{
    cr_assert_str_eq(messages_sent(1, -1, PART_ACCEPTED), "prepare 0, CFN, commit 0");
    cr_assert_str_eq(messages_sent(2, -1, PART_ACCEPTED), "prepare 0, prepare 1, CFN, commit 0, commit 1");
}

Test(prepare_commit, a_refused_prepare_cancels_only_the_legs_before_it)
{
    cr_assert_str_eq(messages_sent(3, 0, PART_FAILED), "prepare 0");
    cr_assert_str_eq(messages_sent(3, 2, PART_FAILED), "prepare 0, prepare 1, prepare 2, cancel 1, cancel 0");
}

Test(prepare_commit, a_refused_commit_is_undone_only_while_no_leg_is_committed)
{
    enum prepare_commit_result bad_gaps = prepare_commit_refusal(CAUSE_INVALID_CM_SETTINGS);
    cr_assert_str_eq(messages_sent(2, 2, bad_gaps), "prepare 0, prepare 1, CFN, commit 0, cancel 1, cancel 0");
    cr_assert_str_eq(messages_sent(2, 3, bad_gaps), "prepare 0, prepare 1, CFN, commit 0, commit 1");
    cr_assert_str_eq(messages_sent(1, 1, prepare_commit_refusal(CAUSE_WRONG_STATE)), "prepare 0, CFN, commit 0");
}

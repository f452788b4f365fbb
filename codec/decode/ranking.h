/* The best two candidates of a search, and the result that they make. */
#pragma once

#include "codec/plan.h"

enum { NO_METRIC = INT32_MIN };

struct ranking {
    int32_t best, second; /* NO_METRIC while there is none */
    unsigned value;       /* the lowest that has the best metric */
};

static const struct ranking empty_ranking = {NO_METRIC, NO_METRIC, 0};

static inline struct ranking merge_rankings(struct ranking a, struct ranking b)
{
    bool b_wins = (b.best > a.best) | ((b.best == a.best) & (b.value < a.value));
    int32_t loser = a.best < b.best ? a.best : b.best;
    int32_t second = a.second > b.second ? a.second : b.second;
    return (struct ranking){
        .best = a.best > b.best ? a.best : b.best,
        .second = loser > second ? loser : second,
        .value = b_wins ? b.value : a.value,
    };
}

static inline int32_t margin_of(struct ranking ranking)
{
    return ranking.second == NO_METRIC ? TFCI_MARGIN_SOLE : ranking.best - ranking.second;
}

/* For a word with one ranking: no split, a logical one, or a hard one without its field 2. */
static inline struct tfci_result result_of_one(const struct plan *plan, struct ranking ranking)
{
    unsigned low_bits = plan->joining == JOIN_WHOLE ? plan->format.tfci2_bits : 0;
    return (struct tfci_result){
        .tfci = ranking.value >> low_bits,
        .tfci2 = ranking.value - (ranking.value >> low_bits << low_bits),
        .metric = ranking.best,
        .margin = margin_of(ranking),
        .margin2 = low_bits ? margin_of(ranking) : 0,
    };
}

static inline struct tfci_result result_of_two(struct ranking first, struct ranking second)
{
    return (struct tfci_result){
        .tfci = first.value,
        .tfci2 = second.value,
        .metric = first.best + second.best,
        .margin = margin_of(first),
        .margin2 = margin_of(second),
    };
}

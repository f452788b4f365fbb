#include "tests/bench/decoder/baseline.h"

unsigned baseline_decode(const int16_t table[1024][32], const int8_t soft[32])
{
    int16_t wide[32];
    for (int i = 0; i < 32; i++)
        wide[i] = soft[i];

    int best_metric = INT32_MIN;
    unsigned best = 0;
    for (unsigned word = 0; word < 1024; word++) {
        int metric = 0;
        for (int i = 0; i < 32; i++)
            metric += table[word][i] * wide[i];
        if (metric > best_metric) {
            best_metric = metric;
            best = word;
        }
    }
    return best;
}

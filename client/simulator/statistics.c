#include "client/simulator/statistics.h"

#include <math.h>

void statistics_estimate(struct sample *sample)
{
    const double z = 1.959963984540054;
    double words = (double)sample->words;
    double errors = (double)sample->errors;
    double centre = errors + z * z / 2;
    double spread = z * sqrt(errors * (words - errors) / words + z * z / 4);
    sample->rate = errors / words;
    sample->low = sample->errors ? (centre - spread) / (words + z * z) : 0;
    sample->high = fmin(1, (centre + spread) / (words + z * z));
}

enum { PACKED_WORDS = (TFCI_MAX_LENGTH + 63) / 64 };

/* Over all pairs, as a TFCS that is cut short is not linear. */
bool statistics_spectrum_of_field(const struct chain *chain, unsigned field, struct spectrum *spectrum)
{
    const struct chain_options *options = &chain->options;
    if (options->channel != CHANNEL_AWGN || options->modulation != MODULATION_ANTIPODAL || options->cells > 1 ||
        !isnan(options->primary_offset_db))
        return false;
    uint64_t packed[CHAIN_VALUES][PACKED_WORDS] = {{0}};
    uint32_t fields[CHAIN_VALUES][2];
    for (uint32_t value = 0; value < chain->values; value++) {
        for (size_t i = 0; i < chain->length; i++)
            packed[value][i / 64] |= (uint64_t)(chain_signs(chain, value)[i] < 0) << i % 64;
        fields[value][0] = chain_field(chain, value, field);
        fields[value][1] = chain_field(chain, value, 3 - field);
    }

    bool coded_apart = tfci_coder_format(&chain->coder)->code != TFCI_LOGICAL_SPLIT;
    *spectrum = (struct spectrum){{0}};
    for (uint32_t a = 0; a < chain->values; a++) {
        for (uint32_t b = 0; b < a; b++) {
            if (fields[a][0] == fields[b][0] || (coded_apart && fields[a][1] != fields[b][1]))
                continue;
            int distance = 0;
            for (size_t i = 0; 64 * i < chain->length; i++)
                distance += __builtin_popcountll(packed[a][i] ^ packed[b][i]);
            spectrum->neighbours[distance] += 2.0 / chain->values;
        }
    }
    return true;
}

double statistics_union_bound(const struct spectrum *spectrum, double esn0_db)
{
    double esn0 = pow(10, esn0_db / 10);
    double sum = 0;
    for (size_t distance = 0; distance <= TFCI_MAX_LENGTH; distance++)
        sum += spectrum->neighbours[distance] * erfc(sqrt((double)distance * esn0)) / 2;
    return sum;
}

double statistics_crossing(const struct curve *curve, double rate)
{
    for (const struct sample *a = curve->samples, *b = a + 1; b < curve->samples + curve->count; a++, b++) {
        if (a->rate >= rate && b->rate < rate && b->errors)
            return a->x + (b->x - a->x) * log(a->rate / rate) / log(a->rate / b->rate);
    }
    return NAN;
}

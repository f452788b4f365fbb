#include <stdlib.h>

#include "codec/decode/kernels/path.h"
#include "codec/decode/wide.h"

static const struct path *const paths[] = {
    [TFCI_CPU_SCALAR] = &tfci_portable_path,
#if defined(__x86_64__)
    [TFCI_CPU_AVX2] = &tfci_avx2_path,
    [TFCI_CPU_AVX512] = &tfci_avx512_path,
#endif
};

static bool holds_words(const struct search_layout *layout, size_t length, size_t words)
{
    size_t needed;
    return !__builtin_mul_overflow(words, layout->length, &needed) && needed == length;
}

enum tfci_status tfci_decode(const struct tfci_coder *coder, const int8_t *soft, size_t length,
                             struct tfci_result *result)
{
    const struct search_layout *layout = search_layout_of(coder);
    if (length != layout->length)
        return TFCI_BAD_LENGTH;
    return decode_one(paths[layout->cpu], layout, soft, result);
}

enum tfci_status tfci_decode_batch(const struct tfci_coder *coder, const int8_t *soft, size_t length,
                                   struct tfci_result *results, size_t words)
{
    const struct search_layout *layout = search_layout_of(coder);
    if (!holds_words(layout, length, words))
        return TFCI_BAD_LENGTH;
    paths[layout->cpu]->decode_many(layout, soft, results, words);
    return TFCI_OK;
}

static bool same_code(const struct search_layout *a, const struct search_layout *b)
{
    return a->format.code == b->format.code && a->format.bits == b->format.bits &&
           a->format.tfci2_bits == b->format.tfci2_bits && a->format.count == b->format.count &&
           (a->format.count2 == b->format.count2 || a->format.tfci2_dtx || b->format.tfci2_dtx);
}

static void decode_sum(const struct search_layout *lead, const struct tfci_branch *branches, size_t branch_count,
                       size_t word, struct tfci_result *result)
{
    int32_t cells[NO_CELL + 1] = {0};
    for (size_t i = 0; i < branch_count; i++) {
        const struct search_layout *layout = search_layout_of(branches[i].coder);
        const int8_t *soft = branches[i].soft + word * layout->length;
        for (size_t position = 0; position < layout->length; position++)
            cells[layout->cells[position]] += soft[position];
    }

    int16_t narrow[CELLS] = {0};
    int32_t total = 0;
    for (size_t cell = 0; cell < CELLS; cell++) {
        narrow[lead->places[cell]] += cells[cell];
        total += abs(cells[cell]);
    }
    if (total <= METRIC_LIMIT)
        paths[lead->cpu]->searches[lead->shape](lead, NULL, narrow, result);
    else
        *result = tfci_search_wide(lead, cells);
}

enum tfci_status tfci_decode_combined(const struct tfci_branch *branches, size_t branch_count,
                                      struct tfci_result *results, size_t words)
{
    if (branch_count < 1 || branch_count > TFCI_MAX_BRANCHES)
        return TFCI_BAD_BRANCH_COUNT;

    /* The search follows a link that sends field 2, if there is one. */
    const struct search_layout *lead = search_layout_of(branches[0].coder);
    for (size_t i = 0; i < branch_count; i++) {
        const struct search_layout *layout = search_layout_of(branches[i].coder);
        if (!same_code(lead, layout))
            return TFCI_BRANCHES_DIFFER;
        if (!holds_words(layout, branches[i].length, words))
            return TFCI_BAD_LENGTH;
        lead = lead->format.tfci2_dtx ? layout : lead;
    }
    for (size_t word = 0; word < words; word++)
        decode_sum(lead, branches, branch_count, word, &results[word]);
    return TFCI_OK;
}

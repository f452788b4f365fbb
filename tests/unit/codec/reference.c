#include "tests/unit/codec/reference.h"

#include <criterion/criterion.h>
#include <stdlib.h>
#include <string.h>

uint32_t random_below(uint64_t *state, uint32_t limit)
{
    *state = *state * 6364136223846793005U + 1442695040888963407U;
    return (uint32_t)((*state >> 32) * limit >> 32);
}

struct tfci_coder coder_for(struct tfci_format format, enum tfci_cpu cpu)
{
    struct tfci_coder coder;
    enum tfci_status status = tfci_prepare_on(&coder, &format, cpu);
    cr_assert_eq(status, TFCI_OK, "%s", tfci_strerror(status));
    return coder;
}

static int8_t soft_value(size_t kind, int sent, uint64_t *random)
{
    switch (kind % 9) {
    case 0:
        return (int8_t)((int)random_below(random, 256) - 128);
    case 1:
        return (int8_t)(sent * 20 + (int)random_below(random, 101) - 50);
    case 2:
        return (int8_t)((int)random_below(random, 3) - 1);
    case 3:
        return (int8_t)(random_below(random, 8) ? 0 : (int)random_below(random, 3) - 1);
    case 4:
        return random_below(random, 2) ? INT8_MAX : INT8_MIN;
    case 5:
        return sent > 0 ? INT8_MAX : INT8_MIN;
    case 6:
        return sent > 0 ? INT8_MIN : INT8_MAX;
    case 7:
        return random_below(random, 2) ? 1 : -1;
    default:
        return (int8_t[]){0, INT8_MIN, INT8_MAX}[kind / 9 % 3];
    }
}

void fill_rows(const struct tfci_coder *coder, uint64_t *random, int8_t *soft, size_t words)
{
    const struct tfci_format *format = tfci_coder_format(coder);
    for (size_t word = 0; word < words; word++) {
        uint8_t bits[TFCI_MAX_LENGTH];
        uint32_t tfci = random_below(random, format->count);
        tfci_encode(coder, tfci, random_below(random, format->count2), bits, sizeof bits);
        for (size_t i = 0; i < tfci_length(coder); i++)
            *soft++ = soft_value(word, bits[i] ? -1 : 1, random);
    }
}

/* Adds the correlation of each row with one value's word. */
static void correlate(const struct tfci_branch *branch, uint32_t tfci, uint32_t tfci2, int32_t *metrics, size_t words)
{
    size_t length = tfci_length(branch->coder);
    uint8_t bits[TFCI_MAX_LENGTH];
    int8_t signs[TFCI_MAX_LENGTH];
    if (tfci_encode(branch->coder, tfci, tfci_coder_format(branch->coder)->tfci2_dtx ? 0 : tfci2, bits, sizeof bits))
        cr_assert_fail("cannot encode %u,%u", tfci, tfci2);
    for (size_t i = 0; i < length; i++)
        signs[i] = (int8_t)(bits[i] == TFCI_DTX ? 0 : 1 - 2 * bits[i]);
    for (size_t word = 0; word < words; word++) {
        const int8_t *soft = branch->soft + word * length;
        int32_t sum = 0;
        for (size_t i = 0; i < length; i++)
            sum += signs[i] * soft[i];
        metrics[word] += sum;
    }
}

static void lower_margin(int32_t *margin, int32_t lead)
{
    *margin = lead < *margin ? lead : *margin;
}

void brute_force(const struct tfci_branch *branches, size_t branch_count, struct tfci_result *results, size_t words)
{
    const struct tfci_format *format = tfci_coder_format(branches->coder);
    bool has_field_2 = format->count2 && !format->tfci2_dtx;
    bool logical = format->code == TFCI_LOGICAL_SPLIT;
    uint32_t count2 = has_field_2 ? format->count2 : 1;
    uint32_t values = format->count * count2;
    int32_t *metrics = calloc(values * words, sizeof *metrics);
    cr_assert_not_null(metrics);
    for (uint32_t value = 0; value < values; value++) {
        for (size_t i = 0; i < branch_count; i++)
            correlate(&branches[i], value / count2, value % count2, metrics + value * words, words);
    }

    for (size_t word = 0; word < words; word++) {
        uint32_t best = 0;
        for (uint32_t value = 1; value < values; value++)
            best = metrics[value * words + word] > metrics[best * words + word] ? value : best;
        struct tfci_result *result = &results[word];
        *result = (struct tfci_result){best / count2, best % count2, metrics[best * words + word], TFCI_MARGIN_SOLE,
                                       has_field_2 ? TFCI_MARGIN_SOLE : 0};
        for (uint32_t value = 0; value < values; value++) {
            int32_t lead = result->metric - metrics[value * words + word];
            if (logical ? value != best : value / count2 != result->tfci)
                lower_margin(&result->margin, lead);
            if (logical ? value != best : value % count2 != result->tfci2)
                lower_margin(&result->margin2, lead);
        }
    }
    free(metrics);
}

void assert_same_results(const struct tfci_coder *coder, const struct tfci_result *found,
                         const struct tfci_result *expected, size_t words)
{
    const struct tfci_format *f = tfci_coder_format(coder);
    for (size_t i = 0; i < words; i++) {
        const struct tfci_result *a = &found[i];
        const struct tfci_result *b = &expected[i];
        if (memcmp(a, b, sizeof *a) != 0)
            cr_assert_fail(
                "%s, bits %u/%u, counts %u/%u, frame %u, gap %u:%u, row %zu: %u,%u (%d %d %d), not %u,%u (%d %d %d)",
                tfci_code_name(f->code), f->bits, f->tfci2_bits, f->count, f->count2, f->frame_bits, f->gap.first,
                f->gap.length, i, a->tfci, a->tfci2, a->metric, a->margin, a->margin2, b->tfci, b->tfci2, b->metric,
                b->margin, b->margin2);
    }
}

static struct tfci_format with_random_frame(struct tfci_format plain, uint64_t *random)
{
    for (;;) {
        struct tfci_format format = plain;
        format.frame_bits = (uint32_t[]){0, 30, 120}[random_below(random, 3)];
        format.uplink = random_below(random, 2);
        format.repetition = random_below(random, 2);
        format.tfci2_dtx = random_below(random, 6) == 0;
        if (random_below(random, 2)) {
            format.gap.first = format.code == TFCI_FDD_1999 ? 0 : random_below(random, TFCI_SLOTS);
            format.gap.length = 1 + random_below(random, TFCI_MAX_IDLE_SLOTS);
        }
        if (tfci_format_check(&format) == TFCI_OK)
            return format;
    }
}

/* The rows have a block of their own, so that AddressSanitizer sees any read past them. */
static void assert_exact(struct tfci_format format, enum tfci_cpu cpu, const row_decoder decoders[2], uint64_t *random)
{
    enum { MOST = 67 };
    struct tfci_coder coder = coder_for(format, cpu);
    size_t words = MOST - random_below(random, 41);
    size_t length = words * tfci_length(&coder);
    int8_t *soft = malloc(length);
    struct tfci_result *found = malloc(words * sizeof *found);
    struct tfci_result expected[MOST];
    cr_assert(soft && found);
    fill_rows(&coder, random, soft, words);
    brute_force(&(struct tfci_branch){&coder, soft, length}, 1, expected, words);
    for (size_t i = 0; i < 2; i++) {
        memset(found, 0xff, words * sizeof *found);
        decoders[i](&coder, soft, found, words);
        assert_same_results(&coder, found, expected, words);
    }
    free(found);
    free(soft);
}

void assert_exact_on_all_formats(enum tfci_cpu cpu, row_decoder one_by_one, row_decoder batch)
{
    const row_decoder decoders[] = {one_by_one, batch};
    uint64_t random = 1;
    for (uint32_t code = 0; tfci_code_name(code); code++) {
        for (uint32_t lengths = 0; lengths < 10 * 11; lengths++) {
            struct tfci_format format = {.code = code, .bits = 1 + lengths / 11, .tfci2_bits = lengths % 11};
            if (tfci_format_check(&format))
                continue;
            struct tfci_coder coder = coder_for(format, cpu);
            struct tfci_format full = *tfci_coder_format(&coder);
            assert_exact(format, cpu, decoders, &random);
            for (unsigned round = 0; round < (format.tfci2_bits && format.bits < 10 ? 3U : 12U); round++) {
                format.count = round == 1 ? 1 : (round ? 1 + random_below(&random, full.count) : 0);
                format.count2 = round && full.count2 ? 1 + random_below(&random, full.count2) : 0;
                assert_exact(with_random_frame(format, &random), cpu, decoders, &random);
            }
        }
    }
}

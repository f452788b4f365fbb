#include "client/coding/expect.h"

#include <stdio.h>

#include "client/cli/output.h"

/* False if the value is not an allowed one. */
static bool metric_of(const struct target *target, const int8_t *soft, struct tfci_value value, int32_t *metric)
{
    *metric = 0;
    for (const struct tfci_coder *coder = target->coders; coder < target->coders + target->count; coder++) {
        uint8_t bits[TFCI_MAX_LENGTH];
        if (tfci_encode(coder, value.tfci, tfci_coder_format(coder)->tfci2_dtx ? 0 : value.tfci2, bits, sizeof bits))
            return false;
        for (size_t i = 0; i < tfci_length(coder); i++, soft++)
            *metric += bits[i] == TFCI_DTX ? 0 : (bits[i] ? -*soft : *soft);
    }
    return true;
}

/* An answer is right if it has the best metric, and '?' is right on a tie. */
static bool is_right(const struct target *target, const int8_t *soft, const struct tfci_result *ours,
                     struct written_value theirs)
{
    bool sent2 = format_sends_tfci2(tfci_coder_format(target->lead));
    bool undecided = theirs.fields[0] == UNDECIDED;
    bool undecided2 = theirs.fields[1] == UNDECIDED;
    if ((undecided && ours->margin) || (undecided2 && ours->margin2))
        return false;
    struct tfci_value value = {undecided ? ours->tfci : theirs.fields[0],
                               undecided2 || !sent2 ? ours->tfci2 : theirs.fields[1]};
    int32_t metric;
    return metric_of(target, soft, value, &metric) && metric == ours->metric;
}

static void print_wrong(const struct expectation *expectation, const struct tfci_format *format,
                        const struct tfci_result *ours, struct written_value theirs)
{
    char expected[VALUE_TEXT_SIZE];
    char found[VALUE_TEXT_SIZE];
    value_to_text(theirs, expected);
    value_to_text(value_of_result(format, ours), found);
    if (expectation->json)
        printf("{\"word\": %zu, \"line\": %zu, \"expected\": \"%s\", \"decoded\": \"%s\", \"metric\": %d, \"margin\": "
               "%d}\n",
               expectation->words, expectation->source.line_number, expected, found, ours->metric, ours->margin);
    else
        printf("word %zu: line %zu has %s, but the best is %s (metric %d, margin %d)\n", expectation->words,
               expectation->source.line_number, expected, found, ours->metric, ours->margin);
}

bool expect_words(struct expectation *expectation, const struct target *target, const int8_t *soft,
                  const struct tfci_result *results, size_t words, struct error *error)
{
    const struct tfci_format *format = tfci_coder_format(target->lead);
    for (size_t i = 0; i < words && !expectation->ran_out; i++, soft += target->count * tfci_length(target->lead)) {
        struct written_value theirs;
        enum read_result result = value_read(&expectation->source, &expectation->has_values, &theirs, error);
        expectation->ran_out = result == READ_END;
        if (result != READ_OK)
            return expectation->ran_out;
        if (theirs.field_count == 2 ? !format->tfci2_bits : format_sends_tfci2(format)) {
            error_set(error, format->tfci2_bits ? "a split needs TFCI1,TFCI2" : "this code has no TFCI2");
            source_fail(&expectation->source, error);
            return false;
        }
        expectation->words++;
        if (!is_right(target, soft, &results[i], theirs)) {
            expectation->wrong++;
            print_wrong(expectation, format, &results[i], theirs);
        } else {
            expectation->ties += !results[i].margin || (format_sends_tfci2(format) && !results[i].margin2);
        }
    }
    return true;
}

enum exit_status expect_finish(struct expectation *expectation)
{
    struct written_value spare;
    struct error error;
    enum read_result rest = value_read(&expectation->source, &expectation->has_values, &spare, &error);
    if (rest == READ_FAILED)
        return output_complain(EXIT_USAGE, "%s", error.text);
    size_t words = expectation->words;
    if (expectation->json)
        printf("{\"words\": %zu, \"wrong\": %zu, \"ties\": %zu}\n", words, expectation->wrong, expectation->ties);
    else
        printf("%zu of %zu answers are right, %zu of them on a tie\n", words - expectation->wrong, words,
               expectation->ties);
    if (expectation->ran_out)
        return output_complain(EXIT_REFUSED, "%s has no answer for word %zu", expectation->source.name, words + 1);
    if (rest == READ_OK)
        return output_complain(EXIT_REFUSED, "%s has more answers than the %zu words", expectation->source.name, words);
    if (!words)
        return output_complain(EXIT_REFUSED, "there was no word to check");
    return expectation->wrong ? EXIT_REFUSED : EXIT_DONE;
}

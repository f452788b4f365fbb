#include <endian.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "client/cli/output.h"
#include "client/coding/expect.h"
#include "client/coding/soft.h"

enum result_output { OUTPUT_TEXT, OUTPUT_U16 };
enum { NO_DECISION_BIT = 0x8000 };

struct decode_options {
    struct target_options target;
    int input;  /* enum input_kind */
    int output; /* enum result_output */
    bool invert;
    double scale;
    int64_t combine, senders;
    const char *expect;
};

struct decoder {
    const struct decode_options *options;
    bool json;
    size_t words;
    struct target target;
    struct expectation expectation;
    enum exit_status status;
    struct error error;
    struct tfci_result results[SOFT_BATCH_ROWS];
};

static void print_u16(const struct tfci_format *format, const struct tfci_result *results, size_t words)
{
    uint16_t packed[SOFT_BATCH_ROWS];
    unsigned shift = format->tfci2_bits;
    int32_t no_field_2 = !format_sends_tfci2(format);
    for (size_t i = 0; i < words; i++) {
        bool undecided = !results[i].margin | !(results[i].margin2 | no_field_2);
        packed[i] = htole16(results[i].tfci << shift | results[i].tfci2 | undecided * NO_DECISION_BIT);
    }
    fwrite(packed, sizeof *packed, words, stdout);
}

static void print_meaning(const Tfci__V1__Meaning *meaning)
{
    if (PB_HAS(meaning, ctfc))
        printf(", \"ctfc\": %u", meaning->ctfc);
    if (PB_HAS(meaning, ctfc2))
        printf(", \"ctfc2\": %u", meaning->ctfc2);
    printf(", \"transport_formats\": [");
    for (size_t i = 0; i < meaning->n_transport_formats; i++) {
        const Tfci__V1__TransportFormat *format = meaning->transport_formats[i];
        printf("%s{\"dch\": %u, \"tfi\": %u, \"blocks\": %u, \"block_size\": %u}", i ? ", " : "", format->dch,
               format->tfi, format->blocks, format->block_size);
    }
    putchar(']');
}

/* This JSON holds only numbers, so printf can write it, which is many times faster than building a tree. */
static void print_as_json(const struct tfci_format *format, const struct tfci_result *result,
                          const Tfci__V1__Meaning *meaning)
{
    if (format->tfci2_bits)
        printf("{\"tfci\": %d, \"tfci2\": %d, \"metric\": %d, \"margin\": %d, \"margin2\": %d", result->tfci,
               result->tfci2, result->metric, result->margin, result->margin2);
    else
        printf("{\"tfci\": %d, \"tfci2\": null, \"metric\": %d, \"margin\": %d, \"margin2\": null", result->tfci,
               result->metric, result->margin);
    if (meaning)
        print_meaning(meaning);
    puts("}");
}

static void print_results(const struct decoder *decoder, size_t words, Tfci__V1__Meaning **meanings)
{
    const struct tfci_format *format = tfci_coder_format(decoder->target.lead);
    if (decoder->options->output == OUTPUT_U16) {
        print_u16(format, decoder->results, words);
        return;
    }
    for (size_t i = 0; i < words; i++) {
        char text[VALUE_TEXT_SIZE];
        if (decoder->json) {
            print_as_json(format, &decoder->results[i], meanings ? meanings[i] : NULL);
        } else {
            value_to_text(value_of_result(format, &decoder->results[i]), text);
            puts(text);
        }
    }
}

static bool decode_batch(const int8_t *soft, size_t words, void *argument)
{
    struct decoder *decoder = argument;
    Tfci__V1__Meaning **meanings = NULL;
    decoder->status = target_decode(&decoder->target, soft, words, decoder->results, decoder->json ? &meanings : NULL,
                                    &decoder->error);
    if (decoder->status)
        return false;
    decoder->words += words;
    if (!decoder->options->expect)
        print_results(decoder, words, meanings);
    else if (!expect_words(&decoder->expectation, &decoder->target, soft, decoder->results, words, &decoder->error))
        decoder->status = EXIT_USAGE;
    /* A short batch means that the input has run dry for now. */
    if (words < SOFT_BATCH_ROWS / decoder->target.count)
        fflush(stdout);
    return !decoder->status && !ferror(stdout);
}

static void decode_file(struct decoder *decoder, const char *path)
{
    const struct decode_options *options = decoder->options;
    struct soft_settings settings = {
        .kind = options->input,
        .invert = options->invert,
        .scale = options->scale,
        .length = tfci_length(decoder->target.lead),
        .rows_a_word = decoder->target.count,
    };
    struct source source;
    struct error error;
    if (!source_open(&source, path, &error) ||
        soft_read_all(&source, &settings, decode_batch, decoder, &error) == READ_FAILED) {
        decoder->status = EXIT_USAGE;
        decoder->error = error;
    } else if (!decoder->words && !decoder->status) {
        output_complain(EXIT_DONE, "warning: %s has no words", source.name);
    }
    source_close(&source);
}

static enum exit_status start(struct decoder *decoder, struct remote *remote)
{
    const struct decode_options *options = decoder->options;
    enum exit_status status = target_open(&decoder->target, &options->target, remote, &decoder->error);
    if (status)
        return status;
    if (!remote && !target_combine(&decoder->target, options->combine,
                                   options->senders < 0 ? options->combine : options->senders, &decoder->error))
        return EXIT_USAGE;
    return options->expect && !source_open(&decoder->expectation.source, options->expect, &decoder->error) ? EXIT_USAGE
                                                                                                           : EXIT_DONE;
}

static enum exit_status work(const struct invocation *invocation, struct remote *remote)
{
    struct decoder decoder = {
        .options = invocation->options, .json = invocation->json, .expectation.json = invocation->json};
    decoder.status = start(&decoder, remote);
    if (!decoder.status)
        decode_file(&decoder, invocation->argument_count ? invocation->arguments[0] : NULL);
    if (decoder.status)
        output_complain(decoder.status, "%s", decoder.error.text);
    else if (decoder.options->expect)
        decoder.status = expect_finish(&decoder.expectation);
    source_close(&decoder.expectation.source);
    target_close(&decoder.target);
    return decoder.status;
}

static enum exit_status run(const struct invocation *invocation)
{
    const struct decode_options *options = invocation->options;
    bool reads_stdin = !invocation->argument_count || strcmp(invocation->arguments[0], "-") == 0;
    if (options->target.links.count && (options->combine > 1 || options->senders >= 0))
        return output_complain(EXIT_USAGE, "to combine live links, give --link once for each");
    if (options->target.channel && (options->combine > 1 || options->senders >= 0))
        return output_complain(EXIT_USAGE, "--channel goes with neither --combine nor --senders");
    if (options->expect && reads_stdin && strcmp(options->expect, "-") == 0)
        return output_complain(EXIT_USAGE, "the words and --expect cannot both come from standard input");
    if (options->output == OUTPUT_U16 && (invocation->json || options->expect))
        return output_complain(EXIT_USAGE, "--output u16 goes with neither --json nor --expect");
    if (options->output == OUTPUT_U16 && isatty(STDOUT_FILENO))
        return output_complain(EXIT_USAGE, "--output u16 is binary; send it to a file or a pipe");
    return target_run(invocation, work);
}

#define AT(member) offsetof(struct decode_options, member)

static const struct option_spec own_options[] = {
    KEYWORD_OPTION("input", AT(input), ((const char *const[]){"soft", "bits", "int8", "float32", NULL}),
                   "Text is told apart by itself; the last two are raw binary"),
    FLAG_OPTION("invert", AT(invert), "Positive soft values favour bit 1"),
    REAL_OPTION("scale", "X", AT(scale), 1e-30, 1e30, "A fixed factor to int8, in place of scaling each row to fit"),
    KEYWORD_OPTION("output", AT(output), ((const char *const[]){"text", "u16", NULL}),
                   "u16: little-endian tfci << L | tfci2, with bit 15 for no decision"),
    TEXT_OPTION("expect", "FILE", AT(expect),
                "Check another decoder's answers, one a line; either side of a tie is right"),
    INTEGER_OPTION("combine", "N", AT(combine), 1, TFCI_MAX_BRANCHES,
                   "Soft combining: each word is N rows, one a link"),
    INTEGER_OPTION("senders", "N", AT(senders), 0, TFCI_MAX_BRANCHES, "Only the first N of those send TFCI2"),
    {0},
};

const struct command decode_command = {
    .name = "decode",
    .arguments = "[FILE]",
    .max_arguments = 1,
    .summary = "Decode words or soft values, offline or on a live link or channel",
    .details =
        "Each line is a word of 0, 1 and x, or a row of soft values. POSITIVE FAVOURS BIT 0, and 0 is an erasure.\n"
        "Whole numbers from -128 to 127 are used as they are; other rows are scaled to fit. A field with no\n"
        "decision is printed as ?. Give --link several times to combine links, with a row for each in turn.\n",
    .example = "tfcictl encode 677 | tfcictl decode --json\n"
               "tfcictl decode --frame-bits 30 --count 6 received.csv --expect answers.txt\n"
               "tfcictl decode --input int8 --output u16 soft.bin > values.bin\n"
               "tfcictl decode --link 1:0 --uplink received.csv\n",
    .options = (const struct option_group[]){{own_options, 0}, TARGET_GROUPS, {0}},
    .defaults =
        &(const struct decode_options){
            .target = DEFAULT_TARGET_OPTIONS, .input = INPUT_ANY_TEXT, .combine = 1, .senders = -1},
    .options_size = sizeof(struct decode_options),
    .run = run,
};

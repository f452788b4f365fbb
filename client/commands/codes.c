#include <stdio.h>

#include "client/cli/output.h"
#include "client/coding/format.h"

struct field_facts {
    unsigned bits, length, distance, distance_in_frame;
};

static struct field_facts facts_of(struct tfci_format format, unsigned field)
{
    struct tfci_coder coder;
    tfci_prepare(&coder, &format);
    bool coded_apart = format.tfci2_bits && format.code != TFCI_LOGICAL_SPLIT;
    struct field_facts facts = {.bits = format.bits, .distance = tfci_min_distance(&coder, field)};
    if (coded_apart)
        facts.bits = field == 2 ? format.tfci2_bits : format.bits - format.tfci2_bits;
    for (size_t position = 0; position < tfci_length(&coder); position++)
        facts.length += tfci_field_at(&coder, position) == field;
    format.frame_bits = 30;
    if (facts.length && tfci_prepare(&coder, &format) == TFCI_OK)
        facts.distance_in_frame = tfci_min_distance(&coder, field);
    return facts;
}

static json_t *number_or_null(unsigned number)
{
    return number ? json_integer(number) : json_null();
}

static void print_as_json(struct tfci_format format, struct field_facts first, struct field_facts second)
{
    output_json(json_pack(
        "{s:s, s:i, s:i, s:i, s:i, s:o, s:o, s:o}", "code", tfci_code_name(format.code), "bits", format.bits,
        "tfci2_bits", format.tfci2_bits, "length", first.length + second.length, "min_distance", first.distance,
        "min_distance2", number_or_null(second.length ? second.distance : 0), "min_distance_30",
        number_or_null(first.distance_in_frame), "min_distance2_30", number_or_null(second.distance_in_frame)));
}

#define COLUMNS "%-21s %-5s %-15s %-9s %s\n"

static void print_row(struct tfci_format format, struct field_facts first, struct field_facts second)
{
    char bits[24];
    char shape[48];
    char distance[24];
    char in_frame[24];
    if (second.length) {
        snprintf(bits, sizeof bits, "%u:%u", first.bits, second.bits);
        snprintf(shape, sizeof shape, "(%u,%u) (%u,%u)", first.length, first.bits, second.length, second.bits);
        snprintf(distance, sizeof distance, "%u, %u", first.distance, second.distance);
        snprintf(in_frame, sizeof in_frame, "%u, %u", first.distance_in_frame, second.distance_in_frame);
    } else {
        snprintf(bits, sizeof bits, "%u", first.bits);
        snprintf(shape, sizeof shape, "(%u,%u)", first.length, first.bits);
        snprintf(distance, sizeof distance, "%u", first.distance);
        snprintf(in_frame, sizeof in_frame, first.distance_in_frame ? "%u" : "-", first.distance_in_frame);
    }
    printf(COLUMNS, tfci_code_name(format.code), bits, shape, distance, in_frame);
}

static void list(struct tfci_format format, bool json)
{
    if (tfci_format_check(&format) == TFCI_OK)
        (json ? print_as_json : print_row)(format, facts_of(format, 1), facts_of(format, 2));
}

static enum exit_status run(const struct invocation *invocation)
{
    if (!invocation->json)
        printf(COLUMNS, "CODE", "BITS", "WORD", "DISTANCE", "IN A 30-BIT FRAME");
    for (uint32_t code = 0; tfci_code_name(code); code++) {
        if (code == TFCI_LOGICAL_SPLIT) { /* where it divides makes no difference */
            list((struct tfci_format){.code = code, .bits = TFCI_MAX_BITS, .tfci2_bits = 5}, invocation->json);
            continue;
        }
        for (uint32_t bits = 1; bits <= TFCI_MAX_BITS && code != TFCI_HARD_SPLIT; bits++)
            list((struct tfci_format){.code = code, .bits = bits}, invocation->json);
        for (uint32_t bits2 = TFCI_MAX_BITS - 1; bits2; bits2--)
            list((struct tfci_format){.code = code, .bits = TFCI_MAX_BITS, .tfci2_bits = bits2}, invocation->json);
    }
    return EXIT_DONE;
}

const struct command codes_command = {
    .name = "codes",
    .arguments = "",
    .summary = "List every code, with its computed minimum distance",
    .example = "tfcictl codes\ntfcictl codes --json\n",
    .options = (const struct option_group[]){{0}},
    .defaults = "",
    .options_size = 1,
    .run = run,
};

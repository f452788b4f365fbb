/* Slot formats, gap patterns and the power-offset rule. */
#include <criterion/criterion.h>
#include <math.h>
#include <string.h>

#include "tests/unit/codec/reference.h"

static void assert_frame_bits(enum tfci_channel channel, const char *expected)
{
    struct tfci_slot_format format;
    uint32_t number = 0;
    for (; expected[number]; number++) {
        cr_assert_eq(tfci_slot_format(channel, number, &format), TFCI_OK);
        cr_assert_eq(format.frame_bits, TFCI_SLOTS * (expected[number] - '0'), "format %u", number);
        cr_assert_eq(format.tfci_optional, format.spreading_factor < 128);
    }
    cr_assert_eq(tfci_slot_format(channel, number, &format), TFCI_BAD_SLOT_FORMAT);
}

Test(slot_formats, have_the_tfci_bits_of_ts_25_211)
{
    assert_frame_bits(TFCI_DOWNLINK_DPCH, "02020202020288888");
    assert_frame_bits(TFCI_UPLINK_DPCCH, "202002");
    assert_frame_bits(TFCI_SECONDARY_CCPCH, "002200228888888888");
}

static void assert_gap(const struct tfci_gap_sequence *sequence, int64_t frame, uint32_t first, uint32_t length)
{
    struct tfci_gap gap = tfci_gap_at(sequence, frame);
    if (gap.first != first || gap.length != length)
        cr_assert_fail("frame %lld has %u:%u, not %u:%u", (long long)frame, gap.first, gap.length, first, length);
}

Test(gaps, follow_the_reference_patterns_of_ts_25_101)
{
    static const struct {
        struct tfci_gap_pattern pattern;
        struct tfci_gap frames[3];
    } sets[] = {
        {{.tgsn = 11, .tgl1 = 7, .tgpl1 = 4}, {{11, 4}, {0, 3}}},
        {{.tgsn = 4, .tgl1 = 7, .tgl2 = 7, .tgd = 15, .tgpl1 = 4}, {{4, 7}, {4, 7}}},
        {{.tgsn = 4, .tgl1 = 7, .tgpl1 = 3}, {{4, 7}}},
        {{.tgsn = 8, .tgl1 = 14, .tgpl1 = 4}, {{8, 7}, {0, 7}}},
        {{.tgsn = 10, .tgl1 = 10, .tgpl1 = 8}, {{10, 5}, {0, 5}}},
    };
    for (size_t i = 0; i < sizeof sets / sizeof *sets; i++) {
        struct tfci_gap_sequence sequence = {.pattern = sets[i].pattern, .start = -5};
        int64_t much_later = -5 + (int64_t)sets[i].pattern.tgpl1 * 1000000000001;
        assert_gap(&sequence, -6, 0, 0);
        for (int64_t frame = 0; frame < 3; frame++)
            assert_gap(&sequence, much_later + frame, sets[i].frames[frame].first, sets[i].frames[frame].length);
    }
}

Test(gaps, invalid_patterns_are_named_and_have_no_gaps)
{
    static const struct {
        struct tfci_gap_pattern pattern;
        enum tfci_status status;
    } cases[] = {
        {{.tgsn = 15, .tgl1 = 3, .tgpl1 = 4}, TFCI_BAD_TGSN},
        {{.tgpl1 = 4}, TFCI_BAD_TGL},
        {{.tgl1 = 3, .tgd = 14, .tgpl1 = 4}, TFCI_BAD_TGD},
        {{.tgl1 = 3}, TFCI_BAD_TGPL},
        {{.tgsn = 7, .tgl1 = 10, .tgpl1 = 4}, TFCI_GAP_TOO_LONG},
        {{.tgsn = 13, .tgl1 = 10, .tgpl1 = 4}, TFCI_GAP_TOO_LONG},
        {{.tgsn = 13, .tgl1 = 3, .tgd = 15, .tgpl1 = 4}, TFCI_GAPS_SHARE_FRAME},
        {{.tgsn = 13, .tgl1 = 3, .tgpl1 = 4, .tgpl2 = 1}, TFCI_GAP_BEYOND_PATTERN},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        cr_assert_eq(tfci_gap_pattern_check(&cases[i].pattern), cases[i].status, "row %zu", i);
        assert_gap(&(struct tfci_gap_sequence){.pattern = cases[i].pattern}, 0, 0, 0);
    }
}

enum { HORIZON = 2600 }; /* beyond any first collision of the patterns below */

/* Picks a valid sequence, and marks its idle slots one by one. */
static struct tfci_gap_sequence random_sequence(uint64_t *random, uint16_t idle[HORIZON])
{
    struct tfci_gap_pattern p;
    do {
        p.tgsn = random_below(random, 15);
        p.tgl1 = 1 + random_below(random, 14);
        p.tgl2 = random_below(random, 8);
        p.tgd = random_below(random, 2) * (15 + random_below(random, 100));
        p.tgpl1 = 1 + random_below(random, 24);
        p.tgpl2 = random_below(random, 2) * random_below(random, 25);
    } while (tfci_gap_pattern_check(&p));
    struct tfci_gap_sequence sequence = {.pattern = p, .start = random_below(random, 100)};
    sequence.tgprc = random_below(random, 2) ? random_below(random, 12) : 0;

    memset(idle, 0, HORIZON * sizeof *idle);
    int64_t frame = sequence.start;
    for (uint32_t n = 0; frame < HORIZON && (!sequence.tgprc || n < sequence.tgprc); n++) {
        for (uint32_t gap = 0; gap < (p.tgd ? 2U : 1U); gap++) {
            int64_t start = frame * TFCI_SLOTS + p.tgsn + gap * p.tgd;
            int64_t end = start + (gap && p.tgl2 ? p.tgl2 : p.tgl1);
            for (int64_t slot = start; slot < end && slot / TFCI_SLOTS < HORIZON; slot++)
                idle[slot / TFCI_SLOTS] |= 1U << slot % TFCI_SLOTS;
        }
        frame += n % 2 && p.tgpl2 ? p.tgpl2 : p.tgpl1;
    }
    return sequence;
}

Test(gaps, agree_with_a_slot_by_slot_model)
{
    uint64_t random = 4;
    unsigned collisions = 0;
    for (int round = 0; round < 300; round++) {
        uint16_t idle_a[HORIZON];
        uint16_t idle_b[HORIZON];
        struct tfci_gap_sequence a = random_sequence(&random, idle_a);
        struct tfci_gap_sequence b = random_sequence(&random, idle_b);
        int64_t expected = -1;
        for (int64_t frame = HORIZON - 1; frame >= 0; frame--) {
            assert_gap(&a, frame, idle_a[frame] ? __builtin_ctz(idle_a[frame]) : 0, __builtin_popcount(idle_a[frame]));
            expected = idle_a[frame] && idle_b[frame] ? frame : expected;
        }
        int64_t found = -1;
        cr_assert_eq(tfci_gaps_collide(&a, &b, &found), expected >= 0);
        cr_assert_eq(found, expected);
        collisions += expected >= 0;
    }
    cr_assert(collisions > 50 && collisions < 250);
}

Test(power, follows_table_1_of_tr_25_870)
{
    static const struct {
        bool arrived, sends_tfci2, carries_dsch, method_2, primary;
        uint32_t offset, rule;
    } cells[] = {
        {false, true, true, false, false, 12, TFCI_RULE_PO1},
        {false, true, true, true, true, 12, TFCI_RULE_PO1},
        {true, false, false, true, true, 12, TFCI_RULE_PO1},
        {true, true, true, false, true, 66, TFCI_RULE_TFCI_PO},
        {true, true, false, false, false, 66, TFCI_RULE_TFCI_PO},
        {true, true, true, true, true, 6, TFCI_RULE_TFCI_PO_PRIMARY},
        {true, true, true, true, false, 66, TFCI_RULE_TFCI_PO},
        {true, true, false, true, true, 66, TFCI_RULE_TFCI_PO},
    };
    for (size_t i = 0; i < sizeof cells / sizeof *cells; i++) {
        struct tfci_power power = tfci_power_offset(
            &(struct tfci_power_state){12, 66, 6, cells[i].arrived, cells[i].arrived, cells[i].sends_tfci2,
                                       cells[i].carries_dsch, cells[i].method_2, cells[i].primary});
        cr_assert(power.offset == cells[i].offset && power.rule == cells[i].rule, "row %zu", i);
    }
}

Test(power, the_gain_is_on_the_amplitude)
{
    for (unsigned steps = 0; steps < 256; steps++) {
        double gain = tfci_power_offset(&(struct tfci_power_state){.po1 = steps}).gain;
        cr_assert_float_eq(20 * log10(gain), steps / 4.0, 1e-12);
    }
}

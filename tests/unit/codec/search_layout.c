#include "codec/search_layout.h"

#include <criterion/criterion.h>

#include "tests/unit/codec/reference.h"

static void assert_within_limits(struct tfci_format format)
{
    struct tfci_coder coder = coder_for(format, TFCI_CPU_SCALAR);
    struct search_layout layout = *search_layout_of(&coder);
    unsigned times[NO_CELL + 1] = {0};
    unsigned most_times = 0;
    for (size_t i = 0; i < layout.length; i++) {
        if (layout.cells[i] != NO_CELL && ++times[layout.cells[i]] > most_times)
            most_times++;
    }
    tfci_lay_out_taps(&layout);
    /* Too few taps would give right answers, but slowly. */
    bool has_taps = layout.tap_count > 0;
    bool can_pad = layout.length >= CHUNK || (layout.length % 2 == 0 && !uses_both_halves(layout.shape));
    if (most_times > 1 + MOST_REPEATS || layout.repeated_count > MOST_REPEATED || !has_taps || !can_pad)
        cr_assert_fail("%s, bits %u/%u, frame %u, gap %u:%u", tfci_code_name(format.code), format.bits,
                       format.tfci2_bits, format.frame_bits, format.gap.first, format.gap.length);
}

static unsigned check_every_frame(struct tfci_format format)
{
    enum { GAPS = TFCI_SLOTS * (TFCI_MAX_IDLE_SLOTS + 1) };
    unsigned checked = 0;
    for (unsigned choice = 0; choice < 8 * 3 * GAPS; choice++) {
        format.uplink = choice & 1;
        format.repetition = choice >> 1 & 1;
        format.tfci2_dtx = choice >> 2 & 1;
        format.frame_bits = (uint32_t[]){0, 30, 120}[choice / 8 % 3];
        format.gap = (struct tfci_gap){choice / 24 % TFCI_SLOTS, choice / 24 / TFCI_SLOTS};
        if (tfci_format_check(&format) == TFCI_OK) {
            assert_within_limits(format);
            checked++;
        }
    }
    return checked;
}

Test(search_layout, every_code_in_every_frame_fits_the_taps_and_slots)
{
    for (uint32_t code = 0; tfci_code_name(code); code++) {
        unsigned checked = 0;
        for (uint32_t lengths = 0; lengths < 10 * 11; lengths++) {
            struct tfci_format format = {.code = code, .bits = 1 + lengths / 11, .tfci2_bits = lengths % 11};
            if (tfci_format_check(&format) == TFCI_OK)
                checked += check_every_frame(format);
        }
        cr_assert_gt(checked, 0, "%s", tfci_code_name(code));
    }
}

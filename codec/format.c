#include "codec/format.h"

_Static_assert(sizeof(struct tfci_format) == 64, "the size is part of the binary interface");

static enum tfci_status complete_split(struct tfci_format *format)
{
    if (format->code == TFCI_HARD_SPLIT && !format->tfci2_bits)
        format->tfci2_bits = 5;

    uint32_t field_2 = format->tfci2_bits;
    bool fits;
    if (format->code == TFCI_HARD_SPLIT)
        fits = field_2 < format->bits;
    else if (format->code == TFCI_LOGICAL_SPLIT)
        fits = field_2 >= 1 && field_2 <= format->bits;
    else
        fits = !field_2 || (format->code == TFCI_FDD_1999 && field_2 == 5 && format->bits > 5);
    if (!fits)
        return TFCI_BAD_TFCI2_BITS;

    if (format->tfci2_dtx > (field_2 && format->code != TFCI_LOGICAL_SPLIT))
        return TFCI_BAD_TFCI2_DTX;
    return TFCI_OK;
}

static enum tfci_status complete_counts(struct tfci_format *format)
{
    uint32_t limit = 1U << (format->bits - format->tfci2_bits);
    uint32_t limit2 = format->tfci2_bits ? 1U << format->tfci2_bits : 0;
    if (format->count > limit)
        return TFCI_BAD_COUNT;
    if (format->count2 > limit2)
        return TFCI_BAD_COUNT2;
    format->count = format->count ? format->count : limit;
    format->count2 = format->count2 ? format->count2 : limit2;
    return TFCI_OK;
}

static enum tfci_status check_gap(const struct tfci_format *format)
{
    struct tfci_gap gap = format->gap;
    if (gap.first >= TFCI_SLOTS || gap.length > TFCI_MAX_IDLE_SLOTS || gap.first + gap.length > TFCI_SLOTS)
        return TFCI_BAD_GAP;
    if (!gap.length)
        return TFCI_OK;
    if (!format->frame_bits)
        return TFCI_GAP_WITHOUT_FRAME;
    if (format->code == TFCI_FDD_1999 && (gap.first || (gap.length != 3 && gap.length != 4)))
        return TFCI_BAD_GAP_1999;
    return TFCI_OK;
}

static enum tfci_status check_frame(const struct tfci_format *format)
{
    if (format->frame_bits && (is_tdd(format) || (format->frame_bits != 30 && format->frame_bits != 120)))
        return TFCI_BAD_FRAME_BITS;
    if (format->uplink > (!format->tfci2_bits && format->frame_bits != 120))
        return TFCI_BAD_UPLINK;
    if (format->repetition > (format->code == TFCI_FDD_1999 && format->frame_bits == 120))
        return TFCI_BAD_REPETITION;
    return check_gap(format);
}

enum tfci_status tfci_format_complete(struct tfci_format *format)
{
    for (size_t i = 0; i < sizeof format->reserved / sizeof *format->reserved; i++) {
        if (format->reserved[i])
            return TFCI_BAD_RESERVED;
    }
    if (!tfci_code_name(format->code))
        return TFCI_BAD_CODE;
    if (format->bits > TFCI_MAX_BITS)
        return TFCI_BAD_BITS;
    if (!format->bits)
        format->bits = TFCI_MAX_BITS;

    enum tfci_status status = complete_split(format);
    if (!status)
        status = complete_counts(format);
    return status ? status : check_frame(format);
}

enum tfci_status tfci_format_check(const struct tfci_format *format)
{
    struct tfci_format copy = *format;
    return tfci_format_complete(&copy);
}

/* Sends a 7:3 hard-split word through a poor channel. Build: cc libtfci.c $(pkg-config --cflags --libs tfci) */
#include <stdio.h>

#include <tfci.h>

static int fail(enum tfci_status status)
{
    fprintf(stderr, "%s\n", tfci_strerror(status));
    return 1;
}

int main(void)
{
    struct tfci_format format = {.code = TFCI_HARD_SPLIT, .tfci2_bits = 3, .count = 100, .frame_bits = 30};
    struct tfci_coder coder;
    enum tfci_status status = tfci_prepare(&coder, &format);
    if (status)
        return fail(status);

    uint8_t bits[TFCI_MAX_LENGTH];
    status = tfci_encode(&coder, 89, 3, bits, sizeof bits);
    if (status)
        return fail(status);

    /* Positive favours bit 0. One value is lost, and one arrives wrong. */
    int8_t soft[TFCI_MAX_LENGTH] = {0};
    size_t length = tfci_length(&coder);
    for (size_t i = 0; i < length; i++)
        soft[i] = bits[i] ? -40 : 40;
    soft[4] = 0;
    soft[9] = (int8_t)-soft[9];

    struct tfci_result result;
    status = tfci_decode(&coder, soft, length, &result);
    if (status)
        return fail(status);
    printf("TFCI %d (margin %d), TFCI2 %d (margin %d)\n", result.tfci, result.margin, result.tfci2, result.margin2);
    return 0;
}

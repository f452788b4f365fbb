/* One frame protocol datagram, as it is and with a correct CRC. */
#include "net/fp/frame.h"
#include "tests/fuzz/fuzz.h"

static void check_on_pch(const uint8_t *data, size_t size)
{
    struct fp_frame frame, again;
    if (fp_parse_common(data, size, true, &frame) != FP_OK)
        return;
    uint8_t octets[FP_MAX_FRAME];
    size_t built = fp_build(&frame, octets);
    REQUIRE(built && built <= size && fp_parse_common(octets, built, true, &again) == FP_OK);
    REQUIRE(again.cfn == frame.cfn && again.toa == frame.toa);
}

static enum fp_verdict check(const uint8_t *data, size_t size)
{
    check_on_pch(data, size);
    struct fp_frame frame;
    enum fp_verdict verdict = fp_parse(data, size, &frame);
    if (verdict == FP_OK) {
        uint8_t first[FP_MAX_FRAME], second[FP_MAX_FRAME];
        size_t built = fp_build(&frame, first);
        REQUIRE(built && built <= size && fp_parse(first, built, &frame) == FP_OK);
        REQUIRE(fp_build(&frame, second) == built && memcmp(first, second, built) == 0);
    }
    return verdict;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    if (check(data, size) != FP_BAD_CRC || size > 64)
        return 0;
    uint8_t *mended = malloc(size);
    REQUIRE(mended);
    memcpy(mended, data, size);
    while (check(mended, size) == FP_BAD_CRC)
        mended[0] += 2;
    free(mended);
    return 0;
}

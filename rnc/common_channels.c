#include "rnc/common_channels.h"

#include "base/macros.h"
#include "model/radio.h"

/* Values of the standard's enumerations. */
enum { TTI_10 = 0, TTI_20 = 1, CONVOLUTIONAL = 1, TURBO = 2, RATE_HALF = 0, RATE_THIRD = 1, CRC_16 = 3, FLEXIBLE = 1 };
enum { EVERY_8_FRAMES = 1, EVERY_16_FRAMES, EVERY_32_FRAMES };

// clang-format off
#define GIVEN(value) {true, value}
#define LIST(array) {array, COUNT_OF(array)}

static const struct transport_format paging_formats[] = {{0, 0}, {1, 240}};
static const struct transport_format control_formats[] = {{0, 0}, {1, 168}, {2, 168}};
static const struct transport_format traffic_formats[] = {{0, 0}, {1, 360}};
static const struct transport_format access_formats[] = {{1, 168}, {1, 360}};

#define WINDOW .window_start = GIVEN(30), .window_end = GIVEN(5)

static const struct carried_channel downlink_channels[] = {
    {CHANNEL_PCH,  1, {LIST(paging_formats),  TTI_10, CONVOLUTIONAL, GIVEN(RATE_HALF),  230, CRC_16}, .power = GIVEN(-20), WINDOW},
    {CHANNEL_FACH, 2, {LIST(control_formats), TTI_10, CONVOLUTIONAL, GIVEN(RATE_HALF),  220, CRC_16}, .power = GIVEN(10), WINDOW},
    {CHANNEL_FACH, 3, {LIST(traffic_formats), TTI_10, TURBO,         GIVEN(RATE_THIRD), 130, CRC_16}, .power = GIVEN(10), WINDOW},
};

static const struct tfc downlink_tfcs[] = {{.ctfc = 0}, {.ctfc = 1}, {.ctfc = 2}, {.ctfc = 3}, {.ctfc = 4}, {.ctfc = 6}};

/* At spreading factor 256, the P-CPICH and P-CCPCH have codes 0 and 1, the AICH 2, the PICH 3, and this 4 to 7. */
const struct common_channel usual_sccpch = {
    .type = CHANNEL_S_CCPCH,
    .id = 4,
    .tfcs = LIST(downlink_tfcs),
    .carried = LIST(downlink_channels),
    .indicator = {.present = true, .id = 5, .channelisation_code = 3, .power = -7},
    .channelisation_code = 1,
    .slot_format = 8,
    .tfci_presence = GIVEN(TFCI_IS_PRESENT),
    .multiplexing = FLEXIBLE,
    .po1 = 12,
    .po3 = 12,
};

static const struct carried_channel uplink_channels[] = {
    {.type = CHANNEL_RACH, .id = 4, .tfs = {LIST(access_formats), TTI_20, CONVOLUTIONAL, GIVEN(RATE_HALF), 150, CRC_16}},
};

static const struct tfc uplink_tfcs[] = {
    {.ctfc = 0, .gain_kind = GAIN_COMPUTED, .reference = 0},
    {.ctfc = 1, .gain_kind = GAIN_SIGNALLED, .beta_c = 11, .beta_d = 15, .reference = 0},
};

const struct common_channel usual_prach = {
    .type = CHANNEL_PRACH,
    .id = 6,
    .scrambling_code = GIVEN(0),
    .tfcs = LIST(uplink_tfcs),
    .carried = LIST(uplink_channels),
    .indicator = {.present = true, .id = 7, .channelisation_code = 2, .power = -8},
    .signatures = 0x00ff,
    .sub_channels = 0x0fff,
    .slot_formats = 1 << 2 | 1 << 3, /* spreading factors 64 and 32 */
    .puncture_limit = 15,
    .preamble_threshold = 28,
};

/* Each is a length octet and 208 bits, as in variant 1 of TS 25.433 annex D. */
#define BLOCK(block_type, every, at, ...) \
    {.type = (block_type), .occurrence = 1, .repetition = GIVEN(every), .segments = {(const struct segment[]){{ \
        .position = GIVEN(at), .type = GIVEN(SEGMENT_COMPLETE_SHORT), .bits = GIVEN(8 + 208), .data = {208 - 1, __VA_ARGS__}}}, 1}}

static const struct information_block blocks[] = {
    BLOCK(IB_MIB,   EVERY_8_FRAMES,  0, 0),
    /* All zeros would not decode here. This is location area 1, with a circuit domain and a packet domain. */
    BLOCK(IB_SIB1,  EVERY_32_FRAMES, 2, 0x04, 0x00, 0x05, 0x08, 0x00, 0x0b, 0x10, 0x10, 0x14),
    BLOCK(IB_SIB3,  EVERY_32_FRAMES, 4, 0),
    BLOCK(IB_SIB5,  EVERY_32_FRAMES, 6, 0),
    BLOCK(IB_SIB7,  EVERY_16_FRAMES, 10, 0),
    BLOCK(IB_SIB11, EVERY_32_FRAMES, 12, 0),
};

const information_block_list usual_information_blocks = LIST(blocks);
// clang-format on

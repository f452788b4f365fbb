#include "codec/tfci.h"

/* clang-format off */

/* TS 25.211 table 11. */
static const struct tfci_slot_format downlink[] = {
    /*      SF  bits  optional  A      B      FBI */
    [0]  = {512,   0, false,    true,  true,  0},
    [1]  = {512,  30, false,    false, true,  0},
    [2]  = {256,   0, false,    true,  true,  0},
    [3]  = {256,  30, false,    true,  true,  0},
    [4]  = {256,   0, false,    true,  true,  0},
    [5]  = {256,  30, false,    true,  true,  0},
    [6]  = {256,   0, false,    true,  true,  0},
    [7]  = {256,  30, false,    true,  true,  0},
    [8]  = {128,   0, false,    true,  true,  0},
    [9]  = {128,  30, false,    true,  true,  0},
    [10] = {128,   0, false,    true,  true,  0},
    [11] = {128,  30, false,    true,  true,  0},
    [12] = { 64, 120, true,     true,  true,  0},
    [13] = { 32, 120, true,     true,  true,  0},
    [14] = { 16, 120, true,     true,  true,  0},
    [15] = {  8, 120, true,     true,  true,  0},
    [16] = {  4, 120, true,     true,  false, 0},
};

/* TS 25.211 table 2. The DPCCH keeps its spreading factor whatever the method of compression. */
static const struct tfci_slot_format uplink[] = {
    [0]  = {256,  30, false,    true,  true,  0},
    [1]  = {256,   0, false,    true,  true,  0},
    [2]  = {256,  30, false,    true,  true,  1},
    [3]  = {256,   0, false,    true,  true,  1},
    [4]  = {256,   0, false,    true,  true,  2},
    [5]  = {256,  30, false,    true,  true,  2},
};

/* TS 25.211 table 18. Each row is two formats: without pilot bits, and with them. */
static const struct tfci_slot_format secondary_ccpch[] = {
    {256,   0, false, false, false, 0}, /* 0, 1 */
    {256,  30, false, false, false, 0}, /* 2, 3 */
    {128,   0, false, false, false, 0}, /* 4, 5 */
    {128,  30, false, false, false, 0}, /* 6, 7 */
    { 64, 120, true,  false, false, 0}, /* 8, 9 */
    { 32, 120, true,  false, false, 0}, /* 10, 11 */
    { 16, 120, true,  false, false, 0}, /* 12, 13 */
    {  8, 120, true,  false, false, 0}, /* 14, 15 */
    {  4, 120, true,  false, false, 0}, /* 16, 17 */
};

/* clang-format on */

enum tfci_status tfci_slot_format(enum tfci_channel channel, uint32_t number, struct tfci_slot_format *format)
{
    if (channel == TFCI_DOWNLINK_DPCH && number < sizeof downlink / sizeof *downlink)
        *format = downlink[number];
    else if (channel == TFCI_UPLINK_DPCCH && number < sizeof uplink / sizeof *uplink)
        *format = uplink[number];
    else if (channel == TFCI_SECONDARY_CCPCH && number / 2 < sizeof secondary_ccpch / sizeof *secondary_ccpch)
        *format = secondary_ccpch[number / 2];
    else
        return TFCI_BAD_SLOT_FORMAT;
    return TFCI_OK;
}

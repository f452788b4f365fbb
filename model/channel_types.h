/* The kinds of common channel in an FDD cell. The numbers are stored in state files, so they only grow at the end. */
#pragma once

#include <stdint.h>

enum physical_channel_type {
    CHANNEL_P_SCH,
    CHANNEL_S_SCH,
    CHANNEL_P_CPICH,
    CHANNEL_S_CPICH,
    CHANNEL_P_CCPCH,
    CHANNEL_S_CCPCH,
    CHANNEL_PICH,
    CHANNEL_PRACH,
    CHANNEL_AICH,
    PHYSICAL_CHANNEL_TYPE_COUNT
};

enum transport_channel_type { CHANNEL_BCH, CHANNEL_FACH, CHANNEL_PCH, CHANNEL_RACH, TRANSPORT_CHANNEL_TYPE_COUNT };

/* Such as "p-sch" and "bch". */
extern const char *const physical_channel_names[PHYSICAL_CHANNEL_TYPE_COUNT];
extern const char *const transport_channel_names[TRANSPORT_CHANNEL_TYPE_COUNT];

/* Physical and transport channels each have this many ids in a cell. */
enum { COMMON_CHANNEL_IDS = 256 };

struct listed_channel {
    uint8_t id;
    uint8_t type; /* enum physical_channel_type or enum transport_channel_type, by the list that it is in */
};

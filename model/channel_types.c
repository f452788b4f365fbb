#include "model/channel_types.h"

const char *const physical_channel_names[PHYSICAL_CHANNEL_TYPE_COUNT] = {
    "p-sch", "s-sch", "p-cpich", "s-cpich", "p-ccpch", "s-ccpch", "pich", "prach", "aich"};
const char *const transport_channel_names[TRANSPORT_CHANNEL_TYPE_COUNT] = {"bch", "fach", "pch", "rach"};

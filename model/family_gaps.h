/* Starting and stopping compressed mode. */
#pragma once

#include "model/channels.h"

struct gap_start {
    uint8_t tgpsi;
    uint16_t tgprc; /* 0 for endless */
    uint8_t tgcfn;
};

/* Active Pattern Sequence Information: running sequences stop at `change_cfn`, and those listed start. */
struct gap_activation {
    bool present;
    uint8_t change_cfn;
    LIST_OF(struct gap_start) starts;
};

struct gap_command {
    struct gap_activation gaps;
};

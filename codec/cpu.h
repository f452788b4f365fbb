#pragma once

#include "codec/tfci.h"

/* The best path that this CPU and its operating system run, whatever TFCI_CPU says. */
enum tfci_cpu tfci_best_cpu(void);

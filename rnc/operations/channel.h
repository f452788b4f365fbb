/* Common transport channel setup, reconfiguration and deletion, and system information update. */
#pragma once

#include "rnc/operations/operation.h"

extern const struct option_spec channel_setup_options[], channel_id_options[], channel_change_options[];

operation_builder channel_build_setup, channel_build_reconfiguration, channel_build_deletion;
operation_builder channel_build_system_information;

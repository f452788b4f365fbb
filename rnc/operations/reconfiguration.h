/* The single messages of a reconfiguration. rnc/prepare_commit.h has the order in which they are sent. */
#pragma once

#include "rnc/operations/operation.h"

operation_builder reconfiguration_build_prepare, reconfiguration_build_commit, reconfiguration_build_unsynchronised;
operation_noter reconfiguration_note_prepare, reconfiguration_note_commit, reconfiguration_note_cancel,
    reconfiguration_note_unsynchronised;

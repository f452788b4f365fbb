/* A cell's channels and system information, as JSON and for people. */
#pragma once

#include <jansson.h>

#include "proto/fields.h"

/* Adds `channels`, `transport_channels` and `system_information` to the cell's object. */
void channels_add_to_json(const Tfci__V1__Cell *cell, json_t *json);
void channels_print(const Tfci__V1__Cell *cell);

/* Links as people read them. */
#pragma once

#include "proto/fields.h"

/* Prints all that is known of the link, as text or as a line of JSON. */
void print_link(const Tfci__V1__Link *link, bool json);

void print_link_heading(void);
void print_link_row(const Tfci__V1__Link *link);

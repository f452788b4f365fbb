#pragma once

#include <criterion/criterion.h>
#include <event2/event.h>

#include "base/buffer.h"
#include "net/address.h"

/* Runs the loop until the condition holds. Criterion's time-out ends a wait that never does. */
#define RUN_UNTIL(base, condition)                                                                                     \
    while (!(condition))                                                                                               \
    cr_assert_eq(event_base_loop(base, EVLOOP_ONCE), 0)

struct net_address address_of(const char *text);

/* The results of these three are good until a few more calls have been made. */
struct bytes from_hex(const char *hex);
const char *to_hex(const uint8_t *data, size_t size);
/* What a shell command prints. It must succeed. */
const char *output_of(const char *format, ...) PRINTF_LIKE(1, 2);

/* Up to 256 KiB that do not repeat soon. */
const uint8_t *pattern(void);

/* The name of an empty file that vanishes with the test, and that its commands can open too. */
const char *scratch_file(void);

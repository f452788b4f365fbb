/* One line an event on standard error, as text or JSON. Call it from the event loop's thread only. */
#pragma once

#include <stdbool.h>
#include <stdint.h>

#include "base/macros.h"

enum log_level { LEVEL_ERROR, LEVEL_WARNING, LEVEL_INFO, LEVEL_DEBUG };
enum log_format { LOG_FORMAT_TEXT, LOG_FORMAT_JSON };
extern const char *const log_level_names[];
extern const char *const log_format_names[];

/* Whom a line is about. Any part may be left out, and so may the scope itself. */
struct log_scope {
    const char *peer;
    uint32_t context; /* counted from 1 */
    bool has_transaction;
    uint32_t transaction;
};

/* Until this is called, warnings and errors are written, as text. */
void log_configure(enum log_level level, enum log_format format);
bool log_enabled(enum log_level level);

/* Errors and warnings that differ only in their numbers are cut to this many a second; 0 lets all through. */
enum { LOG_DEFAULT_REPEATS = 10 };
void log_limit_repeats(unsigned per_second);
/* Writes the last line of each kind that was cut, with the count of the others. Call it now and then, and at exit. */
void log_flush(void);

void log_write(enum log_level level, const struct log_scope *scope, const char *format, ...) PRINTF_LIKE(3, 4);

#define LOG_AT(level, ...) (log_enabled(level) ? log_write(level, __VA_ARGS__) : (void)0)
#define log_error(...) LOG_AT(LEVEL_ERROR, __VA_ARGS__)
#define log_warning(...) LOG_AT(LEVEL_WARNING, __VA_ARGS__)
#define log_info(...) LOG_AT(LEVEL_INFO, __VA_ARGS__)
#define log_debug(...) LOG_AT(LEVEL_DEBUG, __VA_ARGS__)

#include "base/log.h"

#include <jansson.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/text.h"

enum { LONGEST_MESSAGE = 1024, REPEATS_A_SECOND = 10, TRACKED_FORMATS = 128 };

const char *const log_level_names[] = {"error", "warning", "info", "debug", NULL};
const char *const log_format_names[] = {"text", "json", NULL};

struct repeats {
    const char *format;
    time_t second;
    unsigned written;
    unsigned suppressed;
};

struct line {
    char time[40];
    enum log_level level;
    struct log_scope scope;
    char message[LONGEST_MESSAGE];
    unsigned suppressed;
};

static struct {
    enum log_level level;
    enum log_format format;
    struct repeats repeats[TRACKED_FORMATS];
    unsigned lost; /* lines since the last that could be written */
} logger = {.level = LEVEL_WARNING};

void log_configure(enum log_level level, enum log_format format)
{
    logger.level = level;
    logger.format = format;
}

bool log_enabled(enum log_level level)
{
    return level <= logger.level;
}

static bool may_repeat(const char *format, time_t second, unsigned *suppressed)
{
    struct repeats *repeats = logger.repeats;
    while (repeats->format && repeats->format != format && repeats < &logger.repeats[TRACKED_FORMATS - 1])
        repeats++;
    repeats->format = format;
    if (repeats->second != second) {
        repeats->second = second;
        repeats->written = 0;
    }
    if (repeats->written == REPEATS_A_SECOND) {
        repeats->suppressed++;
        return false;
    }
    repeats->written++;
    *suppressed = repeats->suppressed;
    repeats->suppressed = 0;
    return true;
}

static void format_text(const struct line *line, struct buffer *out)
{
    buffer_printf(out, "%s %-7s %s", line->time, log_level_names[line->level], line->message);
    if (line->scope.peer)
        buffer_printf(out, " peer=%s", line->scope.peer);
    if (line->scope.context)
        buffer_printf(out, " context=%u", line->scope.context);
    if (line->scope.has_transaction)
        buffer_printf(out, " transaction=%u", line->scope.transaction);
    if (line->suppressed)
        buffer_printf(out, " suppressed=%u", line->suppressed);
}

static int append_json(const char *text, size_t size, void *out)
{
    return buffer_append(out, text, size) ? 0 : -1;
}

static void format_json(const struct line *line, struct buffer *out)
{
    const struct log_scope *scope = &line->scope;
    json_t *object = json_pack("{s:s, s:s, s:s, s:s?, s:o?, s:o?, s:o*}", "time", line->time, "level",
                               log_level_names[line->level], "message", line->message, "peer", scope->peer, "context",
                               scope->context ? json_integer(scope->context) : NULL, "transaction",
                               scope->has_transaction ? json_integer(scope->transaction) : NULL, "suppressed",
                               line->suppressed ? json_integer(line->suppressed) : NULL);
    out->failed |= json_dump_callback(object, append_json, out, 0) != 0;
    json_decref(object);
}

static void format_time(struct timespec now, char *out, size_t size)
{
    struct tm parts;
    size_t length = strftime(out, size, "%Y-%m-%dT%H:%M:%S", gmtime_r(&now.tv_sec, &parts));
    snprintf(out + length, size - length, ".%03ldZ", now.tv_nsec / 1000000);
}

/* A reader that has stalled must not stall the service. A pipe with any room has enough for a line. */
static bool has_room(void)
{
    return poll(&(struct pollfd){.fd = STDERR_FILENO, .events = POLLOUT}, 1, 0) != 0;
}

void log_write(enum log_level level, const struct log_scope *scope, const char *format, ...)
{
    struct timespec now;
    clock_gettime(CLOCK_REALTIME, &now);
    struct line line = {.level = level, .scope = scope ? *scope : (struct log_scope){0}};
    if (!log_enabled(level) || (level <= LEVEL_WARNING && !may_repeat(format, now.tv_sec, &line.suppressed)))
        return;
    line.suppressed += logger.lost;

    char message[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    char peer[128];
    if (line.scope.peer)
        line.scope.peer = text_escape(peer, sizeof peer, line.scope.peer);
    text_escape(line.message, sizeof line.message, message);
    format_time(now, line.time, sizeof line.time);

    struct buffer out = {.limit = 4 * LONGEST_MESSAGE};
    (logger.format == LOG_FORMAT_JSON ? format_json : format_text)(&line, &out);
    bool written = buffer_append_byte(&out, '\n') && has_room() && fwrite(out.data, out.size, 1, stderr) == 1;
    logger.lost = written ? 0 : line.suppressed + 1;
    buffer_free(&out);
}

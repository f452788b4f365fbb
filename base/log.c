#include "base/log.h"

#include <ctype.h>
#include <jansson.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <time.h>
#include <unistd.h>

#include "base/buffer.h"
#include "base/map.h"
#include "base/text.h"

enum { LONGEST_MESSAGE = 1024, LONGEST_PEER = 128, TRACKED_KINDS = 128 };

const char *const log_level_names[] = {"error", "warning", "info", "debug", NULL};
const char *const log_format_names[] = {"text", "json", NULL};

struct line {
    struct timespec time;
    enum log_level level;
    struct log_scope scope; /* its peer is in `peer` */
    char peer[LONGEST_PEER];
    char message[LONGEST_MESSAGE];
    unsigned suppressed;
};

/* The lines of one kind in one second. */
struct repeats {
    uint64_t kind;
    time_t second;
    unsigned written;
    unsigned held_back;
    struct line last_held_back;
};

static struct {
    enum log_level level;
    enum log_format format;
    unsigned repeats_per_second;
    struct repeats repeats[TRACKED_KINDS];
    unsigned lost; /* lines since the last that could be written */
} logger = {.level = LEVEL_WARNING, .repeats_per_second = LOG_DEFAULT_REPEATS};

void log_configure(enum log_level level, enum log_format format)
{
    logger.level = level;
    logger.format = format;
}

bool log_enabled(enum log_level level)
{
    return level <= logger.level;
}

void log_limit_repeats(unsigned per_second)
{
    logger.repeats_per_second = per_second;
}

static void format_text(const struct line *line, const char *time, struct buffer *out)
{
    buffer_printf(out, "%s %-7s %s", time, log_level_names[line->level], line->message);
    if (*line->peer)
        buffer_printf(out, " peer=%s", line->peer);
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

static void format_json(const struct line *line, const char *time, struct buffer *out)
{
    const struct log_scope *scope = &line->scope;
    json_t *object =
        json_pack("{s:s, s:s, s:s, s:s?, s:o?, s:o?, s:o*}", "time", time, "level", log_level_names[line->level],
                  "message", line->message, "peer", *line->peer ? line->peer : NULL, "context",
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

static void write_line(struct line *line)
{
    line->suppressed += logger.lost;
    char time[40];
    format_time(line->time, time, sizeof time);
    struct buffer out = {.limit = 4 * LONGEST_MESSAGE};
    (logger.format == LOG_FORMAT_JSON ? format_json : format_text)(line, time, &out);
    bool written = buffer_append_byte(&out, '\n') && has_room() && fwrite(out.data, out.size, 1, stderr) == 1;
    logger.lost = written ? 0 : line->suppressed + 1;
    buffer_free(&out);
}

/* Two messages are of one kind if they differ only in their numbers. */
static uint64_t kind_of(const char *message)
{
    char words[LONGEST_MESSAGE];
    size_t length = 0;
    for (; *message; message++)
        if (!isdigit((unsigned char)*message))
            words[length++] = *message;
    return hash_bytes(words, length);
}

/* The last line that was held back is written, and stands for the others. */
static void flush_repeats(struct repeats *repeats)
{
    if (!repeats->held_back)
        return;
    repeats->last_held_back.suppressed = repeats->held_back - 1;
    repeats->held_back = 0;
    write_line(&repeats->last_held_back);
}

/* If one second has more kinds than the table, the rest share its last place. */
static struct repeats *repeats_of(uint64_t kind, time_t second)
{
    struct repeats *idle = NULL;
    for (struct repeats *repeats = logger.repeats; repeats < logger.repeats + TRACKED_KINDS; repeats++) {
        if (repeats->kind == kind)
            return repeats;
        if (!idle && repeats->second != second)
            idle = repeats;
    }
    return idle ? idle : &logger.repeats[TRACKED_KINDS - 1];
}

static bool hold_back_if_repeated(const struct line *line)
{
    if (line->level > LEVEL_WARNING || !logger.repeats_per_second)
        return false;
    uint64_t kind = kind_of(line->message);
    struct repeats *repeats = repeats_of(kind, line->time.tv_sec);
    if (repeats->second != line->time.tv_sec) {
        flush_repeats(repeats);
        repeats->kind = kind;
        repeats->second = line->time.tv_sec;
        repeats->written = 0;
    }
    if (repeats->written < logger.repeats_per_second) {
        repeats->written++;
        return false;
    }
    repeats->held_back++;
    repeats->last_held_back = *line;
    return true;
}

void log_flush(void)
{
    for (size_t i = 0; i < TRACKED_KINDS; i++)
        flush_repeats(&logger.repeats[i]);
}

void log_write(enum log_level level, const struct log_scope *scope, const char *format, ...)
{
    if (!log_enabled(level))
        return;
    char message[LONGEST_MESSAGE];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);

    struct line line = {.level = level, .scope = scope ? *scope : (struct log_scope){0}};
    clock_gettime(CLOCK_REALTIME, &line.time);
    if (line.scope.peer)
        text_escape(line.peer, sizeof line.peer, line.scope.peer);
    line.scope.peer = NULL;
    text_escape(line.message, sizeof line.message, message);
    if (!hold_back_if_repeated(&line))
        write_line(&line);
}

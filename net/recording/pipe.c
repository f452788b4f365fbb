#include "net/recording/pipe.h"

#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "net/timer.h"

enum { MAX_QUEUED_BYTES = 1 << 20, LOOK_FOR_READER_MS = 50, LAST_WAIT_MS = 1000 };

struct queued {
    struct queued *next;
    bool is_header;
    size_t size;
    size_t written;
    uint8_t data[];
};

struct capture_pipe {
    const struct capture_settings *settings;
    struct bytes header;
    uint64_t *dropped;
    int fd; /* -1 while there is no reader */
    struct event *look_for_reader;
    struct event *reader_left;
    struct event *has_room;
    struct queued *first;
    struct queued **end;
    size_t queued_bytes;
};

static bool enqueue(struct capture_pipe *pipe, struct bytes bytes, bool is_header)
{
    struct queued *item = malloc(sizeof *item + bytes.size);
    if (!item)
        return false;
    *item = (struct queued){.is_header = is_header, .size = bytes.size};
    memcpy(item->data, bytes.data, bytes.size);
    *pipe->end = item;
    pipe->end = &item->next;
    pipe->queued_bytes += bytes.size;
    return true;
}

static void dequeue(struct capture_pipe *pipe)
{
    struct queued *item = pipe->first;
    pipe->first = item->next;
    if (!pipe->first)
        pipe->end = &pipe->first;
    pipe->queued_bytes -= item->size;
    free(item);
}

/* Closing our end empties the pipe, so the next reader does not start in the middle of this one's stream. */
static void detach(struct capture_pipe *pipe, enum capture_drop reason)
{
    while (pipe->first) {
        pipe->dropped[reason] += !pipe->first->is_header;
        dequeue(pipe);
    }
    net_event_free(pipe->reader_left);
    net_event_free(pipe->has_room);
    pipe->reader_left = NULL;
    pipe->has_room = NULL;
    if (pipe->fd >= 0)
        close(pipe->fd);
    pipe->fd = -1;
}

static void flush(struct capture_pipe *pipe)
{
    while (pipe->first) {
        struct queued *item = pipe->first;
        ssize_t count = write(pipe->fd, item->data + item->written, item->size - item->written);
        if (count < 0 && (errno == EAGAIN || errno == EINTR)) {
            event_add(pipe->has_room, NULL);
            return;
        }
        if (count < 0) {
            detach(pipe, CAPTURE_DROP_NO_READER);
            return;
        }
        item->written += (size_t)count;
        if (item->written == item->size)
            dequeue(pipe);
    }
}

static void on_room(evutil_socket_t fd, short what, void *pipe)
{
    (void)fd, (void)what;
    flush(pipe);
}

static void on_reader_left(evutil_socket_t fd, short what, void *pipe)
{
    (void)fd, (void)what;
    detach(pipe, CAPTURE_DROP_NO_READER);
}

/* Returns 0 or an errno: ENXIO if there is no reader, and EWOULDBLOCK if another writer has this one. */
static int attach(struct capture_pipe *pipe)
{
    int fd = open(pipe->settings->path, O_WRONLY | O_NONBLOCK | O_CLOEXEC);
    if (fd < 0)
        return errno;
    struct stat status;
    int cause = 0;
    if (fstat(fd, &status) != 0 || !S_ISFIFO(status.st_mode))
        cause = ESPIPE;
    else if (flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        cause = EWOULDBLOCK;
    if (cause) {
        close(fd);
        return cause;
    }

    pipe->fd = fd;
    /* The writing end of a pipe counts as readable only when the last reader has gone. */
    pipe->reader_left = event_new(pipe->settings->base, fd, EV_READ, on_reader_left, pipe);
    pipe->has_room = event_new(pipe->settings->base, fd, EV_WRITE, on_room, pipe);
    if (!pipe->reader_left || !pipe->has_room || !enqueue(pipe, pipe->header, true)) {
        detach(pipe, CAPTURE_DROP_NO_READER);
        return ENOMEM;
    }
    event_add(pipe->reader_left, NULL);
    flush(pipe);
    return 0;
}

/* A reader waits in open() until there is a writer, and nothing tells us of it. */
static void on_look_for_reader(evutil_socket_t fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct capture_pipe *pipe = arg;
    if (pipe->fd < 0)
        attach(pipe);
}

struct capture_pipe *capture_pipe_open(const struct capture_settings *settings, struct bytes header, uint64_t *dropped,
                                       struct error *error)
{
    struct capture_pipe *pipe = calloc(1, sizeof *pipe);
    if (!pipe) {
        error_set(error, "out of memory");
        return NULL;
    }
    *pipe = (struct capture_pipe){.settings = settings, .header = header, .fd = -1, .end = &pipe->first};
    pipe->dropped = dropped;
    pipe->look_for_reader = event_new(settings->base, -1, EV_PERSIST, on_look_for_reader, pipe);
    int cause = pipe->look_for_reader ? attach(pipe) : ENOMEM;
    for (uint64_t end = net_now_ms() + settings->wait_for_reader_ms; cause == ENXIO && net_now_ms() < end;) {
        poll(NULL, 0, LOOK_FOR_READER_MS);
        cause = attach(pipe);
    }
    if (cause && cause != ENXIO) {
        error_set(error, "%s", cause == EWOULDBLOCK ? "another tfcid or tfcictl is writing there" : strerror(cause));
        capture_pipe_close(pipe);
        return NULL;
    }
    net_timer_start(pipe->look_for_reader, LOOK_FOR_READER_MS);
    return pipe;
}

void capture_pipe_write(struct capture_pipe *pipe, struct bytes records)
{
    if (pipe->fd < 0)
        attach(pipe);
    if (pipe->fd < 0) {
        pipe->dropped[CAPTURE_DROP_NO_READER]++;
        return;
    }
    bool is_waiting = pipe->first != NULL;
    if ((is_waiting && pipe->queued_bytes + records.size > MAX_QUEUED_BYTES) || !enqueue(pipe, records, false))
        pipe->dropped[CAPTURE_DROP_SLOW_READER]++;
    else if (!is_waiting)
        flush(pipe);
}

bool capture_pipe_is_at_its_path(const struct capture_pipe *pipe)
{
    struct stat named, ours;
    return pipe->fd >= 0 && stat(pipe->settings->path, &named) == 0 && fstat(pipe->fd, &ours) == 0 &&
           named.st_dev == ours.st_dev && named.st_ino == ours.st_ino;
}

void capture_pipe_close(struct capture_pipe *pipe)
{
    if (!pipe)
        return;
    for (uint64_t end = net_now_ms() + LAST_WAIT_MS; pipe->first && net_now_ms() < end;) {
        poll(&(struct pollfd){.fd = pipe->fd, .events = POLLOUT}, 1, LOOK_FOR_READER_MS);
        flush(pipe);
    }
    detach(pipe, CAPTURE_DROP_SLOW_READER);
    net_event_free(pipe->look_for_reader);
    free(pipe);
}

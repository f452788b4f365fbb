#include "net/recording/sink.h"

#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <limits.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <unistd.h>

#include "base/log.h"
#include "net/recording/pipe.h"

enum { LINK_TYPE_RAW_IP = 101, NUMBERED_PATH_SIZE = PATH_MAX + 16 };

static const struct {
    uint32_t magic;
    uint16_t major_version, minor_version;
    uint32_t unused[2];
    uint32_t snap_length;
    uint32_t link_type;
} file_header = {0xa1b2c3d4, 2, 4, {0}, UINT16_MAX, LINK_TYPE_RAW_IP};

struct capture_sink {
    struct capture_settings settings;
    struct capture_pipe *pipe; /* if the path is a pipe */
    int fd;                    /* if it is not; otherwise -1 */
    uint64_t size;
    bool is_full;
    int failure; /* the errno that stopped this file */
    uint64_t dropped[CAPTURE_DROP_COUNT];
};

struct capture_sink *capture_sink_new(const struct capture_settings *settings)
{
    struct capture_sink *sink = malloc(sizeof *sink);
    if (sink)
        *sink = (struct capture_sink){.settings = *settings, .fd = -1};
    return sink;
}

/* Returns 0 or an errno. */
static int write_all(int fd, const void *data, size_t size)
{
    for (size_t done = 0; done < size;) {
        ssize_t count = write(fd, (const uint8_t *)data + done, size - done);
        if (count < 0 && errno != EINTR)
            return errno;
        done += count > 0 ? (size_t)count : 0;
    }
    return 0;
}

/* ---- Making way for a new file ---- */

static const char *numbered(char name[NUMBERED_PATH_SIZE], const char *path, unsigned number)
{
    snprintf(name, NUMBERED_PATH_SIZE, "%s.%u", path, number);
    return name;
}

/* Renames PATH to PATH.1. Behind a symbolic link, it is the file that moves. Sets errno if it fails. */
static bool move_aside(const struct capture_settings *settings)
{
    char path[PATH_MAX], from[NUMBERED_PATH_SIZE], to[NUMBERED_PATH_SIZE];
    if (!realpath(settings->path, path))
        return false;
    unsigned unused = 1;
    while (settings->keeps_all_earlier && access(numbered(to, path, unused), F_OK) == 0)
        unused++;
    for (unsigned number = unused; number > 1; number--)
        if (rename(numbered(from, path, number - 1), numbered(to, path, number)) != 0)
            return false;
    return rename(path, numbered(to, path, 1)) == 0;
}

/* Opens or creates the file without changing it. The lock tells other writers that it is taken. */
static int open_locked(const char *path, struct stat *status, struct error *error)
{
    int fd = open(path, O_RDWR | O_CREAT | O_APPEND | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0600);
    if (fd < 0 || fstat(fd, status) != 0)
        error_set(error, "%s", strerror(errno));
    else if (S_ISREG(status->st_mode) && flock(fd, LOCK_EX | LOCK_NB) != 0 && errno == EWOULDBLOCK)
        error_set(error, "another tfcid or tfcictl is writing there");
    else
        return fd;
    if (fd >= 0)
        close(fd);
    return -1;
}

static bool starts_with_our_header(int fd)
{
    uint8_t start[sizeof file_header];
    return pread(fd, start, sizeof start, 0) == sizeof start && memcmp(start, &file_header, sizeof start) == 0;
}

/* Returns a file that is empty, or a capture of ours to go on with; or -1. */
static int claim_file(const struct capture_settings *settings, struct stat *status, struct error *error)
{
    int earlier = open_locked(settings->path, status, error);
    if (earlier < 0 || status->st_size == 0)
        return earlier;
    bool is_ours = starts_with_our_header(earlier);
    if (is_ours && status->st_size == sizeof file_header)
        return earlier;

    int fd = -1;
    if (move_aside(settings))
        fd = open_locked(settings->path, status, error);
    else if (is_ours)
        return earlier; /* A file that is mounted into a container, for one, cannot be renamed. */
    else
        error_set(error, "the file that is there cannot be renamed to make way: %s", strerror(errno));
    close(earlier);
    return fd;
}

/* ---- Opening ---- */

static void close_destination(struct capture_sink *sink)
{
    capture_pipe_close(sink->pipe);
    if (sink->fd >= 0)
        close(sink->fd);
    sink->pipe = NULL;
    sink->fd = -1;
    sink->is_full = false;
    sink->failure = 0;
}

static bool open_pipe(struct capture_sink *sink, struct error *error)
{
    if (sink->pipe && capture_pipe_is_at_its_path(sink->pipe))
        return true;
    struct bytes header = {(const uint8_t *)&file_header, sizeof file_header};
    struct capture_pipe *pipe = capture_pipe_open(&sink->settings, header, sink->dropped, error);
    if (!pipe)
        return false;
    close_destination(sink);
    sink->pipe = pipe;
    return true;
}

static bool open_file(struct capture_sink *sink, struct error *error)
{
    struct stat status;
    int fd = claim_file(&sink->settings, &status, error);
    if (fd < 0)
        return false;
    int failure = status.st_size ? 0 : write_all(fd, &file_header, sizeof file_header);
    if (failure) {
        close(fd);
        return FAIL(error, "%s", strerror(failure));
    }
    close_destination(sink);
    sink->fd = fd;
    sink->size = MAX((uint64_t)status.st_size, sizeof file_header);
    return true;
}

static bool is_our_file(const struct capture_sink *sink, const struct stat *named)
{
    struct stat ours;
    return sink->fd >= 0 && fstat(sink->fd, &ours) == 0 && ours.st_dev == named->st_dev && ours.st_ino == named->st_ino;
}

bool capture_sink_open(struct capture_sink *sink, struct error *error)
{
    struct stat named;
    bool exists = stat(sink->settings.path, &named) == 0;
    if (exists && is_our_file(sink, &named)) {
        if ((uint64_t)named.st_size == sink->size) {
            sink->failure = 0;
            return true;
        }
        /* Someone has emptied it, as logrotate's copytruncate does. It is taken like any earlier file. */
        flock(sink->fd, LOCK_UN);
    }
    bool opened = exists && S_ISFIFO(named.st_mode) ? open_pipe(sink, error) : open_file(sink, error);
    return opened || FAIL_AT(error, "cannot write the capture %s", sink->settings.path);
}

/* ---- Writing ---- */

/* Once a message is left out of a file all later ones are, so that the file has no holes. */
static void write_to_file(struct capture_sink *sink, struct bytes records)
{
    sink->is_full |= sink->settings.max_bytes && sink->size + records.size > sink->settings.max_bytes;
    if (sink->is_full || sink->failure) {
        sink->dropped[sink->failure ? CAPTURE_DROP_WRITE_FAILED : CAPTURE_DROP_MAX_BYTES]++;
        return;
    }
    sink->failure = write_all(sink->fd, records.data, records.size);
    if (!sink->failure) {
        sink->size += records.size;
        return;
    }
    sink->dropped[CAPTURE_DROP_WRITE_FAILED]++;
    /* Half a record would make readers call the file damaged. */
    if (lseek(sink->fd, 0, SEEK_END) > (off_t)sink->size && ftruncate(sink->fd, (off_t)sink->size) != 0)
        sink->failure = errno;
}

void capture_sink_write(struct capture_sink *sink, struct bytes records)
{
    if (sink->pipe)
        capture_pipe_write(sink->pipe, records);
    else if (sink->fd >= 0)
        write_to_file(sink, records);
}

uint64_t capture_sink_dropped(const struct capture_sink *sink, enum capture_drop reason)
{
    return sink->dropped[reason];
}

bool capture_sink_close(struct capture_sink *sink, struct error *error)
{
    int failure = sink->failure;
    close_destination(sink);
    uint64_t missed = sink->dropped[CAPTURE_DROP_NO_READER] + sink->dropped[CAPTURE_DROP_SLOW_READER];
    if (missed)
        log_warning(NULL, "%" PRIu64 " messages are missing from the capture, since %s had no reader or a slow one",
                    missed, sink->settings.path);
    free(sink);
    return failure == 0 || FAIL(error, "cannot write the capture: %s", strerror(failure));
}

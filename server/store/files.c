#include "server/store/files.h"

#include <errno.h>
#include <fcntl.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/file.h>
#include <sys/stat.h>
#include <sys/statvfs.h>
#include <unistd.h>

const char state_files_disk_is_full[] = "the disk or quota is full; free 1 MB or more on it, or choose another";

static bool means_no_room(int cause)
{
    return cause == ENOSPC || cause == EDQUOT || cause == EFBIG;
}

static bool fail_by_errno(int cause, struct error *error)
{
    return FAIL(error, "%s", means_no_room(cause) ? state_files_disk_is_full : strerror(cause));
}

bool state_files_open(struct state_files *files, const char *path, struct error *error)
{
    *files = (struct state_files){.log = -1};
    files->file = open(path, O_RDWR | O_CREAT | O_CLOEXEC, S_IRUSR | S_IWUSR);
    if (files->file < 0)
        return fail_by_errno(errno, error);
    if (flock(files->file, LOCK_EX | LOCK_NB) != 0) {
        if (errno == EWOULDBLOCK)
            return FAIL(error, "another tfcid is using it");
        return FAIL(error, "it cannot be locked (%s); put it on a local disk", strerror(errno));
    }
    /* SQLite takes a file of one byte for an empty one. */
    if (lseek(files->file, 0, SEEK_END) == 1)
        return FAIL(error, "it is damaged, or not a state file");
    files->path = realpath(path, NULL);
    if (!files->path)
        return fail_by_errno(errno, error);
    if (asprintf(&files->log_path, "%s-wal", files->path) < 0) {
        files->log_path = NULL;
        return FAIL(error, "out of memory");
    }
    return true;
}

void state_files_close(struct state_files *files)
{
    if (files->file >= 0)
        close(files->file);
    if (files->log >= 0)
        close(files->log);
    free(files->path);
    free(files->log_path);
}

/* The log stays at -1 if SQLite has made none. */
static void open_log(struct state_files *files)
{
    if (files->log < 0)
        files->log = open(files->log_path, O_RDWR | O_CLOEXEC);
}

void state_files_reserve_log(struct state_files *files, int64_t bytes)
{
    open_log(files);
    if (files->log >= 0 && !files->has_reserve)
        files->has_reserve = posix_fallocate(files->log, 0, bytes) == 0;
}

bool state_files_grow(const struct state_files *files, int64_t from_bytes, int64_t to_bytes, struct error *error)
{
    int cause = posix_fallocate(files->file, from_bytes, to_bytes - from_bytes);
    return cause == 0 || fail_by_errno(cause, error);
}

bool state_files_get_sizes(struct state_files *files, struct state_sizes *sizes, struct error *error)
{
    open_log(files);
    sizes->file = lseek(files->file, 0, SEEK_END);
    sizes->log = files->log < 0 ? 0 : lseek(files->log, 0, SEEK_END);
    return (sizes->file >= 0 && sizes->log >= 0) || fail_by_errno(errno, error);
}

bool state_files_extend(const struct state_files *files, struct state_sizes sizes)
{
    if (files->log >= 0 && means_no_room(posix_fallocate(files->log, 0, sizes.log)))
        return false;
    return !means_no_room(posix_fallocate(files->file, 0, sizes.file));
}

/* Should this fail, the file keeps some zeros at its end, which SQLite ignores. */
static bool cut_back(int descriptor, int64_t size)
{
    return descriptor < 0 || lseek(descriptor, 0, SEEK_END) <= size || ftruncate(descriptor, size) == 0;
}

void state_files_cut_back(const struct state_files *files, struct state_sizes sizes)
{
    cut_back(files->log, sizes.log);
    cut_back(files->file, sizes.file);
}

static bool is_at(int descriptor, const char *path)
{
    struct stat ours, named;
    return fstat(descriptor, &ours) == 0 && stat(path, &named) == 0 && ours.st_dev == named.st_dev &&
           ours.st_ino == named.st_ino;
}

bool state_files_are_in_place(const struct state_files *files, struct error *error)
{
    const char *missing = NULL;
    if (!is_at(files->file, files->path))
        missing = files->path;
    else if (files->log >= 0 && !is_at(files->log, files->log_path))
        missing = files->log_path;
    return !missing || FAIL(error, "%s has been deleted, moved or replaced; put it back, or restart tfcid", missing);
}

bool state_files_lack_room(const char *path, int cause)
{
    struct statvfs disk;
    if (means_no_room(cause))
        return true;
    return path && statvfs(path, &disk) == 0 && disk.f_blocks &&
           (disk.f_bavail * disk.f_frsize < STATE_LOG_RESERVE || (disk.f_files && !disk.f_favail));
}

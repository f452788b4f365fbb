/* The state file and its log as the host sees them: the lock, and their room on the disk. SQLite does the rest. */
#pragma once

#include <stdint.h>

#include "base/error.h"

/* The log holds this much of the disk from the start, so that a deletion can be written when all else is taken. */
enum { STATE_LOG_RESERVE = 256 << 10 };

extern const char state_files_disk_is_full[];

struct state_files {
    char *path; /* absolute: to SQLite, ":memory:" and "file:..." are not files */
    char *log_path;
    int file, log; /* descriptors, or -1 */
    bool has_reserve;
};

/* Creates the file if there is none, and locks it. Close it whether this succeeds or not. */
bool state_files_open(struct state_files *files, const char *path, struct error *error);
/* After SQLite has closed it, since closing any descriptor of a file drops SQLite's locks on it. */
void state_files_close(struct state_files *files);

/* Once SQLite has made the log. If the disk has no room, a later call tries again. */
void state_files_reserve_log(struct state_files *files, int64_t bytes);
bool state_files_grow(const struct state_files *files, int64_t from_bytes, int64_t to_bytes, struct error *error);

/* For a migration, which takes all its room beforehand, and gives it back if it fails. */
struct state_sizes {
    int64_t file, log;
};
bool state_files_get_sizes(struct state_files *files, struct state_sizes *sizes, struct error *error);
/* False if the disk has no room for these sizes. */
bool state_files_extend(const struct state_files *files, struct state_sizes sizes);
void state_files_cut_back(const struct state_files *files, struct state_sizes sizes);

/* False if either has been deleted, moved or replaced, so that the next start would not find what we write. */
bool state_files_are_in_place(const struct state_files *files, struct error *error);

/* Whether a full disk explains an I/O error with this errno, which may be 0. */
bool state_files_lack_room(const char *path, int cause);

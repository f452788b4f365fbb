#include "server/store/writer.h"

#include <event2/event.h>
#include <pthread.h>
#include <semaphore.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/eventfd.h>
#include <unistd.h>

#include "base/log.h"
#include "net/timer.h"

/* The open requests are limited, and each has one record; this is only a backstop. */
enum { BATCH_LIMIT = 1 << 30 };
enum { LARGEST_NODE_RECORD = 1 << 12 };

struct change {
    struct row_change row; /* its bytes have only their sizes here, since the batch's buffer may move */
    size_t offset;         /* of its message in that buffer; its configurations follow */
    store_done *done;
    void *arg;
    bool failed;
};

struct batch {
    struct buffer changes, records;
    struct node_record node;
    struct arena arena; /* for the node's packed record */
    uint64_t commits, failures;
    struct error failure; /* the last */
};

/* `writing` belongs to the writer from the post of `work` until it signals `finished`. */
struct writer {
    struct store_options options;
    struct store_counters counters;
    struct database *database;
    struct batch filling, writing;
    bool busy, has_thread;
    pthread_t thread;
    sem_t work;
    int finished;
    struct event *on_finished, *on_idle;
};

static struct change *changes_of(const struct batch *batch, size_t *count)
{
    *count = batch->changes.size / sizeof(struct change);
    return (struct change *)batch->changes.data;
}

static size_t size_of(const struct change *change)
{
    return change->row.message.size + change->row.configs.size;
}

static bool commit(struct database *database, struct batch *batch, const struct change *changes, size_t count)
{
    struct record node;
    arena_reset(&batch->arena);
    if (!node_record_pack(&batch->node, &batch->arena, &node))
        return FAIL(&batch->failure, "out of memory");
    database_begin(database);
    database_put(database, &(struct row_change){.kind = RECORD_NODE, .message = node.message, .must_fit = true});
    for (const struct change *change = changes; change < changes + count; change++) {
        struct row_change row = change->row;
        if (size_of(change)) {
            row.message.data = batch->records.data + change->offset;
            row.configs.data = row.message.data + row.message.size;
        }
        if (row.kind != RECORD_NODE)
            database_put(database, &row);
    }
    bool committed = database_commit(database, &batch->failure);
    batch->commits += committed;
    return committed;
}

static size_t count_that_fit_the_log(const struct database *database, const struct change *changes, size_t most)
{
    size_t count = 1;
    size_t bytes = size_of(changes);
    while (count < most && database_log_has_room(database, count + 1, bytes + size_of(&changes[count])))
        bytes += size_of(&changes[count++]);
    return count;
}

/* No change may fail because of those beside it, so after a failure they are tried in ever smaller groups. */
static void write_batch(struct database *database, struct batch *batch)
{
    size_t left;
    struct change *changes = changes_of(batch, &left);
    size_t group = left;
    while (left) {
        size_t count = count_that_fit_the_log(database, changes, MIN(group, left));
        bool committed = commit(database, batch, changes, count);
        if (!committed && count > 1) {
            group = count / 2;
            continue;
        }
        /* A failure empties the log, which may be all that the change needed. */
        if (!committed && !commit(database, batch, changes, 1)) {
            changes->failed = true;
            batch->failures++;
        }
        group = committed ? 2 * count : 1;
        changes += count;
        left -= count;
    }
}

static void *run_writer(void *arg)
{
    struct writer *writer = arg;
    while (sem_wait(&writer->work) == 0 && writer->writing.changes.size) {
        write_batch(writer->database, &writer->writing);
        eventfd_write(writer->finished, 1);
    }
    return NULL;
}

static void hand_over(struct writer *writer)
{
    if (writer->busy || !writer->filling.changes.size)
        return;
    struct batch empty = writer->writing;
    writer->writing = writer->filling;
    writer->writing.node = writer->options.get_node(writer->options.arg);
    writer->filling = empty;
    writer->busy = true;
    sem_post(&writer->work);
}

static void take_back(struct writer *writer, bool calls_back)
{
    eventfd_t signals;
    if (eventfd_read(writer->finished, &signals) != 0)
        return;
    struct batch *batch = &writer->writing;
    writer->counters.commits += batch->commits;
    writer->counters.failures += batch->failures;
    if (batch->failures)
        log_error(NULL, "cannot write to state.path, so links can only be freed: %s", batch->failure.text);
    batch->commits = batch->failures = 0;
    size_t count;
    const struct change *changes = changes_of(batch, &count);
    for (size_t i = 0; calls_back && i < count; i++)
        if (changes[i].done)
            changes[i].done(changes[i].failed ? batch->failure.text : NULL, changes[i].row.id, changes[i].arg);
    buffer_clear(&batch->changes);
    buffer_clear(&batch->records);
    writer->busy = false;
}

static void on_event(evutil_socket_t descriptor, short what, void *arg)
{
    (void)what;
    struct writer *writer = arg;
    if (descriptor == writer->finished)
        take_back(writer, true);
    hand_over(writer);
}

static bool append(struct buffer *buffer, struct bytes bytes)
{
    return !bytes.size || buffer_append(buffer, bytes.data, bytes.size);
}

bool writer_put(struct writer *writer, const struct row_change *row, store_done *done, void *arg)
{
    struct batch *batch = &writer->filling;
    struct change change = {.row = *row, .offset = batch->records.size, .done = done, .arg = arg};
    change.row.message.data = NULL;
    change.row.configs.data = NULL;
    bool copied = append(&batch->records, row->message) && append(&batch->records, row->configs);
    if (!copied || !buffer_append(&batch->changes, &change, sizeof change)) {
        batch->records.size = change.offset;
        batch->records.failed = batch->changes.failed = false;
        return false;
    }
    /* Not at once, so that all the requests of this turn of the loop share the commit. */
    event_active(writer->on_idle, 0, 0);
    return true;
}

static bool start_writer(struct writer *writer)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    writer->has_thread = pthread_create(&writer->thread, NULL, run_writer, writer) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return writer->has_thread;
}

struct writer *writer_new(const struct store_options *options, struct database *database, struct error *error)
{
    error_set(error, "cannot start the writer of state.path");
    struct writer *writer = malloc(sizeof *writer);
    if (!writer) {
        database_close(database);
        return NULL;
    }
    const struct batch empty = {
        .changes.limit = BATCH_LIMIT, .records.limit = BATCH_LIMIT, .arena.limit = LARGEST_NODE_RECORD};
    *writer = (struct writer){.options = *options, .database = database, .filling = empty, .writing = empty};
    sem_init(&writer->work, 0, 0);
    writer->finished = eventfd(0, EFD_CLOEXEC);
    writer->on_finished = event_new(options->base, writer->finished, EV_READ | EV_PERSIST, on_event, writer);
    writer->on_idle = event_new(options->base, -1, 0, on_event, writer);
    if (writer->finished >= 0 && writer->on_finished && writer->on_idle && event_add(writer->on_finished, NULL) == 0 &&
        start_writer(writer))
        return writer;
    writer_free(writer);
    return NULL;
}

static void free_batch(struct batch *batch)
{
    buffer_free(&batch->changes);
    buffer_free(&batch->records);
    arena_free(&batch->arena);
}

void writer_free(struct writer *writer)
{
    if (!writer)
        return;
    if (writer->has_thread) {
        for (hand_over(writer); writer->busy; hand_over(writer))
            take_back(writer, false);
        sem_post(&writer->work);
        pthread_join(writer->thread, NULL);
    }
    net_event_free(writer->on_finished);
    net_event_free(writer->on_idle);
    if (writer->finished >= 0)
        close(writer->finished);
    sem_destroy(&writer->work);
    database_close(writer->database);
    free_batch(&writer->filling);
    free_batch(&writer->writing);
    free(writer);
}

struct store_counters writer_counters(const struct writer *writer)
{
    return writer->counters;
}

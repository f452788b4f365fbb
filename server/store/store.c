#include "server/store/store.h"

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

struct change {
    enum record_kind kind;
    uint32_t id;
    bool must_fit;
    size_t offset, size; /* of its record, in the batch */
    store_done *done;
    void *arg;
    bool failed;
};

struct batch {
    struct buffer changes, records;
    struct node_record node;
    uint64_t commits, failures;
    struct error failure; /* the last */
};

/* `writing` belongs to the writer from the post of `work` until it signals `finished`. */
struct store {
    struct service *service;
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

static bool commit(struct database *database, struct batch *batch, const struct change *changes, size_t count)
{
    database_begin(database);
    for (const struct change *change = changes; change < changes + count; change++) {
        struct bytes record = {change->size ? batch->records.data + change->offset : NULL, change->size};
        database_put(database, &(struct record_change){change->kind, change->id, record, change->must_fit});
    }
    bool committed = database_commit(database, batch->node, &batch->failure);
    batch->commits += committed;
    return committed;
}

static size_t count_that_fit_the_log(const struct database *database, const struct change *changes, size_t most)
{
    size_t count = 1;
    size_t bytes = changes[0].size;
    while (count < most && database_log_has_room(database, count + 1, bytes + changes[count].size))
        bytes += changes[count++].size;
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
    struct store *store = arg;
    while (sem_wait(&store->work) == 0 && store->writing.changes.size) {
        write_batch(store->database, &store->writing);
        eventfd_write(store->finished, 1);
    }
    return NULL;
}

static void hand_over(struct store *store)
{
    if (store->busy || !store->filling.changes.size)
        return;
    struct batch empty = store->writing;
    store->writing = store->filling;
    store->writing.node = (struct node_record){store->service->table.last_id, service_now(store->service)};
    store->filling = empty;
    store->busy = true;
    sem_post(&store->work);
}

static void take_back(struct store *store, bool calls_back)
{
    eventfd_t signals;
    if (eventfd_read(store->finished, &signals) != 0)
        return;
    struct batch *batch = &store->writing;
    struct statistics *statistics = &store->service->statistics;
    statistics->store_commits += batch->commits;
    statistics->store_failures += batch->failures;
    if (batch->failures)
        log_error(NULL, "cannot write to state.path, so links can only be freed: %s", batch->failure.text);
    batch->commits = batch->failures = 0;
    size_t count;
    const struct change *changes = changes_of(batch, &count);
    for (size_t i = 0; calls_back && i < count; i++)
        if (changes[i].done)
            changes[i].done(changes[i].failed ? batch->failure.text : NULL, changes[i].id, changes[i].arg);
    buffer_clear(&batch->changes);
    buffer_clear(&batch->records);
    store->busy = false;
}

static void on_event(evutil_socket_t descriptor, short what, void *arg)
{
    (void)what;
    struct store *store = arg;
    if (descriptor == store->finished)
        take_back(store, true);
    hand_over(store);
}

bool store_put(struct store *store, const struct record_change *asked, store_done *done, void *arg)
{
    struct batch *batch = &store->filling;
    struct change change = {.kind = asked->kind,
                            .id = asked->id,
                            .must_fit = asked->must_fit,
                            .offset = batch->records.size,
                            .size = asked->record.size,
                            .done = done,
                            .arg = arg};
    bool copied = !change.size || buffer_append(&batch->records, asked->record.data, change.size);
    if (!copied || !buffer_append(&batch->changes, &change, sizeof change)) {
        batch->records.size = change.offset;
        batch->records.failed = batch->changes.failed = false;
        return false;
    }
    /* Not at once, so that all the requests of this turn of the loop share the commit. */
    event_active(store->on_idle, 0, 0);
    return true;
}

static bool start_writer(struct store *store)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    store->has_thread = pthread_create(&store->thread, NULL, run_writer, store) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return store->has_thread;
}

struct store *store_new(struct service *service, struct database *database, struct error *error)
{
    error_set(error, "cannot start the writer of state.path");
    struct store *store = malloc(sizeof *store);
    if (!store) {
        database_close(database);
        return NULL;
    }
    const struct batch empty = {.changes.limit = BATCH_LIMIT, .records.limit = BATCH_LIMIT};
    *store = (struct store){.service = service, .database = database, .filling = empty, .writing = empty};
    sem_init(&store->work, 0, 0);
    store->finished = eventfd(0, EFD_CLOEXEC);
    store->on_finished = event_new(service->base, store->finished, EV_READ | EV_PERSIST, on_event, store);
    store->on_idle = event_new(service->base, -1, 0, on_event, store);
    if (store->finished >= 0 && store->on_finished && store->on_idle && event_add(store->on_finished, NULL) == 0 &&
        start_writer(store))
        return store;
    store_free(store);
    return NULL;
}

void store_free(struct store *store)
{
    if (!store)
        return;
    if (store->has_thread) {
        for (hand_over(store); store->busy; hand_over(store))
            take_back(store, false);
        sem_post(&store->work);
        pthread_join(store->thread, NULL);
    }
    net_event_free(store->on_finished);
    net_event_free(store->on_idle);
    if (store->finished >= 0)
        close(store->finished);
    sem_destroy(&store->work);
    database_close(store->database);
    struct buffer *buffers[] = {&store->filling.changes, &store->filling.records, &store->writing.changes,
                                &store->writing.records};
    for (size_t i = 0; i < COUNT_OF(buffers); i++)
        buffer_free(buffers[i]);
    free(store);
}

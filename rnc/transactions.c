#include "rnc/transactions.h"

#include <stdlib.h>
#include <sys/queue.h>

#include "base/map.h"
#include "net/timer.h"
#include "rnc/answers.h"

struct open_transaction {
    struct transaction transaction;
    uint64_t deadline_ms;
    TAILQ_ENTRY(open_transaction) by_age;
};

struct transactions {
    unsigned timeout_ms;
    struct map by_id;
    TAILQ_HEAD(open_transactions, open_transaction) open;
    bool overdue[MAX_TRANSACTIONS]; /* by id: nobody waits for the answer any more, but it may still come */
    size_t opening_bytes;
    uint16_t last_id;
    struct event *timer;
};

static struct transaction take(struct transactions *transactions, struct open_transaction *open)
{
    struct transaction taken = open->transaction;
    transactions->opening_bytes -= taken.opening_bytes;
    TAILQ_REMOVE(&transactions->open, open, by_age);
    free(map_remove(&transactions->by_id, taken.sent.transaction));
    return taken;
}

/* The handler may free `transactions`, so nothing may touch it afterwards. */
static void finish(struct transactions *transactions, struct open_transaction *open, const struct answer *answer)
{
    struct transaction taken = take(transactions, open);
    taken.answered(answer, taken.arg);
}

/* Deadlines rise with age, so one timer serves all. It may fire for a transaction that is long done. */
static void on_timer(evutil_socket_t unused, short what, void *arg)
{
    (void)unused, (void)what;
    struct transactions *transactions = arg;
    struct open_transaction *oldest = TAILQ_FIRST(&transactions->open);
    if (!oldest)
        return;
    uint64_t now = net_now_ms();
    if (oldest->deadline_ms > now) {
        net_timer_start(transactions->timer, oldest->deadline_ms - now);
        return;
    }
    net_timer_start(transactions->timer, 0);
    transactions->overdue[oldest->transaction.sent.transaction] = true;
    finish(transactions, oldest, &(struct answer){.kind = ANSWER_SILENCE, .reason = "no answer in time"});
}

struct transactions *transactions_new(struct event_base *base, unsigned timeout_ms)
{
    struct transactions *transactions = calloc(1, sizeof *transactions);
    if (!transactions)
        return NULL;
    transactions->timeout_ms = timeout_ms;
    TAILQ_INIT(&transactions->open);
    transactions->timer = evtimer_new(base, on_timer, transactions);
    if (transactions->timer)
        return transactions;
    free(transactions);
    return NULL;
}

void transactions_free(struct transactions *transactions, const struct answer *answer)
{
    if (!transactions)
        return;
    while (!TAILQ_EMPTY(&transactions->open)) {
        struct transaction taken = take(transactions, TAILQ_FIRST(&transactions->open));
        if (answer)
            taken.answered(answer, taken.arg);
    }
    map_free(&transactions->by_id);
    event_free(transactions->timer);
    free(transactions);
}

bool transactions_next_id(struct transactions *transactions, uint16_t *id, struct error *error)
{
    if (transactions->by_id.count == MAX_TRANSACTIONS)
        return FAIL(error, "all %d transaction ids are in use", MAX_TRANSACTIONS);
    do
        transactions->last_id = (transactions->last_id + 1) % MAX_TRANSACTIONS;
    while (map_get(&transactions->by_id, transactions->last_id));
    *id = transactions->last_id;
    return true;
}

bool transactions_open(struct transactions *transactions, const struct transaction *transaction, struct error *error)
{
    uint16_t id = transaction->sent.transaction;
    if (map_get(&transactions->by_id, id))
        return FAIL(error, "transaction %u is still open", id);
    struct open_transaction *open = malloc(sizeof *open);
    if (!open || !map_put(&transactions->by_id, id, open)) {
        free(open);
        return FAIL(error, "out of memory");
    }
    *open =
        (struct open_transaction){.transaction = *transaction, .deadline_ms = net_now_ms() + transactions->timeout_ms};
    transactions->overdue[id] = false;
    transactions->opening_bytes += transaction->opening_bytes;
    if (!evtimer_pending(transactions->timer, NULL))
        net_timer_start(transactions->timer, transactions->timeout_ms);
    TAILQ_INSERT_TAIL(&transactions->open, open, by_age);
    return true;
}

void transactions_cancel(struct transactions *transactions, uint16_t id)
{
    take(transactions, map_get(&transactions->by_id, id));
}

void transactions_set_connection(struct transactions *transactions, uint16_t id, uint64_t connection)
{
    struct open_transaction *open = map_get(&transactions->by_id, id);
    open->transaction.connection = connection;
}

static struct open_transaction *asked_by(const struct transactions *transactions, const struct received *received)
{
    struct open_transaction *open = map_get(&transactions->by_id, answer_transaction(received));
    struct open_transaction *oldest = TAILQ_FIRST(&transactions->open);
    if (!open && oldest && oldest->transaction.is_raw && !received->reply.diagnostics.transaction.present)
        open = oldest;
    return open && answer_matches(&open->transaction.sent, received) ? open : NULL;
}

enum transaction_match transactions_match(struct transactions *transactions, const struct received *received,
                                          struct bytes pdu)
{
    if (!answer_is_one(received))
        return MATCH_NONE;
    struct open_transaction *open = asked_by(transactions, received);
    if (!open) {
        bool *overdue = &transactions->overdue[answer_transaction(received) % MAX_TRANSACTIONS];
        bool is_late = *overdue;
        *overdue = false;
        return is_late ? MATCH_LATE : MATCH_NONE;
    }
    if (received->verdict == RECEIVED_REPLY) {
        finish(transactions, open, &(struct answer){.kind = ANSWER_REPLY, .reply = received->reply, .pdu = pdu});
    } else {
        const char *reason = received->fault.reason ? received->fault.reason : "the reply is faulty";
        finish(transactions, open, &(struct answer){.kind = ANSWER_FAULTY, .pdu = pdu, .reason = reason});
    }
    return MATCH_ANSWERED;
}

bool transactions_lose_one(struct transactions *transactions, uint64_t connection, const char *reason)
{
    struct open_transaction *open;
    TAILQ_FOREACH (open, &transactions->open, by_age) {
        if (open->transaction.connection == connection) {
            finish(transactions, open, &(struct answer){.kind = ANSWER_LOST, .reason = reason});
            return true;
        }
    }
    return false;
}

void transactions_forget(struct transactions *transactions, const void *arg)
{
    struct open_transaction *open = TAILQ_FIRST(&transactions->open);
    while (open) {
        struct open_transaction *next = TAILQ_NEXT(open, by_age);
        if (open->transaction.arg == arg) {
            transactions->overdue[open->transaction.sent.transaction] = true;
            take(transactions, open);
        }
        open = next;
    }
}

size_t transactions_opening_bytes(const struct transactions *transactions)
{
    return transactions->opening_bytes;
}

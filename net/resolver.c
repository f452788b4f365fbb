/* getaddrinfo() cannot be cancelled, so each lookup runs on a thread of its own. The thread shares nothing with the
 * loop: it writes its answer to a socket, which nobody need be reading any more. */
#include "net/resolver.h"

#include <netdb.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>

#include "net/socket.h"
#include "net/timer.h"

enum { MAX_THREADS = 256 };

struct answer {
    int status; /* of getaddrinfo() */
    struct net_addresses addresses;
};

struct question {
    int fd;
    uint16_t port;
    char host[NET_HOST_SIZE];
};

struct net_lookup {
    int fd; /* -1 if the answer was known at once */
    struct event *event;
    struct answer answer;
    net_lookup_done *done;
    void *arg;
};

static atomic_uint thread_count;

static void collect(const struct addrinfo *list, int family, uint16_t port, struct net_addresses *addresses)
{
    for (; list && addresses->count < NET_MAX_ADDRESSES; list = list->ai_next) {
        if (list->ai_family == family) {
            struct net_address address = net_address_from_socket(list->ai_addr);
            addresses->entries[addresses->count++] = net_address_with_port(&address, port);
        }
    }
}

static void *resolve(void *arg)
{
    struct question *question = arg;
    struct addrinfo *list;
    struct answer answer = {getaddrinfo(question->host, NULL, &(struct addrinfo){.ai_socktype = SOCK_DGRAM}, &list),
                            {0}};
    if (answer.status == 0) {
        collect(list, AF_INET, question->port, &answer.addresses);
        collect(list, AF_INET6, question->port, &answer.addresses);
        freeaddrinfo(list);
    }
    send(question->fd, &answer, sizeof answer, MSG_NOSIGNAL);
    socket_close(question->fd);
    free(question);
    thread_count--;
    return NULL;
}

static bool start_thread(struct question *question)
{
    sigset_t all, before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    pthread_t thread;
    bool started = ++thread_count <= MAX_THREADS && pthread_create(&thread, NULL, resolve, question) == 0;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    if (started)
        pthread_detach(thread);
    else
        thread_count--;
    return started;
}

/* Returns the socket that the answer will come on, or -1. */
static int ask(const char *host, uint16_t port)
{
    int fds[2] = {-1, -1};
    struct question *question = malloc(sizeof *question);
    if (question && socketpair(AF_UNIX, SOCK_SEQPACKET | SOCK_CLOEXEC, 0, fds) == 0) {
        *question = (struct question){.fd = fds[1], .port = port};
        snprintf(question->host, sizeof question->host, "%s", host);
        if (start_thread(question))
            return fds[0];
    }
    socket_close(fds[0]);
    socket_close(fds[1]);
    free(question);
    return -1;
}

static void on_answer(int fd, short what, void *arg)
{
    (void)what;
    struct net_lookup lookup = *(struct net_lookup *)arg;
    if (fd >= 0)
        recv(fd, &lookup.answer, sizeof lookup.answer, 0);
    net_lookup_cancel(arg);
    int status = lookup.answer.status ? lookup.answer.status : EAI_NONAME;
    lookup.done(&lookup.answer.addresses, lookup.answer.addresses.count ? NULL : gai_strerror(status), lookup.arg);
}

struct net_lookup *net_lookup_start(struct event_base *base, const char *host, uint16_t port, net_lookup_done *done,
                                    void *arg)
{
    struct net_lookup *lookup = malloc(sizeof *lookup);
    if (!lookup)
        return NULL;
    *lookup = (struct net_lookup){.fd = -1, .answer.status = EAI_AGAIN, .done = done, .arg = arg};

    struct error not_an_address;
    if (net_address_parse(host, port, &lookup->answer.addresses.entries[0], &not_an_address))
        lookup->answer.addresses.count = 1;
    else
        lookup->fd = ask(host, port);

    lookup->event = event_new(base, lookup->fd, lookup->fd >= 0 ? EV_READ : 0, on_answer, lookup);
    if (!lookup->event) {
        net_lookup_cancel(lookup);
        return NULL;
    }
    event_add(lookup->event, lookup->fd >= 0 ? NULL : &(struct timeval){0});
    return lookup;
}

void net_lookup_cancel(struct net_lookup *lookup)
{
    if (!lookup)
        return;
    net_event_free(lookup->event);
    socket_close(lookup->fd);
    free(lookup);
}

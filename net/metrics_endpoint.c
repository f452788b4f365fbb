/* libevent 2.1's own HTTP server can limit neither its connections nor the time that a whole exchange takes. */
#include "net/metrics_endpoint.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/queue.h>

#include "net/listener.h"
#include "net/socket.h"
#include "net/timer.h"

enum { MAX_REQUEST = 8192, MAX_RESPONSE = 16 << 20 };

struct scrape {
    struct metrics_endpoint *endpoint;
    int fd;
    struct event *readable;
    struct event *writable;
    struct event *deadline;
    char request[MAX_REQUEST + 1];
    size_t request_size;
    struct buffer response;
    size_t sent;
    LIST_ENTRY(scrape) link;
};

struct metrics_endpoint {
    struct event_base *base;
    struct metrics_endpoint_settings settings;
    struct metrics_endpoint_counters counters;
    struct tcp_listener *listener;
    metrics_renderer *render;
    void *arg;
    LIST_HEAD(, scrape) scrapes;
    size_t scrape_count;
};

static void scrape_free(struct scrape *scrape)
{
    scrape->endpoint->scrape_count--;
    LIST_REMOVE(scrape, link);
    net_event_free(scrape->readable);
    net_event_free(scrape->writable);
    net_event_free(scrape->deadline);
    socket_close(scrape->fd);
    buffer_free(&scrape->response);
    free(scrape);
}

static void on_deadline(int fd, short what, void *arg)
{
    (void)fd, (void)what;
    struct scrape *scrape = arg;
    scrape->endpoint->counters.timed_out++;
    scrape_free(scrape);
}

static void on_writable(int fd, short what, void *arg)
{
    (void)what;
    struct scrape *scrape = arg;
    ssize_t size = send(fd, scrape->response.data + scrape->sent, scrape->response.size - scrape->sent, MSG_NOSIGNAL);
    scrape->sent += (size_t)MAX(size, 0);
    if (scrape->sent == scrape->response.size || (size < 0 && errno != EAGAIN))
        scrape_free(scrape);
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* Returns the status, and fills in the body. */
static const char *serve(struct metrics_endpoint *endpoint, const char *request, struct buffer *body)
{
    bool reads = starts_with(request, "GET ") || starts_with(request, "HEAD ");
    const char *target = request + strcspn(request, " ");
    if (!reads || !(starts_with(target, " /metrics ") || starts_with(target, " /metrics?"))) {
        buffer_printf(body, "Only GET /metrics is served here.\n");
        return reads ? "404 Not Found" : "405 Method Not Allowed";
    }
    endpoint->counters.scrapes++;
    endpoint->render(body, endpoint->arg);
    if (!body->failed)
        return "200 OK";
    buffer_clear(body);
    return "500 Internal Server Error";
}

static bool respond(struct scrape *scrape, bool complete)
{
    struct buffer body = {.limit = MAX_RESPONSE / 2};
    const char *status =
        complete ? serve(scrape->endpoint, scrape->request, &body) : "431 Request Header Fields Too Large";
    buffer_printf(&scrape->response,
                  "HTTP/1.1 %s\r\nContent-Type: text/plain; version=0.0.4; charset=utf-8\r\nContent-Length: %zu\r\n"
                  "Allow: GET, HEAD\r\nConnection: close\r\n\r\n",
                  status, body.size);
    if (!starts_with(scrape->request, "HEAD "))
        buffer_append(&scrape->response, body.data, body.size);
    buffer_free(&body);
    event_del(scrape->readable);
    return !scrape->response.failed && event_add(scrape->writable, NULL) == 0;
}

static void on_readable(int fd, short what, void *arg)
{
    (void)what;
    struct scrape *scrape = arg;
    ssize_t size = recv(fd, scrape->request + scrape->request_size, MAX_REQUEST - scrape->request_size, 0);
    if (size < 0 && errno == EAGAIN)
        return;
    scrape->request_size += (size_t)MAX(size, 0);
    bool complete = strstr(scrape->request, "\r\n\r\n") || strstr(scrape->request, "\n\n");
    if (size <= 0 || ((complete || scrape->request_size == MAX_REQUEST) && !respond(scrape, complete)))
        scrape_free(scrape);
}

static void on_accept(int fd, const struct net_address *peer, void *arg)
{
    (void)peer;
    struct metrics_endpoint *endpoint = arg;
    bool full = endpoint->scrape_count >= endpoint->settings.max_connections;
    endpoint->counters.too_many_connections += full;
    struct scrape *scrape = full ? NULL : malloc(sizeof *scrape);
    if (!scrape) {
        socket_close(fd);
        return;
    }
    *scrape = (struct scrape){.endpoint = endpoint,
                              .fd = fd,
                              .readable = event_new(endpoint->base, fd, EV_READ | EV_PERSIST, on_readable, scrape),
                              .writable = event_new(endpoint->base, fd, EV_WRITE | EV_PERSIST, on_writable, scrape),
                              .deadline = evtimer_new(endpoint->base, on_deadline, scrape),
                              .response.limit = MAX_RESPONSE};
    LIST_INSERT_HEAD(&endpoint->scrapes, scrape, link);
    endpoint->scrape_count++;
    if (scrape->readable && scrape->writable && scrape->deadline && event_add(scrape->readable, NULL) == 0)
        net_timer_start(scrape->deadline, endpoint->settings.timeout_ms);
    else
        scrape_free(scrape);
}

struct metrics_endpoint_settings metrics_endpoint_default_settings(void)
{
    return (struct metrics_endpoint_settings){.listen =
                                                  net_address_from_octets((const uint8_t[]){127, 0, 0, 1}, 4, 9464),
                                              .max_connections = 16,
                                              .timeout_ms = 10000};
}

struct metrics_endpoint *metrics_endpoint_new(struct event_base *base, const struct metrics_endpoint_settings *settings,
                                              metrics_renderer *render, void *arg, struct error *error)
{
    struct metrics_endpoint *endpoint = malloc(sizeof *endpoint);
    if (!endpoint) {
        error_set(error, "out of memory");
        return NULL;
    }
    *endpoint = (struct metrics_endpoint){.base = base, .settings = *settings, .render = render, .arg = arg};
    endpoint->listener = tcp_listener_new(base, &settings->listen, on_accept, endpoint, error);
    if (endpoint->listener)
        return endpoint;
    free(endpoint);
    return NULL;
}

void metrics_endpoint_free(struct metrics_endpoint *endpoint)
{
    if (!endpoint)
        return;
    for (struct scrape *scrape = LIST_FIRST(&endpoint->scrapes), *next; scrape; scrape = next) {
        next = LIST_NEXT(scrape, link);
        scrape_free(scrape);
    }
    tcp_listener_free(endpoint->listener);
    free(endpoint);
}

struct net_address metrics_endpoint_address(const struct metrics_endpoint *endpoint)
{
    return tcp_listener_address(endpoint->listener);
}

const struct metrics_endpoint_counters *metrics_endpoint_counters(const struct metrics_endpoint *endpoint)
{
    return &endpoint->counters;
}

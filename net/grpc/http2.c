#include "net/grpc/http2.h"

#include <errno.h>
#include <openssl/err.h>

#include "net/socket.h"
#include "net/timer.h"

/* One read and one write a turn, so that a busy connection delays no other. */
enum { READ_SIZE = 128 * 1024, WRITE_SIZE = 128 * 1024, TLS_RECORD = 16 * 1024 };

static bool feed_session(struct http2 *http2, const uint8_t *data, size_t size)
{
    ssize_t status = nghttp2_session_mem_recv(http2->session, data, size);
    if (status == NGHTTP2_ERR_BAD_CLIENT_MAGIC)
        return FAIL(&http2->failure, "the client does not speak HTTP/2%s", http2->tls ? "" : " without TLS");
    return status >= 0 || FAIL(&http2->failure, "HTTP/2: %s", nghttp2_strerror((int)status));
}

static bool feed_tls(struct http2 *http2, const uint8_t *data, size_t size)
{
    if (BIO_write(SSL_get_rbio(http2->tls), data, (int)size) <= 0)
        return FAIL(&http2->failure, "out of memory");
    for (;;) {
        uint8_t plain[TLS_RECORD];
        ERR_clear_error();
        int count = SSL_read(http2->tls, plain, sizeof plain);
        if (count <= 0) {
            int status = SSL_get_error(http2->tls, count);
            if (status != SSL_ERROR_WANT_READ && status != SSL_ERROR_ZERO_RETURN)
                error_set(&http2->failure, "TLS: %s", tls_failure(http2->tls));
            return status == SSL_ERROR_WANT_READ;
        }
        if (!feed_session(http2, plain, (size_t)count))
            return false;
    }
}

static bool read_some(struct http2 *http2)
{
    uint8_t data[READ_SIZE];
    ssize_t size = recv(http2->fd, data, sizeof data, 0);
    if (size < 0)
        return errno == EAGAIN || errno == EINTR || FAIL(&http2->failure, "%s", strerror(errno));
    return size > 0 && (http2->tls ? feed_tls : feed_session)(http2, data, (size_t)size);
}

/* Sets `*more` if it stopped for the size. */
static bool drain_session(struct http2 *http2, struct byte_queue *queue, bool *more)
{
    while (queue_size(queue) < WRITE_SIZE) {
        const uint8_t *data;
        ssize_t size = nghttp2_session_mem_send(http2->session, &data);
        if (size <= 0)
            return size == 0 || FAIL(&http2->failure, "HTTP/2: %s", nghttp2_strerror((int)size));
        if (!queue_append(queue, data, (size_t)size))
            return FAIL(&http2->failure, "out of memory");
    }
    *more = true;
    return true;
}

static bool drain_tls(struct http2 *http2)
{
    char *data;
    long size = BIO_get_mem_data(SSL_get_wbio(http2->tls), &data);
    bool done = queue_append(&http2->output, data, (size_t)size);
    (void)BIO_reset(SSL_get_wbio(http2->tls));
    return done || FAIL(&http2->failure, "out of memory");
}

static bool produce(struct http2 *http2, bool *more)
{
    if (!http2->tls)
        return drain_session(http2, &http2->output, more);
    if (!SSL_is_init_finished(http2->tls))
        return drain_tls(http2);

    /* Frames are gathered first, or each would be a record of its own. */
    struct byte_queue plain = {0};
    bool done = drain_session(http2, &plain, more);
    if (done && queue_size(&plain) && SSL_write(http2->tls, queue_bytes(&plain).data, (int)queue_size(&plain)) <= 0)
        done = FAIL(&http2->failure, "TLS: %s", tls_failure(http2->tls));
    queue_free(&plain);
    return done && drain_tls(http2);
}

/* After an error the output is dropped. Reading then ends the connection, once it has seen the peer's last words. */
static void send_output(struct http2 *http2)
{
    struct bytes output = queue_bytes(&http2->output);
    ssize_t sent = output.size ? send(http2->fd, output.data, output.size, MSG_NOSIGNAL) : 0;
    if (sent >= 0 || (errno != EAGAIN && errno != EINTR))
        queue_drop(&http2->output, sent >= 0 ? (size_t)sent : output.size);
}

static void set_blocked(struct http2 *http2, bool blocked)
{
    if (blocked == http2->blocked)
        return;
    http2->blocked = blocked;
    blocked ? event_add(http2->writable, NULL) : event_del(http2->writable);
    if (http2->owner->pushes_back)
        blocked ? event_del(http2->readable) : event_add(http2->readable, NULL);
}

static bool write_some(struct http2 *http2)
{
    bool more = queue_size(&http2->output) > 0;
    if (!more && !produce(http2, &more))
        return false;
    send_output(http2);
    set_blocked(http2, queue_size(&http2->output) > 0);
    if (more && !http2->blocked)
        http2_wants_turn(http2);
    return http2->blocked || nghttp2_session_want_read(http2->session) || nghttp2_session_want_write(http2->session);
}

static void take_turn(int fd, short what, void *arg)
{
    (void)fd;
    struct http2 *http2 = arg;
    http2->will_write = true;
    bool alive = !(what & EV_READ) || read_some(http2);
    if (alive && http2->owner->settle)
        http2->owner->settle(http2);
    http2->will_write = false;
    if (alive && write_some(http2))
        return;

    if (http2->tls && drain_tls(http2))
        send_output(http2); /* the alert */
    struct error failure = http2->failure;
    http2->owner->ended(http2, failure.text[0] ? failure.text : NULL);
}

bool http2_start(struct http2 *http2, struct event_base *base, const nghttp2_settings_entry *settings, size_t count)
{
    http2->readable = event_new(base, http2->fd, EV_READ | EV_PERSIST, take_turn, http2);
    http2->writable = event_new(base, http2->fd, EV_WRITE | EV_PERSIST, take_turn, http2);
    http2->later = evtimer_new(base, take_turn, http2);
    if (!http2->session || !http2->readable || !http2->writable || !http2->later)
        return false;
    if (http2->tls)
        SSL_do_handshake(http2->tls);
    http2_wants_turn(http2);
    return nghttp2_submit_settings(http2->session, NGHTTP2_FLAG_NONE, settings, count) == 0 &&
           nghttp2_session_set_local_window_size(http2->session, NGHTTP2_FLAG_NONE, 0, HTTP2_CONNECTION_WINDOW) == 0 &&
           event_add(http2->readable, NULL) == 0;
}

void http2_say_goodbye(struct http2 *http2)
{
    bool more;
    produce(http2, &more); /* nghttp2 would drop what is queued in favour of the GOAWAY */
    nghttp2_session_terminate_session(http2->session, NGHTTP2_NO_ERROR);
    produce(http2, &more);
    send_output(http2);
}

void http2_stop(struct http2 *http2)
{
    net_event_free(http2->readable);
    net_event_free(http2->writable);
    net_event_free(http2->later);
    nghttp2_session_del(http2->session);
    SSL_free(http2->tls);
    socket_close(http2->fd);
    queue_free(&http2->output);
    *http2 = (struct http2){.fd = -1};
}

void http2_wants_write(struct http2 *http2)
{
    if (!http2->will_write && !http2->blocked)
        http2_wants_turn(http2);
}

void http2_wants_turn(struct http2 *http2)
{
    if (!event_pending(http2->later, EV_TIMEOUT, NULL))
        net_timer_start(http2->later, 0);
}

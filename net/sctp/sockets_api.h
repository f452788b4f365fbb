/*
 * What the two drivers do alike through the sockets API of RFC 6458. The kernel and usrsctp give its structs and
 * constants the same names but other layouts and values, so include this after the header of one of them.
 */
#pragma once

#include <errno.h>
#include <string.h>

#include "net/sctp/driver.h"

typedef bool sctp_option_setter(void *socket, int name, const void *value, socklen_t size);

/* The default timers would take minutes to notice a dead peer. Accepted sockets inherit all of this. */
static inline bool sctp_configure(void *socket, sctp_option_setter *set, const struct sctp_settings *settings)
{
    uint16_t retries = (uint16_t)MIN(settings->max_retransmissions, UINT16_MAX);
    uint32_t max_rto = sctp_max_rto_ms(settings);
    const int on = 1;
    const struct sctp_initmsg init = {.sinit_num_ostreams = SCTP_STREAMS,
                                      .sinit_max_attempts = UINT16_MAX, /* the stack keeps the time */
                                      .sinit_max_init_timeo = (uint16_t)MIN(max_rto, UINT16_MAX)};
    const struct sctp_rtoinfo rto = {.srto_initial = SCTP_MIN_RTO_MS, .srto_min = SCTP_MIN_RTO_MS, .srto_max = max_rto};
    const struct sctp_assocparams association = {.sasoc_asocmaxrxt = retries};
    const struct sctp_paddrparams path = {
        .spp_hbinterval = settings->heartbeat_ms, .spp_pathmaxrxt = retries, .spp_flags = SPP_HB_ENABLE};
    const struct sctp_sack_info sack = {.sack_delay = SCTP_SACK_DELAY_MS, .sack_freq = 2};
    const struct sctp_event changes = {.se_type = SCTP_ASSOC_CHANGE, .se_on = 1};

    return set(socket, SCTP_NODELAY, &on, sizeof on) && set(socket, SCTP_RECVRCVINFO, &on, sizeof on) &&
           set(socket, SCTP_INITMSG, &init, sizeof init) && set(socket, SCTP_RTOINFO, &rto, sizeof rto) &&
           set(socket, SCTP_ASSOCINFO, &association, sizeof association) &&
           set(socket, SCTP_PEER_ADDR_PARAMS, &path, sizeof path) &&
           set(socket, SCTP_DELAYED_SACK, &sack, sizeof sack) && set(socket, SCTP_EVENT, &changes, sizeof changes);
}

static inline struct sctp_input sctp_notification_input(const uint8_t *data, size_t size)
{
    struct sctp_assoc_change change = {0};
    memcpy(&change, data, MIN(size, sizeof change));
    if (change.sac_type != SCTP_ASSOC_CHANGE)
        return (struct sctp_input){.kind = SCTP_INPUT_IGNORED};

    bool aborted = size > sizeof change; /* the peer's ABORT chunk follows */
    switch (change.sac_state) {
    case SCTP_COMM_UP:
        return (struct sctp_input){.kind = SCTP_INPUT_UP};
    case SCTP_RESTART:
        return (struct sctp_input){.kind = SCTP_INPUT_RESTART};
    case SCTP_SHUTDOWN_COMP:
        return (struct sctp_input){.kind = SCTP_INPUT_CLOSED};
    case SCTP_CANT_STR_ASSOC:
        return (struct sctp_input){.kind = SCTP_INPUT_FAILED, .cause = ECONNREFUSED};
    default:
        return (struct sctp_input){.kind = SCTP_INPUT_FAILED, .cause = aborted ? ECONNRESET : ETIMEDOUT};
    }
}

/* Interprets what a receive call returned, errno included. */
static inline struct sctp_input sctp_input_from(const uint8_t *data, ssize_t size, int flags,
                                                const struct sctp_rcvinfo *info)
{
    if (size < 0)
        return (struct sctp_input){.kind = errno == EAGAIN ? SCTP_INPUT_NONE : SCTP_INPUT_FAILED, .cause = errno};
    if (size == 0)
        return (struct sctp_input){.kind = SCTP_INPUT_CLOSED};
    if (flags & MSG_NOTIFICATION)
        return sctp_notification_input(data, (size_t)size);
    return (struct sctp_input){.kind = SCTP_INPUT_DATA,
                               .piece = {data, (size_t)size, info->rcv_sid, ntohl(info->rcv_ppid)},
                               .ends_message = flags & MSG_EOR};
}

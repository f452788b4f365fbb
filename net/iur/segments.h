/* Joins the XUDT segments of connectionless messages (ITU-T Q.714 4.1.1.2). */
#pragma once

#include "net/iur/sccp_message.h"

enum { SCCP_MAX_SEGMENTS = 16, SCCP_MAX_JOINS = 16 };

/* Start with zeros. When all places are taken, the oldest unfinished message is lost. */
struct sccp_segments {
    struct sccp_join {
        bool open;
        uint64_t sender;
        uint32_t reference;
        uint8_t remaining;
        size_t size;
        uint8_t data[SCCP_MAX_SEGMENTS * SCCP_MAX_DATA];
    } joins[SCCP_MAX_JOINS];
    size_t next;
    uint64_t lost;
};

/* Takes a UDT or XUDT, and returns the whole message, good until the next call. That is empty while more is due. */
struct bytes sccp_join(struct sccp_segments *segments, uint64_t sender, const struct sccp_message *message);

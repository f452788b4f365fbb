/* Big-endian numbers of up to four octets, at any alignment. */
#pragma once

#include <stddef.h>
#include <stdint.h>

static inline uint32_t octets_get(const uint8_t *data, size_t count)
{
    uint32_t value = 0;
    for (size_t i = 0; i < count; i++)
        value = value << 8 | data[i];
    return value;
}

static inline void octets_put(uint8_t *data, size_t count, uint32_t value)
{
    for (size_t i = 0; i < count; i++)
        data[i] = (uint8_t)(value >> 8 * (count - 1 - i));
}

/* SCTP and M3UA pad everything to four octets. */
static inline size_t octets_padded(size_t size)
{
    return (size + 3) & ~(size_t)3;
}

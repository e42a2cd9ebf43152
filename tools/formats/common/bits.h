/* Numbers of either byte order, and samples that do not fill whole bytes. */
#ifndef TOOLS_FORMATS_COMMON_BITS_H
#define TOOLS_FORMATS_COMMON_BITS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

static inline uint64_t bits_load(const uint8_t *data, size_t bytes, bool big_endian)
{
    uint64_t value = 0;
    for (size_t i = 0; i < bytes; i++)
        value = value << 8 | data[big_endian ? i : bytes - 1 - i];
    return value;
}

static inline int64_t bits_signed(uint64_t value, unsigned bits)
{
    uint64_t sign = bits ? (uint64_t)1 << (bits - 1) : 0;
    return (int64_t)((value ^ sign) - sign);
}

/* Sample `index` of a row in which each takes `bits`, the most significant first. */
static inline uint64_t bits_sample(const uint8_t *row, uint64_t index, unsigned bits)
{
    uint64_t value = 0;
    for (uint64_t at = index * bits, end = at + bits; at < end;) {
        unsigned room = 8 - at % 8, taken = end - at < room ? (unsigned)(end - at) : room;
        value = value << taken | (row[at / 8] >> (room - taken) & ((1U << taken) - 1));
        at += taken;
    }
    return value;
}

#endif

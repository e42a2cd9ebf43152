/* Plain bit fields, lowest bit first.
 *
 * Each bits_code function writes its value and returns it, or ignores it and returns what it read.
 * So one function describes a layout for both directions. */
#ifndef LITERALS_NUMERIC_BITS_H
#define LITERALS_NUMERIC_BITS_H

#include "format/bytes.h"
#include "literals/cell.h"

#include <string.h>

enum { BITS_AT_ONCE = 56 };

struct bits {
    struct buffer *out; /* NULL when reading */
    uint64_t pending;   /* the bits written after the last whole byte */
    const uint8_t *in;
    size_t in_bytes;
    uint64_t position;
    bool failed; /* a value read was out of range */
};

struct bits bits_writer(struct buffer *out);
struct bits bits_reader(struct cursor in);
/* Writing: pads the last byte. Reading: whether exactly all bytes were read, without failure. */
bool bits_finish(struct bits *bits);
/* Whether reading has failed or passed the end, after which every bit is zero. */
bool bits_broken(const struct bits *bits);

uint64_t bits_code(struct bits *bits, uint64_t value, unsigned count);
bool bits_code_flag(struct bits *bits, bool value);
/* The value's length in unary, then all its bits but the highest. */
uint64_t bits_code_number(struct bits *bits, uint64_t value);
/* A number that fails, and gives zero, above `most`. */
uint64_t bits_code_at_most(struct bits *bits, uint64_t value, uint64_t most);
/* A number's size, then its sign unless it is zero. `most` bounds the size and is below 2^63. */
int64_t bits_code_signed(struct bits *bits, int64_t value, uint64_t most);

/* `count` is below 64. */
static inline uint64_t low_bits(uint64_t value, unsigned count)
{
    return value & ((UINT64_C(1) << count) - 1);
}

/* The bits that bits_code_number spends. */
static inline unsigned number_bits(uint64_t value)
{
    return value ? 2 * significant_bits(value) : 1;
}

uint64_t bits_near_end(const uint8_t *in, size_t in_bytes, uint64_t byte);

/* Reads up to BITS_AT_ONCE bits. */
static inline uint64_t bits_take(struct bits *bits, unsigned count)
{
    uint64_t byte = bits->position >> 3;
    uint64_t word;
    if (__builtin_expect(byte + sizeof word <= bits->in_bytes, 1))
        memcpy(&word, bits->in + byte, sizeof word);
    else
        word = bits_near_end(bits->in, bits->in_bytes, byte);
    word >>= bits->position & 7;
    bits->position += count;
    return low_bits(word, count);
}

/* Writes up to BITS_AT_ONCE bits at `next`, where eight bytes are free. Returns the new `next`. */
static inline uint8_t *bits_put(struct bits *bits, uint8_t *next, uint64_t value, unsigned count)
{
    unsigned held = bits->position & 7;
    uint64_t word = bits->pending | value << held;
    memcpy(next, &word, sizeof word);
    bits->pending = word >> ((held + count) & ~7U);
    bits->position += count;
    return next + ((held + count) >> 3);
}

#endif

/* A binary arithmetic coder, for holes and for all of the best level. Both directions share it. */
#ifndef LITERALS_NUMERIC_FLAGS_H
#define LITERALS_NUMERIC_FLAGS_H

#include "format/bytes.h"

enum { CHANCE_BITS = 16 };

/* The code, as a fraction, lies in [low, high]; bytes that the two share are gone. */
struct flags {
    struct buffer *out; /* NULL when reading */
    struct cursor in;
    uint32_t low;
    uint32_t high;
    uint32_t code;
    size_t missing; /* bytes read past the end, as zeros */
};

static inline void flags_take_byte(struct flags *flags)
{
    flags->missing += !flags->in.left;
    flags->code = flags->code << 8 | take_u8(&flags->in);
}

static inline struct flags flags_writer(struct buffer *out)
{
    return (struct flags){.out = out, .high = UINT32_MAX};
}

static inline struct flags flags_reader(struct cursor in)
{
    struct flags flags = {.in = in, .high = UINT32_MAX};
    for (unsigned i = 0; i < sizeof flags.code; i++)
        flags_take_byte(&flags);
    return flags;
}

/* Writes or reads a flag that is set with `chance` in 2^16. */
static inline bool flags_code(struct flags *flags, bool flag, uint32_t chance)
{
    uint32_t middle =
        flags->low + (uint32_t)((uint64_t)(flags->high - flags->low) * chance >> CHANCE_BITS);
    if (!flags->out)
        flag = flags->code <= middle;
    flags->high = flag ? middle : flags->high;
    flags->low = flag ? flags->low : middle + 1;
    while ((flags->low ^ flags->high) >> 24 == 0) {
        if (flags->out)
            put_u8(flags->out, (uint8_t)(flags->low >> 24));
        else
            flags_take_byte(flags);
        flags->low <<= 8;
        flags->high = flags->high << 8 | 0xff;
    }
    return flag;
}

/* Whether reading has gone further than any writer can have. */
static inline bool flags_broken(const struct flags *flags)
{
    return flags->missing > sizeof flags->code;
}

/* Writing: adds the last byte, unless zeros do. Reading: whether the code ended exactly here. */
static inline bool flags_finish(struct flags *flags)
{
    if (!flags->out)
        return flags->missing == sizeof flags->code - (flags->low != 0);
    if (flags->low)
        put_u8(flags->out, (uint8_t)(flags->high >> 24));
    return !flags->out->failed;
}

#endif

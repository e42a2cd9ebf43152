/* A binary range coder. One call serves both directions, so that models are written once. */
#ifndef CATEGORICAL_RANGE_H
#define CATEGORICAL_RANGE_H

#include "format/bytes.h"
#include "literals/cell.h"

enum { CHANCE_BITS = 16 };

struct range_coder {
    uint64_t range; /* at least 2^32 between calls */
    uint64_t low;   /* decoding: how far the code lies above the interval's low end */
    bool decoding;
    struct cursor in;
    struct buffer *out;
    size_t out_start;
};

void range_start_encoding(struct range_coder *coder, struct buffer *out);
void range_finish_encoding(struct range_coder *coder);
void range_start_decoding(struct range_coder *coder, struct cursor code);

void range_carry(struct range_coder *coder);
void range_shift(struct range_coder *coder);

/* Keeps `size` of the interval from `start` on. */
SPECIALISED void range_narrow(struct range_coder *coder, bool decoding, uint64_t start,
                              uint64_t size)
{
    coder->range = size;
    if (decoding)
        coder->low -= start;
    else if (__builtin_add_overflow(coder->low, start, &coder->low))
        range_carry(coder);
    if (__builtin_expect(size >> 32 == 0, 0))
        range_shift(coder);
}

/* Codes an answer whose `chance` of being yes is from 1 to 65535 in 65536, and returns it. When
 * decoding, the answer passed in is ignored; so it is in every function that codes one. */
static inline bool range_code(struct range_coder *coder, uint32_t chance, bool yes)
{
    uint64_t bound = (coder->range >> CHANCE_BITS) * chance;
    if (coder->decoding)
        yes = coder->low < bound;
    range_narrow(coder, coder->decoding, yes ? 0 : bound, yes ? bound : coder->range - bound);
    return yes;
}

#endif

/* The entropy coder: interleaved rANS over shares of 2^15.
 *
 * rANS decodes in the reverse of the order it encodes in, so the encoder lists its symbols and
 * codes them backwards, a chunk at a time. */
#ifndef LITERALS_NUMERIC_RANS_H
#define LITERALS_NUMERIC_RANS_H

#include "format/bytes.h"

#include <string.h>

enum { RANS_BITS = 15, RANS_TOTAL = 1 << RANS_BITS, RANS_STATES = 2 };

/* States lie in [2^20, 2^52), where a double divides them exactly. */
#define RANS_LOW (UINT64_C(1) << 20)

struct rans_symbol {
    uint16_t start;
    uint16_t share;
};

struct rans {
    size_t symbols; /* in this chunk so far */
    /* Writing; `out` is NULL when reading. */
    struct buffer *out;
    struct buffer *list;
    struct rans_symbol *listed;
    /* Reading. The next symbol uses the first state, which then goes to the back. */
    uint64_t states[RANS_STATES];
    const uint8_t *in;
    size_t in_bytes;
    size_t position;
    bool failed;
};

/* `list` is working memory. */
struct rans rans_writer(struct buffer *out, struct buffer *list);
struct rans rans_reader(struct cursor in);
/* Comes before each group of at most `most` symbols, and ends the chunk if it is long enough.
 * False for lack of memory or damage; no symbol may follow then. */
bool rans_prepare(struct rans *rans, size_t most);
/* Writing: codes the last chunk. Reading: whether the code ended exactly here. */
bool rans_finish(struct rans *rans);

static inline void rans_put(struct rans *rans, unsigned start, unsigned share)
{
    rans->listed[rans->symbols++] = (struct rans_symbol){(uint16_t)start, (uint16_t)share};
}

/* The next symbol is the one whose share holds this. */
static inline unsigned rans_slot(const struct rans *rans)
{
    return rans->states[0] & (RANS_TOTAL - 1);
}

static inline void rans_take(struct rans *rans, unsigned start, unsigned share)
{
    uint64_t state = share * (rans->states[0] >> RANS_BITS) + rans_slot(rans) - start;
    /* Past the end this reads the last word again, and rans_prepare notices. Refills come at
     * random, so arithmetic is quicker here than a branch. */
    uint32_t word;
    size_t last = rans->in_bytes - sizeof word;
    memcpy(&word, rans->in + (rans->position < last ? rans->position : last), sizeof word);
    uint64_t refill = 0 - (uint64_t)(state < RANS_LOW);
    state = state << (refill & 32) | (word & refill);
    rans->position += refill & sizeof word;
    for (unsigned i = 1; i < RANS_STATES; i++)
        rans->states[i - 1] = rans->states[i];
    rans->states[RANS_STATES - 1] = state;
    rans->symbols++;
}

/* Writes or reads a bit whose being set has `share`, from 1 to RANS_TOTAL - 1. */
static inline bool rans_code_bit(struct rans *rans, bool bit, unsigned share)
{
    if (!rans->out)
        bit = rans_slot(rans) < share;
    unsigned start = bit ? 0 : share;
    share = bit ? share : RANS_TOTAL - share;
    if (rans->out)
        rans_put(rans, start, share);
    else
        rans_take(rans, start, share);
    return bit;
}

#endif

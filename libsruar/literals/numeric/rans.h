/* The default level's entropy coder: rANS with up to 16 states side by side.
 *
 * Symbols come in groups, one for each state. A symbol is a share of 2^15, then some plain bits.
 * rANS decodes in the reverse of the order it encodes in, so the encoder lists its symbols and
 * codes them backwards, a chunk at a time. The work on symbols is in tokens_template.h. */
#ifndef LITERALS_NUMERIC_RANS_H
#define LITERALS_NUMERIC_RANS_H

#include "format/bytes.h"

enum {
    RANS_BITS = 15,
    RANS_TOTAL = 1 << RANS_BITS,
    RANS_LOW = 1 << 16, /* states lie in [2^16, 2^32) and move by 16-bit words */
    MAX_STATES = 16,
    GROUP_BYTES = 2 * 2 * MAX_STATES /* the most that one group reads */
};

struct rans;

/* Codes the listed symbols into words that end at `end`. Returns the first. */
typedef uint16_t *rans_kernel(struct rans *rans, uint16_t *end);

struct rans_memory {
    struct buffer shares; /* start | share << 16 */
    struct buffer plain;  /* bits | count << 16 */
    struct buffer groups; /* a byte for each: its size */
    struct buffer words;
};

struct rans {
    unsigned state_count;
    uint32_t states[MAX_STATES];
    size_t symbols; /* in this chunk so far */
    struct rans_memory *memory;
    bool failed;
    /* Writing; `out` is NULL when reading. */
    struct buffer *out;
    rans_kernel *kernel;
    size_t groups;
    /* Reading. GROUP_BYTES of padding follow `end`. */
    const uint8_t *next;
    const uint8_t *end;
};

void rans_memory_free(struct rans_memory *memory);

struct rans rans_writer(struct rans_memory *memory, size_t cells, unsigned state_count,
                        rans_kernel *kernel, struct buffer *out);
/* False for lack of memory. */
bool rans_open_reader(struct rans *rans, struct rans_memory *memory, unsigned state_count,
                      struct cursor in);
/* Comes before a diagonal of `count` symbols, and ends the chunk if it is long enough. False for
 * lack of memory or damage. */
bool rans_prepare(struct rans *rans, size_t count);
/* Writing: codes the last chunk. Reading: whether the code ended exactly here. */
bool rans_finish(struct rans *rans);

#endif

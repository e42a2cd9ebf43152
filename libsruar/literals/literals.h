/* Coding the cells that no pointer covers, from their neighbours. Memory in, memory out. */
#ifndef LITERALS_LITERALS_H
#define LITERALS_LITERALS_H

#include "format/bytes.h"
#include "format/definition.h"
#include "literals/cpu.h"
#include "sruar.h"

enum literal_kind {
    LITERAL_UNSIGNED, /* 1, 2, 4 or 8 bytes; bool is one byte, and may hold any value */
    LITERAL_SIGNED,   /* 1, 2, 4 or 8 bytes */
    LITERAL_FLOAT,    /* 2, 4 or 8 bytes */
    LITERAL_OPAQUE,   /* strings of any width */
    LITERAL_LABEL     /* 4 bytes that only compare equal or not: pointer maps */
};

/* How a stack lies against the one that left the state. */
enum literal_join {
    JOIN_FRESH,  /* there is none: the state is ignored */
    JOIN_PLANES, /* further planes of the same width and height */
    JOIN_ROWS,   /* rows below it, in as many planes of the same width */
    JOIN_COLUMNS /* columns to its right, in as many planes of the same height */
};

/* `planes` planes of `height` rows of `width` cells, without gaps; each count is at least 1. */
struct literal_stack {
    enum literal_kind kind;
    size_t cell_bytes;
    size_t width;
    size_t height;
    size_t planes;
    /* Planes in one step of the slowest stacking axis: 3 for RGB video, the depth for a series of
     * volumes, 1 with a single stacking axis. It divides `planes`. */
    size_t period;
    enum literal_join join;
    bool keep_state; /* whether another stack may continue this one; the code is the same anyway */
    /* NULL, or one byte for each whole block of 16 by 16 cells from a plane's corner, as
     * [planes][height / 16][width / 16]. Nonzero: a pointer covers the block, so its cells are in
     * place before decoding. They serve as neighbours but are not coded. */
    const uint8_t *covered;
};

enum { LITERAL_BLOCK_SIDE = 16 };

/* Working memory and kernels, for one thread at a time. */
struct literal_coder;

struct literal_coder *literal_coder_new(void);
/* With the given kernels, which the CPU must support, instead of its widest. */
struct literal_coder *literal_coder_with(enum kernel_set kernels);
void literal_coder_free(struct literal_coder *coder);

/* `state` is what the previous stack left, and with `keep_state` becomes what this one leaves;
 * otherwise it ends undefined. Encoder and decoder leave the same bytes, on every machine. */

/* Chooses a model and adds the code to `out`. Fails only for lack of memory. */
SRUAR_CHECK sruar_status literals_encode(struct literal_coder *coder,
                                         const struct literal_stack *stack, enum level level,
                                         const void *cells, struct buffer *state,
                                         struct buffer *out);

/* Fills the uncovered cells from all of `code`, which is untrusted. Fails with DAMAGED, UNSUPPORTED
 * or NO_MEMORY; other damage gives wrong cells, which the piece's hash then catches. */
SRUAR_CHECK sruar_status literals_decode(struct literal_coder *coder,
                                         const struct literal_stack *stack, struct cursor code,
                                         struct buffer *state, void *cells);

#endif

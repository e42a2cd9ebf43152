/* A piece's code: which word each block of a box holds, then the literals. */
#ifndef SRU_PIECE_CODE_H
#define SRU_PIECE_CODE_H

#include "format/bytes.h"
#include "format/definition.h"
#include "sruar.h"

/* An array's words, numbered from 0. Many threads may read one at a time when none changes it. */
struct dictionary;

/* Working memory, for one thread at a time. */
struct piece_coder;

struct piece_coder *piece_coder_new(void);
void piece_coder_free(struct piece_coder *coder);

struct piece_task {
    const struct definition *definition;
    const struct dictionary *dictionary; /* NULL: no stored words */
    const struct box *box;               /* at least one cell, within one tile */
    const struct box *previous;          /* the piece that this one continues, or NULL */
    struct buffer *state; /* what `previous` left; with `keep_state`, then what this one leaves */
    bool keep_state;
};

/* Whether `box` starts where `previous` ends on one axis and matches it on all others. Only then
 * can it continue that piece. */
bool piece_adjoins(const struct box *previous, const struct box *box);

/* Adds the code of the box's cells, given in C order, to `out`. `words` becomes the length of the
 * dictionary's prefix that decoding needs. Fails only for lack of memory. */
SRUAR_CHECK sruar_status piece_encode(struct piece_coder *coder, const struct piece_task *task,
                                      const void *cells, struct buffer *out, uint64_t *words);

/* Decodes untrusted code into C order. Fails with DAMAGED, UNSUPPORTED or NO_MEMORY. */
SRUAR_CHECK sruar_status piece_decode(struct piece_coder *coder, const struct piece_task *task,
                                      struct cursor code, void *cells);

/* Reads only the pointer map of a bounded piece; its states serve no other call. `covered` becomes
 * NULL or what literal_stack.covered would be, until the coder is used again. */
SRUAR_CHECK sruar_status piece_decode_map(struct piece_coder *coder, const struct piece_task *task,
                                          struct cursor code, const uint8_t **covered);

#endif

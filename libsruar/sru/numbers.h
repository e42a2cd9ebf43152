/* Lists of word numbers and other counts, each with a flag.
 *
 * A number is split like a float. Its flag, exponent and first bits make a class byte, which a
 * literal model codes; the bits below are close to uniform and are stored as they are. Words are
 * numbered as they first occur, so frequent ones have small numbers and come out short. */
#ifndef SRU_NUMBERS_H
#define SRU_NUMBERS_H

#include "literals/literals.h"

/* Codes bytes or cells that have no neighbours but the ones before them. Nothing is written for
 * none; otherwise the code is sized. */
SRUAR_CHECK sruar_status row_encode(struct literal_coder *coder, const struct literal_stack *row,
                                    enum level level, const void *cells, struct buffer *out);
SRUAR_CHECK sruar_status row_decode(struct literal_coder *coder, const struct literal_stack *row,
                                    struct cursor *in, struct buffer *cells);
struct literal_stack row_of(enum literal_kind kind, size_t cell_bytes, size_t count);

/* All zero is empty. */
struct numbers {
    struct buffer classes;
    struct buffer bits;   /* when writing */
    struct cursor unread; /* when reading */
    size_t next;
    uint64_t pending;
    unsigned pending_bits;
};

void numbers_free(struct numbers *numbers);

void numbers_put(struct numbers *numbers, bool flag, uint32_t number);
SRUAR_CHECK sruar_status numbers_encode(struct numbers *numbers, struct literal_coder *coder,
                                        enum level level, struct buffer *out);

/* Opens a list of `count` numbers. The code must stay in place while they are taken. */
SRUAR_CHECK sruar_status numbers_decode(struct numbers *numbers, struct literal_coder *coder,
                                        size_t count, struct cursor *in);
uint32_t numbers_take(struct numbers *numbers, bool *flag);
/* Whether the numbers taken were well-formed and used all of the code. */
bool numbers_done(const struct numbers *numbers);

#endif

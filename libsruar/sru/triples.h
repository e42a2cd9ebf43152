/* The code of a batch of words of one k: each as a triple, nested on an earlier word. */
#ifndef SRU_TRIPLES_H
#define SRU_TRIPLES_H

#include "literals/literals.h"
#include "sru/dictionary.h"

/* The words of a batch take at most this, unless it holds only one. */
enum { MAX_BATCH_BYTES = 1 << 21 };

/* How many words, from `first` on, make the next batch. */
uint32_t triples_batch(const struct dictionary *dictionary, uint32_t first);

SRUAR_CHECK sruar_status triples_encode(struct literal_coder *coder,
                                        const struct definition *definition,
                                        const struct dictionary *dictionary, uint32_t first,
                                        uint32_t count, struct buffer *out);

/* Adds the `count` words of untrusted code to the dictionary, which must be cleared after a
 * failure (DAMAGED, UNSUPPORTED or NO_MEMORY). */
SRUAR_CHECK sruar_status triples_decode(struct literal_coder *coder,
                                        const struct definition *definition,
                                        struct dictionary *dictionary, uint64_t count,
                                        struct cursor code);

#endif

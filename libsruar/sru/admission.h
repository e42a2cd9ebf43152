/* The bounded profile's choice of words: those that recur often enough to pay for themselves. */
#ifndef SRU_ADMISSION_H
#define SRU_ADMISSION_H

#include "sru/dictionary.h"

/* The cap on the cells of a bounded array's words. */
enum { BOUNDED_DICTIONARY_BYTES = 1 << 22 };

struct candidate;

/* All zero is the start. */
struct admission {
    struct candidate *candidates;
    struct buffer block;
    uint64_t bands;
    uint64_t eager_blocks; /* how many more are looked at before only samples are */
};

void admission_free(struct admission *admission);

/* Looks at the blocks that the pieces of `box` will have. `box` lies in `memory`, which `cells`
 * holds. False for lack of memory, and then the dictionary must be cleared. */
bool admission_scan(struct admission *admission, const struct definition *definition,
                    struct dictionary *dictionary, const struct box *box, const struct box *memory,
                    const uint8_t *cells);

#endif

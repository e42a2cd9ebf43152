/* Logistic regression over hashed contexts, in integers: each context adds its weight to the
 * odds of a yes, and learns from the error of the sum. */
#ifndef CATEGORICAL_MIXER_H
#define CATEGORICAL_MIXER_H

#include "literals/categorical/keys.h"
#include "literals/categorical/range.h"

enum { MIXER_INPUTS = 16, MIXER_SLOT_BITS = 16, MIXER_SLOTS = 1 << MIXER_SLOT_BITS };

/* All zero until it first learns. Contexts that share a slot just share the weight. */
struct weight {
    int16_t odds;  /* as a base-2 logarithm, in 2^-12 */
    uint16_t wear; /* 65535 less the rate at which it learns */
};

struct mixer {
    struct weight slots[MIXER_SLOTS];
};

/* Codes an answer under up to MIXER_INPUTS keys. */
bool mixer_code(struct mixer *mixer, struct range_coder *coder, const uint64_t *keys, size_t count,
                bool yes);

void mixer_clear(struct mixer *mixer);
void mixer_put(struct buffer *out, const struct mixer *mixer);
/* Fills a cleared mixer. */
void mixer_take(struct cursor *in, struct mixer *mixer);

#endif

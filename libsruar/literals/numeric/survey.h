/* The encoder's choice of a mapping, from what the cells turn out to be. */
#ifndef LITERALS_NUMERIC_SURVEY_H
#define LITERALS_NUMERIC_SURVEY_H

#include "literals/numeric/census.h"

struct palettes {
    struct palette carried; /* from the stack before; then the one that this stack leaves */
    struct palette added;   /* what this stack's code holds */
    struct palette trial;
    bool extends; /* whether `added` joins `carried` or replaces it */
};

/* Chooses all but `has_plane_steps`. For FORM_PALETTE it sets `added` and `extends`, and the
 * mapping's palette is `trial`. */
struct mapping survey_mapping(const struct literal_stack *stack, const uint8_t *cells,
                              const struct census *census, struct palettes *palettes);

/* About how many bits an uncovered cell takes, from a sample alone. */
double survey_bits(const struct literal_stack *stack, const uint8_t *cells);

/* A logarithm that is close enough for costs, and the same on every machine. `x` is positive. */
static inline float rough_log2(float x)
{
    uint32_t bits;
    memcpy(&bits, &x, sizeof bits);
    float fraction = (float)(bits & 0x7fffff) / (1 << 23);
    return (float)((int)(bits >> 23) - 127) +
           fraction * (1.4209F + fraction * (0.1564F * fraction - 0.5773F));
}

#endif

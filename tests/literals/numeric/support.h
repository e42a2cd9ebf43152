/* Seeded cells and a checked round trip, for the tests of the numeric model. */
#ifndef TESTS_LITERALS_NUMERIC_SUPPORT_H
#define TESTS_LITERALS_NUMERIC_SUPPORT_H

#include "literals/numeric/numeric.h"
#include "literals/spans.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum { TYPES = 11 };

enum pattern {
    SMOOTH,   /* hills with a little noise */
    NOISE,    /* every bit random */
    MASKED,   /* hills, but in places a fill value or NaN, with odd cells among them */
    SPARSE,   /* few values, unevenly far apart */
    EXTREMES, /* the type's corner cases only */
    CONSTANT,
    PATTERNS
};

/* A fresh stack of type number `type`, with nothing covered. */
struct literal_stack stack_of(unsigned type, size_t width, size_t height, size_t planes);

uint64_t next_random(uint64_t *seed);
/* A gentle function of the place, from -100 to 100. */
double hills(size_t plane, size_t y, size_t x);
/* Both come from malloc. */
uint8_t *make_cells(const struct literal_stack *stack, enum pattern pattern, uint64_t seed);
uint8_t *make_covered(const struct literal_stack *stack, uint64_t seed);

/* An encoder and a decoder, each with its state, and the last code. */
struct pair {
    struct numeric_coder *encoder;
    struct numeric_coder *decoder;
    struct buffer encoder_state;
    struct buffer decoder_state;
    struct buffer code;
};

struct pair pair_open(enum kernel_set encoder, enum kernel_set decoder);
void pair_close(struct pair *pair);
/* Requires that the cells come back and that both sides leave one state. Returns the code's size.
 */
size_t round_trip(struct pair *pair, const struct literal_stack *stack, enum level level,
                  const void *cells);

#endif

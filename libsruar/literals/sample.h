/* What a look at a small part of a stack tells the encoder. Decoding depends on none of it. */
#ifndef LITERALS_SAMPLE_H
#define LITERALS_SAMPLE_H

#include "literals/literals.h"

/* Short runs of uncovered cells, spread evenly over a stack. */
struct sampler {
    const struct literal_stack *stack;
    size_t wanted;
    size_t taken;
    /* The current run: its first cell in C order, its place in the stack, and its length. */
    size_t first;
    size_t x;
    size_t y;
    size_t plane;
    size_t cells;
};

/* Looks in as many places as make about `cells` cells, or a thirty-second of a smaller stack. */
struct sampler sampler_over(const struct literal_stack *stack, size_t cells);
bool sampler_next(struct sampler *sampler);

/* How categorical a stack of cells of an integer's width is. */
struct sample {
    size_t cells;
    size_t changes;   /* cells that differ from the one before */
    size_t returns;   /* changes back to the value of the cell before that */
    size_t strangers; /* changes to a value that no neighbour has */
    size_t distinct;  /* roughly */
    size_t step_bits; /* the significant bits of all changes together */
};

struct sample sample_stack(const struct literal_stack *stack, const uint8_t *cells);
/* Whether the cells are clearly measurements, or clearly labels; many are neither. */
bool looks_measured(const struct sample *sample);
bool looks_labelled(const struct sample *sample);
/* Whether two values alternate more often than chance would have them, as in a halftone. */
bool looks_dithered(const struct sample *sample);
/* About how many bytes the categorical model would take for `literals` such cells. */
size_t categorical_estimate(const struct sample *sample, size_t literals);

/* If the cells are bytes, all zero or one other value, that value; otherwise 0. */
uint8_t sole_nonzero_byte(const struct literal_stack *stack, const uint8_t *cells);

/* Whether a good part of the stack repeats long, varied runs of earlier bytes. `table` is working
 * memory; without that, the answer is no. */
bool has_long_repeats(const struct literal_stack *stack, const uint8_t *cells,
                      struct buffer *table);

#endif

/* Made-up stacks, and a round trip that checks all that literals.h promises. */
#ifndef TESTS_LITERALS_STACKS_H
#define TESTS_LITERALS_STACKS_H

#include "literals/coder.h"
#include "literals/spans.h"

#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

enum picture {
    PICTURE_FLAT,
    PICTURE_MASK,    /* drifting blobs of 0 and 1 */
    PICTURE_OBJECTS, /* drifting patches, each with a label of its own that fills the cell */
    PICTURE_CLASSES, /* ragged patches of twelve classes, with specks */
    PICTURE_SLOPE,   /* a tilted plane with a little noise */
    PICTURE_NOISE,
    PICTURES
};

uint64_t scramble(uint64_t seed);

struct literal_stack stack_of(size_t cell_bytes, size_t width, size_t height, size_t planes);
/* The part of an endless picture that starts at a column, row and plane. From malloc. */
uint8_t *paint_at(const struct literal_stack *stack, enum picture picture, size_t x, size_t y,
                  size_t plane);
uint8_t *paint(const struct literal_stack *stack, enum picture picture);
/* A map that covers about `percent` of the blocks. From malloc. */
uint8_t *cover(const struct literal_stack *stack, unsigned percent);
/* A copy, from malloc, in which only the covered cells are right. */
uint8_t *spoil_literals(const struct literal_stack *stack, const uint8_t *cells);

/* An encoder with the widest kernels and one with the portable ones, and a decoder of each. */
struct chain {
    struct literal_coder *coders[2];
    struct buffer states[4];
    struct buffer code;
};

struct chain chain_start(void);
void chain_end(struct chain *chain);
/* Codes the next stack. Checks that both encoders give the same code, that both decoders give the
 * cells, and that all leave the same state. Returns the code's length. */
size_t chain_code(struct chain *chain, const struct literal_stack *stack, enum level level,
                  const uint8_t *cells);

#endif

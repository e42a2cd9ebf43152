/* Walking over the cells of a stack that no pointer covers. */
#ifndef LITERALS_SPANS_H
#define LITERALS_SPANS_H

#include "literals/literals.h"

/* Uncovered cells of one row, from column `start` up to, but without, `end`. */
struct span {
    size_t start;
    size_t end;
};

static inline size_t stack_cells(const struct literal_stack *stack)
{
    return stack->width * stack->height * stack->planes;
}

/* The `covered` bytes of the blocks that row `y` of a plane crosses, or NULL if it crosses none. */
static inline const uint8_t *covered_row(const struct literal_stack *stack, size_t plane, size_t y)
{
    size_t rows = stack->height / LITERAL_BLOCK_SIDE;
    if (!stack->covered || y / LITERAL_BLOCK_SIDE >= rows)
        return NULL;
    return stack->covered +
           (plane * rows + y / LITERAL_BLOCK_SIDE) * (stack->width / LITERAL_BLOCK_SIDE);
}

/* Steps `span`, at first {0, 0}, to the row's next longest span; false after the last. */
static inline bool next_span(const uint8_t *covered, size_t width, struct span *span)
{
    if (span->end >= width)
        return false;
    size_t blocks = covered ? width / LITERAL_BLOCK_SIDE : 0;
    size_t block = span->end / LITERAL_BLOCK_SIDE;
    while (block < blocks && covered[block])
        block++;
    span->start = block * LITERAL_BLOCK_SIDE;
    while (block < blocks && !covered[block])
        block++;
    span->end = block < blocks ? block * LITERAL_BLOCK_SIDE : width;
    return span->start < width;
}

/* The number of uncovered cells. */
size_t count_literals(const struct literal_stack *stack);
/* Copy the uncovered cells, in C order, to and from memory that holds nothing else. */
void gather_literals(const struct literal_stack *stack, const uint8_t *cells, uint8_t *literals);
void scatter_literals(const struct literal_stack *stack, const uint8_t *literals, uint8_t *cells);

#endif

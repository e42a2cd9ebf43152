/* Walking over the cells of a stack that no pointer covers. */
#include "literals/spans.h"

#include <string.h>

size_t count_literals(const struct literal_stack *stack)
{
    size_t covered = 0;
    if (stack->covered) {
        size_t blocks = stack->planes * (stack->height / LITERAL_BLOCK_SIDE) *
                        (stack->width / LITERAL_BLOCK_SIDE);
        for (size_t block = 0; block < blocks; block++)
            covered += stack->covered[block] != 0;
    }
    return stack_cells(stack) - covered * LITERAL_BLOCK_SIDE * LITERAL_BLOCK_SIDE;
}

static void copy_literals(const struct literal_stack *stack, const uint8_t *from, uint8_t *to,
                          bool gather)
{
    if (!stack->covered) {
        memcpy(to, from, stack_cells(stack) * stack->cell_bytes);
        return;
    }
    size_t packed = 0;
    for (size_t row = 0; row < stack->planes * stack->height; row++) {
        const uint8_t *covered = covered_row(stack, row / stack->height, row % stack->height);
        for (struct span span = {0, 0}; next_span(covered, stack->width, &span);) {
            size_t placed = (row * stack->width + span.start) * stack->cell_bytes;
            size_t bytes = (span.end - span.start) * stack->cell_bytes;
            memcpy(to + (gather ? packed : placed), from + (gather ? placed : packed), bytes);
            packed += bytes;
        }
    }
}

void gather_literals(const struct literal_stack *stack, const uint8_t *cells, uint8_t *literals)
{
    copy_literals(stack, cells, literals, true);
}

void scatter_literals(const struct literal_stack *stack, const uint8_t *literals, uint8_t *cells)
{
    copy_literals(stack, literals, cells, false);
}

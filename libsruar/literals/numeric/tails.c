/* What values leave open: the cells' tails, and patches for holes that are not the fill. */
#include "literals/numeric/tails.h"

#include "literals/numeric/runs.h"

struct patch {
    size_t end; /* one past the cell's index; 0 before the first patch */
    uint64_t cell;
};

static bool has_patches(const struct mapping *mapping)
{
    return mapping->has_holes && mapping->form >= FORM_GRID;
}

/* Steps from one patch to the next. False where the list ends, which `next.end == last->end` asks.
 */
static bool code_patch(struct bits *bits, const struct frame *frame, struct patch *last,
                       struct patch next)
{
    size_t gap =
        bits_code_at_most(bits, next.end - last->end, stack_cells(frame->stack) - last->end);
    if (gap == 0)
        return false;
    last->end += gap;
    if (bits_code_flag(bits, next.cell != last->cell))
        last->cell = bits_code(bits, next.cell, frame->mapping.cell_bits);
    return true;
}

void tails_write(const struct frame *frame, struct bits *tails)
{
    const struct literal_stack *stack = frame->stack;
    const struct mapping *mapping = &frame->mapping;
    bool has_tails = mapping->form == FORM_SCALED || mapping->dropped;
    for (struct run run = {0}; has_tails && next_run(stack, stack->planes, &run);)
        mapping_put_tails(mapping, frame->cells + run.first * stack->cell_bytes, run.count, tails);
    if (!has_patches(mapping))
        return;
    struct patch last = {0, 0};
    for (struct run run = {0}; next_run(stack, stack->planes, &run);) {
        uint64_t cells[MAX_RUN];
        mapping_load(mapping, frame->cells + run.first * stack->cell_bytes, run.count, cells);
        for (size_t i = 0; i < run.count; i++)
            if (cells[i] != mapping->fill && is_hole(mapping, cells[i]))
                code_patch(tails, frame, &last, (struct patch){run.first + i + 1, cells[i]});
    }
    code_patch(tails, frame, &last, last);
}

void tails_read_patches(const struct frame *frame, struct bits *tails, uint8_t *cells)
{
    const struct literal_stack *stack = frame->stack;
    struct patch last = {0, 0};
    while (has_patches(&frame->mapping) && code_patch(tails, frame, &last, last)) {
        size_t index = last.end - 1;
        size_t row = index / stack->width;
        if (is_covered(stack, row / stack->height, row % stack->height, index % stack->width))
            tails->failed = true;
        else
            mapping_store(&frame->mapping, &last.cell, 1, cells + index * stack->cell_bytes);
    }
}

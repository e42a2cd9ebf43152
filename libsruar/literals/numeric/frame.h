/* A frame: a stack together with the earlier cells that it is predicted from. */
#ifndef LITERALS_NUMERIC_FRAME_H
#define LITERALS_NUMERIC_FRAME_H

#include "literals/numeric/mapping.h"

/* Earlier cells are either whole planes before the stack, or rows above or columns to the left of
 * each of its planes. Two of the three counts are zero. */
struct frame {
    const struct literal_stack *stack;
    const uint8_t *cells;
    bool folded; /* the stack is not in its own shape, and so leaves no cells */
    size_t kept_planes;
    size_t kept_rows;
    size_t kept_columns;
    const uint8_t *kept; /* in C order */
    struct mapping mapping;
    struct plane_step *steps; /* one for each plane of the stack, if the mapping has them */
};

static inline size_t frame_width(const struct frame *frame)
{
    return frame->kept_columns + frame->stack->width;
}

static inline size_t frame_height(const struct frame *frame)
{
    return frame->kept_rows + frame->stack->height;
}

/* From here on, coordinates count the kept cells too. */

/* Kept planes share the step of the stack's first. */
static inline struct plane_step frame_step(const struct frame *frame, size_t plane)
{
    if (!frame->mapping.has_plane_steps)
        return (struct plane_step){0, 0};
    return frame->steps[plane > frame->kept_planes ? plane - frame->kept_planes : 0];
}

/* How many cells at the start of a row are kept ones. */
static inline size_t frame_kept_in_row(const struct frame *frame, size_t plane, size_t y)
{
    return plane < frame->kept_planes || y < frame->kept_rows ? frame_width(frame)
                                                              : frame->kept_columns;
}

static inline const uint8_t *frame_cell(const struct frame *frame, size_t plane, size_t y, size_t x)
{
    const struct literal_stack *stack = frame->stack;
    size_t kept = frame_kept_in_row(frame, plane, y);
    if (x < kept) {
        size_t rows = frame->kept_rows ? frame->kept_rows : stack->height;
        return frame->kept + ((plane * rows + y) * kept + x) * stack->cell_bytes;
    }
    size_t row = (plane - frame->kept_planes) * stack->height + y - frame->kept_rows;
    return frame->cells + (row * stack->width + x - kept) * stack->cell_bytes;
}

static inline void shift_values(uint32_t *values, size_t count, unsigned shift)
{
    for (size_t i = 0; shift && i < count; i++)
        values[i] = values[i] == HOLE ? HOLE : values[i] >> shift;
}

#endif

/* Transposes, reverses and thins out cells in memory. */
#include "arrays/layout.h"

#include <stdlib.h>
#include <string.h>

/* A transposition goes in squares of this side, whose cache lines all stay in the first cache. */
enum { SQUARE_SIDE = 32 };

uint64_t shape_cells(unsigned rank, const uint64_t *shape)
{
    uint64_t cells = 1;
    for (unsigned axis = 0; axis < rank; axis++)
        cells *= shape[axis];
    return cells;
}

struct layout layout_dense(size_t cell_bytes, unsigned rank, const uint64_t *count,
                           bool fortran_order)
{
    struct layout layout = {.cell_bytes = cell_bytes, .rank = rank};
    for (unsigned i = 0; i < rank; i++) {
        unsigned axis = fortran_order ? i : rank - 1 - i;
        layout.count[axis] = count[axis];
        layout.stride[axis] = (ptrdiff_t)cell_bytes;
        cell_bytes *= count[axis];
    }
    return layout;
}

void layout_move_axis(struct layout *layout, unsigned from, unsigned to)
{
    struct layout before = *layout;
    for (unsigned axis = 0, other = 0; axis < layout->rank; axis++) {
        other += axis != to && other == from;
        unsigned source = axis == to ? from : other++;
        layout->count[axis] = before.count[source];
        layout->stride[axis] = before.stride[source];
    }
}

/* The same bytes with no axis of one cell, and with what is packed already as one large cell. */
static struct layout simplified(const struct layout *layout)
{
    struct layout simple = {.cell_bytes = layout->cell_bytes};
    for (unsigned axis = 0; axis < layout->rank; axis++) {
        if (layout->count[axis] != 1) {
            simple.count[simple.rank] = layout->count[axis];
            simple.stride[simple.rank++] = layout->stride[axis];
        }
    }
    while (simple.rank > 0 && simple.stride[simple.rank - 1] == (ptrdiff_t)simple.cell_bytes)
        simple.cell_bytes *= simple.count[--simple.rank];
    return simple;
}

bool layout_is_packed(const struct layout *layout)
{
    return shape_cells(layout->rank, layout->count) == 0 || simplified(layout).rank == 0;
}

static inline void copy_cells(uint8_t *to, const uint8_t *from, ptrdiff_t stride, size_t count,
                              size_t bytes)
{
    for (size_t i = 0; i < count; i++)
        memcpy(to + i * bytes, from + (ptrdiff_t)i * stride, bytes);
}

/* With a constant width, each memcpy becomes one move. */
static void copy_row(uint8_t *to, const uint8_t *from, ptrdiff_t stride, size_t count, size_t bytes)
{
    if (bytes == 1)
        copy_cells(to, from, stride, count, 1);
    else if (bytes == 2)
        copy_cells(to, from, stride, count, 2);
    else if (bytes == 4)
        copy_cells(to, from, stride, count, 4);
    else if (bytes == 8)
        copy_cells(to, from, stride, count, 8);
    else
        copy_cells(to, from, stride, count, bytes);
}

struct copy {
    struct layout from, to;
    unsigned nearest; /* the axis along which the cells to be read lie closest together */
};

static void copy_squares(const struct copy *copy, const uint8_t *from, uint8_t *to)
{
    unsigned rows = copy->nearest, columns = copy->from.rank - 1;
    ptrdiff_t height = (ptrdiff_t)copy->from.count[rows], down = copy->from.stride[rows];
    ptrdiff_t width = (ptrdiff_t)copy->from.count[columns], right = copy->from.stride[columns];
    for (ptrdiff_t top = 0; top < height; top += SQUARE_SIDE) {
        for (ptrdiff_t left = 0; left < width; left += SQUARE_SIDE) {
            size_t count = (size_t)(width - left < SQUARE_SIDE ? width - left : SQUARE_SIDE);
            for (ptrdiff_t row = top; row < height && row < top + SQUARE_SIDE; row++)
                copy_row(to + row * copy->to.stride[rows] + left * copy->to.stride[columns],
                         from + row * down + left * right, right, count, copy->from.cell_bytes);
        }
    }
}

static void copy_from_axis(const struct copy *copy, unsigned axis, const uint8_t *from, uint8_t *to)
{
    unsigned last = copy->from.rank - 1;
    if (axis == last && axis == copy->nearest) {
        copy_row(to, from, copy->from.stride[last], copy->from.count[last], copy->from.cell_bytes);
    } else if (axis == last) {
        copy_squares(copy, from, to);
    } else {
        ptrdiff_t count = axis == copy->nearest ? 1 : (ptrdiff_t)copy->from.count[axis];
        for (ptrdiff_t i = 0; i < count; i++)
            copy_from_axis(copy, axis + 1, from + i * copy->from.stride[axis],
                           to + i * copy->to.stride[axis]);
    }
}

void layout_pack(const struct layout *layout, const uint8_t *first, uint8_t *packed)
{
    if (shape_cells(layout->rank, layout->count) == 0)
        return;
    struct copy copy = {.from = simplified(layout)};
    if (copy.from.rank == 0) {
        memcpy(packed, first, copy.from.cell_bytes);
        return;
    }
    copy.to = layout_dense(copy.from.cell_bytes, copy.from.rank, copy.from.count, false);
    for (unsigned axis = 1; axis < copy.from.rank; axis++) {
        if (labs(copy.from.stride[axis]) <= labs(copy.from.stride[copy.nearest]))
            copy.nearest = axis;
    }
    copy_from_axis(&copy, 0, first, packed);
}

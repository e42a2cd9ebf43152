/* Cells in memory with any step between them on each axis, and packing them into C order. */
#ifndef SRUAR_TOOLS_LAYOUT_H
#define SRUAR_TOOLS_LAYOUT_H

#include <sruar.h>

struct layout {
    size_t cell_bytes;
    unsigned rank;
    uint64_t count[SRUAR_MAX_AXES];
    ptrdiff_t stride[SRUAR_MAX_AXES]; /* in bytes; may be negative */
};

uint64_t shape_cells(unsigned rank, const uint64_t *shape);

/* Cells without gaps, in C or Fortran order. */
struct layout layout_dense(size_t cell_bytes, unsigned rank, const uint64_t *count,
                           bool fortran_order);

/* The same cells seen with axis `from` at place `to`, and the others in their order. */
void layout_move_axis(struct layout *layout, unsigned from, unsigned to);

/* Whether the cells lie in C order already. */
bool layout_is_packed(const struct layout *layout);

/* Copies the cells to `packed` in C order. `first` is the cell with all indices 0. */
void layout_pack(const struct layout *layout, const uint8_t *first, uint8_t *packed);

#endif

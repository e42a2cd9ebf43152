/* Stepping through the rows of a word, and telling which of their cells lie in a leading cube. */
#ifndef SRU_CUBE_ROWS_H
#define SRU_CUBE_ROWS_H

#include "format/box.h"

/* A row of a cube of `side` cells on `axes` axes, which are at least one. */
struct cube_row {
    unsigned axes;
    uint32_t side;
    uint32_t depth; /* its greatest coordinate: the leading cubes of a greater side meet it */
    uint32_t site[MAX_AXES];
};

static inline struct cube_row cube_first_row(unsigned axes, uint32_t side)
{
    return (struct cube_row){.axes = axes, .side = side};
}

static inline bool cube_next_row(struct cube_row *row)
{
    bool more = false;
    row->depth = 0;
    for (unsigned axis = row->axes - 1; axis-- > 0;) {
        if (!more) {
            more = ++row->site[axis] < row->side;
            row->site[axis] = more ? row->site[axis] : 0;
        }
        row->depth = row->site[axis] > row->depth ? row->site[axis] : row->depth;
    }
    return more;
}

/* The place of the row's first cell in the C order of a word of side `k`. */
static inline size_t cube_row_start(const struct cube_row *row, uint32_t k)
{
    size_t start = 0;
    for (unsigned axis = 0; axis + 1 < row->axes; axis++)
        start = (start + row->site[axis]) * k;
    return start;
}

/* How many cells at the start of the row lie in the leading cube of `side`. */
static inline size_t cube_row_shared(const struct cube_row *row, uint32_t side)
{
    return row->depth < side ? side : 0;
}

#endif

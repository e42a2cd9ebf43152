/* The cells that the exact parser works on: those given in the open transaction, and the margin of
 * old ones that the next shell overlaps. */
#ifndef PARSE_HELD_CELLS_H
#define PARSE_HELD_CELLS_H

#include "parse/state.h"
#include "sru/rim.h"

struct slab {
    struct box box;
    uint8_t *cells;
};

/* All zero holds nothing. */
struct held_cells {
    struct box interior; /* the committed cells that are not held */
    struct rim margin;
    struct buffer slabs; /* struct slab */
    uint64_t slab_bytes;
};

void held_free(struct held_cells *held);

static inline size_t slab_count(const struct held_cells *held)
{
    return held->slabs.bytes / sizeof(struct slab);
}

static inline const struct slab *slab_at(const struct held_cells *held, size_t index)
{
    return (const struct slab *)(const void *)held->slabs.data + index;
}

/* Keeps a copy of `box`, which lies in `memory`, the box that `cells` holds. */
SRUAR_CHECK sruar_status held_add(struct array *array, struct held_cells *held,
                                  const struct box *box, const struct box *memory,
                                  const void *cells);

/* Makes `rim` the cells of `outer` without `inner`, which lies in it. Those that are not held are
 * decoded from the archive. */
SRUAR_CHECK sruar_status held_get(struct array *array, const struct held_cells *held,
                                  const struct box *outer, const struct box *inner,
                                  struct rim *rim);

#endif

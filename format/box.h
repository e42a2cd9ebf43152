/* Boxes of cells, and the arithmetic on them. */
#ifndef FORMAT_BOX_H
#define FORMAT_BOX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

enum { MAX_AXES = 16 };

/* The cells from `start` up to, but without, `end`. A box of no axes holds one cell. */
struct box {
    unsigned rank;
    uint64_t start[MAX_AXES];
    uint64_t end[MAX_AXES];
};

static inline uint64_t min_u64(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static inline uint64_t max_u64(uint64_t a, uint64_t b)
{
    return a > b ? a : b;
}

static inline uint64_t box_side(const struct box *box, unsigned axis)
{
    return box->end[axis] - box->start[axis];
}

struct box box_of_shape(unsigned rank, const uint64_t *shape);
/* A box that meets every other. */
struct box box_of_everything(unsigned rank);
/* The number of cells, or UINT64_MAX where that overflows. */
uint64_t box_cells(const struct box *box);
bool box_equal(const struct box *a, const struct box *b);
bool box_contains(const struct box *outer, const struct box *inner);
/* Whether the boxes share a cell. `common` may be NULL, or either of them. */
bool box_intersect(const struct box *a, const struct box *b, struct box *common);
/* Cuts the cells of `box` outside `hole` into disjoint boxes, and returns their number. */
unsigned box_subtract(const struct box *box, const struct box *hole,
                      struct box parts[2 * MAX_AXES]);

/* Steps `site` through `box` in C order; false once it has wrapped round to the start. */
bool box_next_site(const struct box *box, uint64_t *site);
/* The place of `site` in the C order of `box`. */
uint64_t box_index(const struct box *box, const uint64_t *site);

/* The tiles that a box of at least one cell touches, as a box of tile coordinates. */
struct box box_tile_range(const struct box *box, const uint64_t *tile);
/* The cells of the tile at `coordinates`. */
struct box box_of_tile(unsigned rank, const uint64_t *coordinates, const uint64_t *tile);

/* Whether the cells of `part` follow each other in memory that holds `box`. */
bool box_is_one_run(const struct box *part, const struct box *box);
/* Copies `part`, which lies in both boxes, between memory that holds each in C order. */
void box_copy(const struct box *part, size_t cell_bytes, const struct box *from_box,
              const void *from, const struct box *to_box, void *to);
/* Sets the cells of `part` to zero bytes in memory that holds `box`. */
void box_zero(const struct box *part, size_t cell_bytes, const struct box *box, void *cells);

#endif

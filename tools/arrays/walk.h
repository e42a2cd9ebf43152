/* Cuts a region into boxes that end on the tile grid and fit in memory, and goes through them in
 * C order. Boxes are counted in the region's own cells. */
#ifndef SRUAR_TOOLS_WALK_H
#define SRUAR_TOOLS_WALK_H

#include "arrays/region.h"

/* No box is larger, unless one tile is. Up to three are held at a time. */
#define MOST_BOX_BYTES ((uint64_t)48 << 20)

/* Shorter runs of a file cost more in calls than in copying. */
#define LONG_RUN_BYTES ((uint64_t)64 << 10)

struct walk {
    struct region region;
    uint64_t cell_bytes;
    uint64_t tile[SRUAR_MAX_AXES];
    uint64_t tiles[SRUAR_MAX_AXES];     /* the most that a box spans */
    uint64_t thickness[SRUAR_MAX_AXES]; /* where not 0, the most cells that it has */
    bool started;
    uint64_t at[SRUAR_MAX_AXES]; /* the present box */
    uint64_t count[SRUAR_MAX_AXES];
};

/* Plans boxes of about `tiles` tiles; larger ones where that gives runs of `run_bytes`. */
void walk_plan(struct walk *walk, const struct region *region, const uint64_t *tile,
               uint64_t cell_bytes, uint64_t tiles, uint64_t run_bytes);

/* Whether each box is one run, which follows that of the box before. */
bool walk_is_in_order(const struct walk *walk);

/* Makes it so, at the price of boxes that end inside tiles. */
void walk_force_order(struct walk *walk);

/* Moves to the first box, then to the next; false when there is none. */
bool walk_next(struct walk *walk);

/* The box's cells are runs of this many in C order of the region; run `index` starts at this cell.
 */
uint64_t walk_run_cells(const struct walk *walk);
uint64_t walk_run_start(const struct walk *walk, uint64_t index);

/* The smallest box of the array that holds the present box. */
void walk_bounds(const struct walk *walk, uint64_t *start, uint64_t *count);

#endif

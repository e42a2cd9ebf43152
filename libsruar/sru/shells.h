/* The geometry of the paper's parsing: shells of blocks, and the order of the blocks in them.
 *
 * A grid is a box whose coordinates count blocks of one side k, from the array's origin. */
#ifndef SRU_SHELLS_H
#define SRU_SHELLS_H

#include "format/box.h"

/* Successive shells of one k, parsed in one growth: the blocks of `outer` that are not in `inner`.
 * All three boxes start at the origin. */
struct run {
    uint32_t k;
    struct box stored; /* the cells that were in pieces before; each block reaches beyond them */
    struct box inner;  /* the grid of the whole blocks in `stored` */
    struct box outer;  /* a grid */
};

/* A run of no shells yet. */
struct run run_after(const struct box *stored, uint32_t k);

/* The grid that one more shell around `inner` gives. Axes with no room in `shape` stay as they
 * are; false if that leaves no block to parse. */
bool shell_around(const struct box *inner, uint32_t k, const struct box *shape, struct box *outer);

/* The cells that are in pieces once the run is. */
struct box run_extent(const struct run *run);

/* The blocks that meet a box of at least one cell. */
struct box grid_over(const struct box *cells, uint32_t k);
struct box cells_of_grid(const struct box *grid, uint32_t k);
struct box cells_of_block(unsigned rank, const uint64_t *site, uint32_t k);

/* Visits the blocks of a grid that lie outside `inner`: shell by shell, and within a shell in
 * lexicographic order. Both boxes must outlive the walk. */
struct shell_walk {
    const struct box *grid;
    const struct box *inner;
    uint64_t shell;
    uint64_t shells;
    unsigned last_axis; /* the last on which the shell has a face in the grid */
    bool started;
    uint64_t site[MAX_AXES];
};

struct shell_walk shell_walk_over(const struct box *grid, const struct box *inner);

/* Moves `site` to the next block, at first to the first; false when there is none. */
bool shell_walk_next(struct shell_walk *walk);

#endif

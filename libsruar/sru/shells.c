/* The geometry of the paper's parsing. */
#include "sru/shells.h"

struct run run_after(const struct box *stored, uint32_t k)
{
    struct run run = {.k = k, .stored = *stored, .inner = *stored};
    for (unsigned axis = 0; axis < stored->rank; axis++)
        run.inner.end[axis] /= k;
    run.outer = run.inner;
    return run;
}

bool shell_around(const struct box *inner, uint32_t k, const struct box *shape, struct box *outer)
{
    bool grown = false;
    *outer = *inner;
    for (unsigned axis = 0; axis < inner->rank; axis++) {
        if (inner->end[axis] < shape->end[axis] / k) {
            outer->end[axis]++;
            grown = true;
        }
    }
    return grown && box_cells(outer);
}

struct box run_extent(const struct run *run)
{
    struct box extent = run->stored;
    for (unsigned axis = 0; axis < extent.rank; axis++)
        extent.end[axis] = max_u64(extent.end[axis], run->outer.end[axis] * run->k);
    return extent;
}

struct box grid_over(const struct box *cells, uint32_t k)
{
    uint64_t sides[MAX_AXES];
    for (unsigned axis = 0; axis < MAX_AXES; axis++)
        sides[axis] = k;
    return box_tile_range(cells, sides);
}

struct box cells_of_grid(const struct box *grid, uint32_t k)
{
    struct box cells = *grid;
    for (unsigned axis = 0; axis < grid->rank; axis++) {
        cells.start[axis] *= k;
        cells.end[axis] *= k;
    }
    return cells;
}

struct box cells_of_block(unsigned rank, const uint64_t *site, uint32_t k)
{
    struct box cells = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++) {
        cells.start[axis] = site[axis] * k;
        cells.end[axis] = cells.start[axis] + k;
    }
    return cells;
}

/* A block's shell is the most by which any of its coordinates passes the end of `inner`. */
struct shell_walk shell_walk_over(const struct box *grid, const struct box *inner)
{
    struct shell_walk walk = {.grid = grid, .inner = inner};
    for (unsigned axis = 0; axis < grid->rank; axis++) {
        uint64_t edge = inner->end[axis];
        walk.shell = max_u64(walk.shell, max_u64(grid->start[axis], edge) - edge);
        walk.shells = max_u64(walk.shells, max_u64(grid->end[axis], edge) - edge);
    }
    if (!box_cells(grid))
        walk.shells = 0;
    return walk;
}

static uint64_t face_of(const struct shell_walk *walk, unsigned axis)
{
    return walk->inner->end[axis] + walk->shell;
}

/* Gives the axes from `first` on their least values that keep the site on the shell. */
static void rewind_from(struct shell_walk *walk, unsigned first)
{
    bool on_shell = false;
    for (unsigned axis = 0; axis < walk->grid->rank; axis++) {
        if (axis >= first)
            walk->site[axis] = axis == walk->last_axis && !on_shell ? face_of(walk, axis)
                                                                    : walk->grid->start[axis];
        on_shell |= walk->site[axis] == face_of(walk, axis);
    }
}

static bool step_within_shell(struct shell_walk *walk)
{
    for (unsigned axis = walk->grid->rank; axis-- > 0;) {
        if (walk->site[axis] < min_u64(walk->grid->end[axis] - 1, face_of(walk, axis))) {
            walk->site[axis]++;
            rewind_from(walk, axis + 1);
            return true;
        }
    }
    return false;
}

bool shell_walk_next(struct shell_walk *walk)
{
    if (walk->started) {
        if (step_within_shell(walk))
            return true;
        walk->shell++;
    }
    if (walk->shell >= walk->shells)
        return false;
    walk->started = true;
    for (unsigned axis = 0; axis < walk->grid->rank; axis++)
        if (face_of(walk, axis) < walk->grid->end[axis])
            walk->last_axis = axis;
    rewind_from(walk, 0);
    return true;
}

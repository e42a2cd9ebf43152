/* Plans and goes through the boxes in which an array is read or written. */
#include "arrays/walk.h"

#include "arrays/layout.h"

/* However small the tiles, smaller boxes would only add calls and pieces. */
#define LEAST_BOX_BYTES ((uint64_t)2 << 20)

static uint64_t smaller(uint64_t a, uint64_t b)
{
    return a < b ? a : b;
}

static uint64_t pace(const struct walk *walk, unsigned axis)
{
    int64_t step = walk->region.step[axis];
    return (uint64_t)(step < 0 ? -step : step);
}

static uint64_t position(const struct walk *walk, unsigned axis, uint64_t index)
{
    return walk->region.first[axis] + (uint64_t)walk->region.step[axis] * index;
}

static uint64_t tiles_spanned(const struct walk *walk, unsigned axis)
{
    uint64_t first = position(walk, axis, 0) / walk->tile[axis];
    uint64_t last = position(walk, axis, walk->region.count[axis] - 1) / walk->tile[axis];
    return (first < last ? last - first : first - last) + 1;
}

/* The longest that a box is on this axis, in the array's cells. */
static uint64_t box_side(const struct walk *walk, unsigned axis)
{
    if (pace(walk, axis) > walk->tile[axis])
        return 1;
    return smaller(walk->tiles[axis] * walk->tile[axis],
                   (walk->region.count[axis] - 1) * pace(walk, axis) + 1);
}

static uint64_t box_bytes(const struct walk *walk)
{
    uint64_t bytes = walk->cell_bytes;
    for (unsigned axis = 0; axis < walk->region.rank; axis++)
        bytes *= box_side(walk, axis);
    return bytes;
}

/* Whether a box has one cell on each axis before this one. */
static bool is_flat_before(const struct walk *walk, unsigned axis)
{
    while (axis > 0 && box_side(walk, axis - 1) == 1)
        axis--;
    return axis == 0;
}

/* The size of the fewest equal shares of `whole` that are each at most `most`, or 1. */
static uint64_t even_share(uint64_t whole, uint64_t most)
{
    uint64_t shares = most ? (whole - 1) / most + 1 : whole;
    return (whole - 1) / shares + 1;
}

void walk_plan(struct walk *walk, const struct region *region, const uint64_t *tile,
               uint64_t cell_bytes, uint64_t tiles, uint64_t run_bytes)
{
    *walk = (struct walk){.region = *region, .cell_bytes = cell_bytes};
    for (unsigned axis = 0; axis < region->rank; axis++) {
        walk->tile[axis] = tile[axis];
        walk->tiles[axis] = 1;
    }
    if (shape_cells(region->rank, region->count) == 0)
        return;
    uint64_t wanted = smaller(tiles * box_bytes(walk), MOST_BOX_BYTES), run = cell_bytes;
    wanted = wanted < LEAST_BOX_BYTES ? LEAST_BOX_BYTES : wanted;
    for (unsigned axis = region->rank; axis-- > 0; run *= region->count[axis]) {
        /* A box over several steps would have tiles decoded that the region leaves out. */
        if (pace(walk, axis) > tile[axis])
            continue;
        bool too_short = run * box_side(walk, axis) < run_bytes && !is_flat_before(walk, axis);
        uint64_t spanned = tiles_spanned(walk, axis);
        walk->tiles[axis] =
            even_share(spanned, (too_short ? MOST_BOX_BYTES : wanted) / box_bytes(walk));
        if (walk->tiles[axis] < spanned)
            return;
    }
}

bool walk_is_in_order(const struct walk *walk)
{
    if (shape_cells(walk->region.rank, walk->region.count) == 0)
        return true;
    for (unsigned axis = walk->region.rank; axis-- > 0;) {
        if (walk->tiles[axis] < tiles_spanned(walk, axis))
            return is_flat_before(walk, axis);
    }
    return true;
}

void walk_force_order(struct walk *walk)
{
    uint64_t slice_bytes = walk->cell_bytes;
    for (unsigned axis = walk->region.rank; axis-- > 0; slice_bytes *= walk->region.count[axis]) {
        uint64_t room = MOST_BOX_BYTES / slice_bytes, tile = walk->tile[axis];
        if (room >= walk->region.count[axis]) {
            walk->tiles[axis] = tiles_spanned(walk, axis);
        } else if (room >= tile) {
            walk->tiles[axis] = room / tile;
        } else {
            walk->tiles[axis] = 1;
            walk->thickness[axis] = even_share(tile, room);
        }
    }
}

/* The cells that a box has on this axis, from where the walk stands. */
static uint64_t measure(const struct walk *walk, unsigned axis)
{
    uint64_t tile = walk->tile[axis], inside = position(walk, axis, walk->at[axis]) % tile;
    uint64_t behind = walk->region.step[axis] < 0 ? tile - 1 - inside : inside;
    uint64_t count = (walk->tiles[axis] * tile - behind - 1) / pace(walk, axis) + 1;
    if (walk->thickness[axis])
        count = smaller(count, walk->thickness[axis]);
    return smaller(count, walk->region.count[axis] - walk->at[axis]);
}

static bool advance(struct walk *walk)
{
    for (unsigned axis = walk->region.rank; axis-- > 0; walk->at[axis] = 0) {
        walk->at[axis] += walk->count[axis];
        if (walk->at[axis] < walk->region.count[axis])
            return true;
    }
    return false;
}

bool walk_next(struct walk *walk)
{
    if (walk->started ? !advance(walk) : shape_cells(walk->region.rank, walk->region.count) == 0)
        return false;
    walk->started = true;
    for (unsigned axis = 0; axis < walk->region.rank; axis++)
        walk->count[axis] = measure(walk, axis);
    return true;
}

uint64_t walk_run_cells(const struct walk *walk)
{
    uint64_t cells = 1;
    for (unsigned axis = walk->region.rank; axis-- > 0;) {
        cells *= walk->count[axis];
        if (walk->count[axis] < walk->region.count[axis])
            break;
    }
    return cells;
}

uint64_t walk_run_start(const struct walk *walk, uint64_t index)
{
    uint64_t in_box = index * walk_run_cells(walk), start = 0, stride = 1;
    for (unsigned axis = walk->region.rank; axis-- > 0; stride *= walk->region.count[axis]) {
        start += (walk->at[axis] + in_box % walk->count[axis]) * stride;
        in_box /= walk->count[axis];
    }
    return start;
}

void walk_bounds(const struct walk *walk, uint64_t *start, uint64_t *count)
{
    for (unsigned axis = 0; axis < walk->region.rank; axis++) {
        uint64_t last = walk->at[axis] + walk->count[axis] - 1;
        start[axis] = smaller(position(walk, axis, walk->at[axis]), position(walk, axis, last));
        count[axis] = (walk->count[axis] - 1) * pace(walk, axis) + 1;
    }
}

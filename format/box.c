/* Boxes of cells, and the arithmetic on them. */
#include "format/box.h"

#include <string.h>

struct box box_of_shape(unsigned rank, const uint64_t *shape)
{
    struct box box = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++)
        box.end[axis] = shape[axis];
    return box;
}

struct box box_of_everything(unsigned rank)
{
    struct box box = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++)
        box.end[axis] = UINT64_MAX;
    return box;
}

uint64_t box_cells(const struct box *box)
{
    uint64_t cells = 1;
    bool overflow = false;
    for (unsigned axis = 0; axis < box->rank; axis++) {
        if (box->end[axis] <= box->start[axis])
            return 0;
        overflow |= __builtin_mul_overflow(cells, box_side(box, axis), &cells);
    }
    return overflow ? UINT64_MAX : cells;
}

bool box_contains(const struct box *outer, const struct box *inner)
{
    for (unsigned axis = 0; axis < outer->rank; axis++)
        if (inner->start[axis] < outer->start[axis] || inner->end[axis] > outer->end[axis])
            return false;
    return true;
}

bool box_equal(const struct box *a, const struct box *b)
{
    return box_contains(a, b) && box_contains(b, a);
}

bool box_intersect(const struct box *a, const struct box *b, struct box *common)
{
    bool shared = true;
    unsigned rank = a->rank;
    for (unsigned axis = 0; axis < rank; axis++) {
        uint64_t start = max_u64(a->start[axis], b->start[axis]);
        uint64_t end = max_u64(start, min_u64(a->end[axis], b->end[axis]));
        shared &= start < end;
        if (common) {
            common->start[axis] = start;
            common->end[axis] = end;
        }
    }
    if (common)
        common->rank = rank;
    return shared;
}

unsigned box_subtract(const struct box *box, const struct box *hole, struct box parts[2 * MAX_AXES])
{
    if (!box_cells(box))
        return 0;
    struct box rest = *box;
    if (!box_intersect(&rest, hole, NULL)) {
        parts[0] = rest;
        return 1;
    }
    unsigned count = 0;
    for (unsigned axis = 0; axis < rest.rank; axis++) {
        if (rest.start[axis] < hole->start[axis]) {
            parts[count] = rest;
            parts[count++].end[axis] = rest.start[axis] = hole->start[axis];
        }
        if (rest.end[axis] > hole->end[axis]) {
            parts[count] = rest;
            parts[count++].start[axis] = rest.end[axis] = hole->end[axis];
        }
    }
    return count;
}

static bool next_site_in_first_axes(const struct box *box, unsigned axes, uint64_t *site)
{
    for (unsigned axis = axes; axis-- > 0;) {
        if (++site[axis] < box->end[axis])
            return true;
        site[axis] = box->start[axis];
    }
    return false;
}

bool box_next_site(const struct box *box, uint64_t *site)
{
    return next_site_in_first_axes(box, box->rank, site);
}

uint64_t box_index(const struct box *box, const uint64_t *site)
{
    uint64_t index = 0;
    for (unsigned axis = 0; axis < box->rank; axis++)
        index = index * box_side(box, axis) + site[axis] - box->start[axis];
    return index;
}

struct box box_tile_range(const struct box *box, const uint64_t *tile)
{
    struct box range = {.rank = box->rank};
    for (unsigned axis = 0; axis < box->rank; axis++) {
        range.start[axis] = box->start[axis] / tile[axis];
        range.end[axis] = (box->end[axis] - 1) / tile[axis] + 1;
    }
    return range;
}

struct box box_of_tile(unsigned rank, const uint64_t *coordinates, const uint64_t *tile)
{
    struct box box = {.rank = rank};
    for (unsigned axis = 0; axis < rank; axis++) {
        box.start[axis] = coordinates[axis] * tile[axis];
        box.end[axis] = box.start[axis] + tile[axis];
    }
    return box;
}

/* Finds the longest runs of `part` that are contiguous in both boxes. Returns how many leading
 * axes are left to step through. */
static unsigned find_runs(const struct box *part, const struct box *a, const struct box *b,
                          size_t *run_cells)
{
    unsigned axes = part->rank;
    *run_cells = 1;
    while (axes > 0) {
        uint64_t side = box_side(part, --axes);
        *run_cells *= side;
        if (side != box_side(a, axes) || side != box_side(b, axes))
            break;
    }
    return axes;
}

bool box_is_one_run(const struct box *part, const struct box *box)
{
    size_t run_cells;
    (void)find_runs(part, box, box, &run_cells);
    return run_cells == box_cells(part);
}

void box_copy(const struct box *part, size_t cell_bytes, const struct box *from_box,
              const void *from, const struct box *to_box, void *to)
{
    if (!box_cells(part))
        return;
    size_t run_cells;
    unsigned axes = find_runs(part, from_box, to_box, &run_cells);
    /* The innermost stepped axis gets a loop of its own, with plain strides. */
    uint64_t runs = axes ? box_side(part, --axes) : 1;
    size_t from_stride = cell_bytes;
    size_t to_stride = cell_bytes;
    for (unsigned axis = axes + 1; axis < part->rank; axis++) {
        from_stride *= box_side(from_box, axis);
        to_stride *= box_side(to_box, axis);
    }
    uint64_t site[MAX_AXES];
    memcpy(site, part->start, sizeof site);
    do {
        const uint8_t *source = (const uint8_t *)from + box_index(from_box, site) * cell_bytes;
        uint8_t *target = (uint8_t *)to + box_index(to_box, site) * cell_bytes;
        for (uint64_t run = 0; run < runs; run++)
            memcpy(target + run * to_stride, source + run * from_stride, run_cells * cell_bytes);
    } while (next_site_in_first_axes(part, axes, site));
}

void box_zero(const struct box *part, size_t cell_bytes, const struct box *box, void *cells)
{
    if (!box_cells(part))
        return;
    size_t run_cells;
    unsigned axes = find_runs(part, box, box, &run_cells);
    uint64_t site[MAX_AXES];
    memcpy(site, part->start, sizeof site);
    do
        memset((uint8_t *)cells + box_index(box, site) * cell_bytes, 0, run_cells * cell_bytes);
    while (next_site_in_first_axes(part, axes, site));
}

/* Choosing a new array's plane and tile from its first shape. */
#include "array/tiling.h"

enum {
    TILE_CELLS = 1 << 21,
    TILE_BYTES = 1 << 24,
    /* Streams go through one layer of tiles along axis 0 at a time, which must fit in memory. */
    LAYER_BYTES = 48 << 20,
    /* A plane costs up to half as much again with none before it, so tiles are this deep if they
     * can be, and otherwise wider. */
    GOOD_DEPTH = 32,
    LEAST_SIDE = 256,
    MOST_SIDE = 1024,
    BLOCK_SIDE = 16,
    MOST_CHANNELS = 4,
    ENDLESS = 1 << 30
};

/* Whether `axis` holds channels or bands of the plane that the two axes before it span. */
static bool is_short(const uint64_t *shape, unsigned axis, unsigned growth_axis)
{
    bool channels = shape[axis] <= MOST_CHANNELS;
    for (unsigned other = axis - 2; other < axis; other++) {
        bool longer = channels ? shape[other] > MOST_CHANNELS || other == growth_axis
                               : shape[other] / 8 >= shape[axis];
        if (!longer && shape[axis] != 1)
            return false;
    }
    return true;
}

void choose_plane(struct definition *definition, const uint64_t *shape, unsigned growth_axis)
{
    definition->row_axis = NO_AXIS;
    definition->column_axis = definition->rank ? 0 : NO_AXIS;
    if (definition->rank < 2)
        return;
    unsigned column = definition->rank - 1;
    while (column >= 2 && is_short(shape, column, growth_axis))
        column--;
    unsigned row = column - 1;
    while (row > 0 && shape[row] == 1 && row != growth_axis)
        row--;
    definition->row_axis = row;
    definition->column_axis = column;
}

static uint64_t divide_up(uint64_t total, uint64_t part)
{
    return (total + part - 1) / part;
}

/* A side near `wanted` that cuts `length` into equal parts, in whole multiples of `unit`. */
static uint64_t even_side(uint64_t length, uint64_t wanted, uint64_t unit)
{
    if (length >= ENDLESS)
        return wanted > unit ? wanted / unit * unit : wanted;
    uint64_t parts = max_u64((length + wanted / 2) / wanted, 1);
    return divide_up(divide_up(length, parts), unit) * unit;
}

struct room {
    uint64_t cells;
    uint64_t length[MAX_AXES]; /* as expected in time: the growth axis is endless */
    uint64_t first_axis_most;
};

static bool is_stacking(const struct definition *definition, unsigned axis)
{
    return axis != definition->row_axis && axis != definition->column_axis;
}

static uint64_t depth_on_offer(const struct definition *definition, const struct room *room)
{
    uint64_t depth = 1;
    for (unsigned axis = 0; axis < definition->rank; axis++) {
        uint64_t length = min_u64(room->length[axis], axis ? GOOD_DEPTH : room->first_axis_most);
        if (is_stacking(definition, axis))
            depth = min_u64(depth * length, GOOD_DEPTH);
    }
    return depth;
}

static void choose_plane_sides(struct definition *definition, const uint64_t *shape,
                               const struct room *room)
{
    unsigned row = definition->row_axis;
    unsigned column = definition->column_axis;
    uint64_t depth = depth_on_offer(definition, room);
    uint64_t side = MOST_SIDE;
    while (side > BLOCK_SIDE && side * side * depth > 2 * room->cells)
        side /= 2;
    /* A small, squarish plane with nothing stacked on it may well grow both ways. */
    if (definition->rank == 2 && max_u64(shape[row], shape[column]) <= side &&
        shape[row] * 4 >= shape[column] && shape[column] * 4 >= shape[row] && shape[row] > 1) {
        definition->tile[row] = definition->tile[column] = side;
        return;
    }
    /* Where the plane is narrow one way, the tile is longer the other way. */
    uint64_t width = even_side(room->length[column], side, BLOCK_SIDE);
    uint64_t height = depth < GOOD_DEPTH || width < LEAST_SIDE / 4 ? side * side / width : side;
    height = even_side(room->length[row], max_u64(height, side), BLOCK_SIDE);
    if (row == 0 && height > room->first_axis_most)
        height = even_side(ENDLESS, room->first_axis_most, BLOCK_SIDE);
    if (height < side / 4)
        width = even_side(room->length[column], side * side / height, BLOCK_SIDE);
    definition->tile[row] = height;
    definition->tile[column] = width;
}

static void choose_depths(struct definition *definition, const struct room *room)
{
    uint64_t area =
        definition->tile[definition->row_axis] * definition->tile[definition->column_axis];
    uint64_t planes = max_u64(room->cells / area, depth_on_offer(definition, room));
    for (unsigned axis = definition->rank; axis-- > 0;) {
        if (!is_stacking(definition, axis))
            continue;
        /* Leave a few steps to the slower axes, unless this one holds channels. */
        bool more = axis > 0 && is_stacking(definition, 0) && room->length[axis] > MOST_CHANNELS;
        uint64_t wanted = max_u64(more ? planes / 4 : planes, 1);
        uint64_t depth = room->length[axis] >= ENDLESS
                             ? even_side(ENDLESS, wanted, 8)
                             : even_side(room->length[axis], max_u64(wanted, MOST_CHANNELS), 1);
        definition->tile[axis] = axis ? depth : min_u64(depth, room->first_axis_most);
        planes = max_u64(planes / max_u64(definition->tile[axis], 1), 1);
    }
}

static void shrink_to_limits(struct definition *definition)
{
    for (;;) {
        struct box tile = box_of_shape(definition->rank, definition->tile);
        uint64_t cells = box_cells(&tile);
        if (cells <= MAX_TILE_CELLS / 4 && cells * definition->type.bytes <= MAX_TILE_BYTES / 2)
            return;
        unsigned longest = 0;
        for (unsigned axis = 1; axis < definition->rank; axis++)
            if (definition->tile[axis] > definition->tile[longest])
                longest = axis;
        definition->tile[longest] = divide_up(definition->tile[longest], 2);
    }
}

void choose_tile(struct definition *definition, const uint64_t *shape, unsigned growth_axis)
{
    uint64_t cell_bytes = definition->type.bytes;
    struct room room = {.cells = min_u64(TILE_CELLS, TILE_BYTES / cell_bytes)};
    uint64_t frame_bytes = cell_bytes;
    for (unsigned axis = 0; axis < definition->rank; axis++) {
        room.length[axis] = axis == growth_axis ? ENDLESS : max_u64(shape[axis], 1);
        frame_bytes *= axis ? max_u64(shape[axis], 1) : 1;
    }
    room.first_axis_most = max_u64(LAYER_BYTES / frame_bytes, 1);
    if (definition->profile == PROFILE_EXACT || definition->rank < 2) {
        /* Shells grow on all axes alike, so these tiles are cubes of about a million cells. */
        for (unsigned axis = 0; axis < definition->rank; axis++)
            definition->tile[axis] = UINT64_C(1)
                                     << ((definition->rank == 1 ? 20 : 21) / definition->rank);
    } else {
        choose_plane_sides(definition, shape, &room);
        choose_depths(definition, &room);
    }
    shrink_to_limits(definition);
}

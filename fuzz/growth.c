/* An array that grows as a fuzzer chooses, beside a plain copy of its cells. */
#include "growth.h"

#include <string.h>
#include <unistd.h>

enum { MAX_RANK = 4, MAX_SIDE = 80, MOST_CELLS = 8000 };

static const char *const types[] = {"bool", "u1", "i2", "u4",    "i8", "f2",
                                    "f4",   "f8", "c8", "M8[s]", "S3", "U2"};

static void *cells_of(const struct growth *growth, const struct box *box, uint64_t *count)
{
    for (unsigned axis = 0; axis < box->rank; axis++)
        count[axis] = box_side(box, axis);
    void *cells = malloc(max_u64(1, box_cells(box) * growth->type.bytes));
    require(cells);
    if (box_cells(box))
        box_copy(box, growth->type.bytes, &growth->room, growth->cells, box, cells);
    return cells;
}

static sruar_status write_box(struct growth *growth, sruar_archive *archive, const struct box *box)
{
    uint64_t count[MAX_AXES] = {0};
    void *cells = cells_of(growth, box, count);
    sruar_status status = sruar_write(archive, "a", box->start, count, cells);
    free(cells);
    return status;
}

void growth_start(struct growth *growth, struct cursor *in, const char *path)
{
    *growth = (struct growth){.path = path};
    unlink(scratch_sidecar());
    require(!sruar_type_parse(types[choose(in, sizeof types / sizeof *types)], &growth->type));
    unsigned rank = growth->shape.rank = growth->room.rank = (unsigned)choose(in, MAX_RANK + 1);
    uint64_t tile[MAX_RANK];
    size_t cells = 1;
    for (unsigned axis = rank; axis-- > 0;) {
        size_t side = 1 + choose(in, min_u64(MAX_SIDE, MOST_CELLS / cells));
        growth->room.end[axis] = side;
        growth->shape.end[axis] = side - choose(in, side + 1);
        tile[axis] = side / 4 + 1 + choose(in, side);
        cells *= side;
    }
    growth->cells = calloc(cells, growth->type.bytes);
    require(growth->cells);
    choose_cells(in, growth->type.bytes, cells, growth->cells);
    sruar_array_options options = {.size = sizeof options};
    options.profile = rank ? choose(in, 2) : SRUAR_BOUNDED;
    options.level = choose(in, SRUAR_LEVEL_BEST + 1);
    options.phi_denominator = 100;
    options.phi_numerator = 1 + (uint32_t)choose(in, 99);
    options.block = options.profile == SRUAR_EXACT ? (uint32_t)choose(in, 4) : 0;
    options.tile = choose(in, 2) ? tile : NULL;
    sruar_archive *archive = memory_open(&growth->file, path, SRUAR_CREATE);
    require(archive && !sruar_begin(archive));
    require(!sruar_create_array(archive, "a", &growth->type, rank, growth->shape.end, &options));
    require(!write_box(growth, archive, &growth->shape) && !sruar_commit(archive, NULL));
    sruar_free(archive);
}

/* The new cells are given with the old ones, as `append --grow` does, or alone in boxes. */
static sruar_status grow(struct growth *growth, struct cursor *in, sruar_archive *archive,
                         struct box *shape)
{
    struct box old = *shape;
    size_t axes = choose(in, 1 << MAX_RANK);
    for (unsigned axis = 0; axis < old.rank; axis++)
        if (axes >> axis & 1)
            shape->end[axis] += choose(in, growth->room.end[axis] - old.end[axis] + 1);
    struct box parts[2 * MAX_AXES] = {*shape};
    bool old_is_committed = box_equal(&old, &growth->shape);
    bool with_old = !box_cells(&old) || (old_is_committed && choose(in, 4) == 1);
    unsigned count = with_old ? 1 : box_subtract(shape, &old, parts);
    sruar_status status = sruar_grow(archive, "a", shape->end);
    while (!status && count > 0)
        status = write_box(growth, archive, &parts[--count]);
    return status;
}

sruar_status growth_step(struct growth *growth, struct cursor *in)
{
    sruar_archive *archive = memory_open(&growth->file, growth->path, SRUAR_WRITE);
    require(archive);
    struct box shape = growth->shape;
    sruar_status status = sruar_begin(archive);
    for (size_t growths = 1 + choose(in, 2); !status && growths > 0; growths--)
        status = grow(growth, in, archive, &shape);
    if (!status && choose(in, 8) == 1)
        status = sruar_protect(archive, NULL);
    if (!status)
        status = sruar_commit(archive, NULL);
    if (!status)
        growth->shape = shape;
    sruar_free(archive);
    return status;
}

bool growth_reads_back(struct growth *growth, const struct box *region)
{
    uint64_t count[MAX_AXES] = {0};
    size_t bytes = box_cells(region) * growth->type.bytes;
    void *expected = cells_of(growth, region, count);
    void *cells = malloc(max_u64(1, bytes));
    sruar_archive *archive = memory_open(&growth->file, growth->path, SRUAR_READ);
    require(cells && archive);
    bool same =
        !sruar_read(archive, "a", region->start, count, cells) && !memcmp(cells, expected, bytes);
    sruar_free(archive);
    free(cells);
    free(expected);
    return same;
}

void growth_free(struct growth *growth)
{
    buffer_free(&growth->file);
    free(growth->cells);
}

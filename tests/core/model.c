/* Random types, shapes, tiles, growths and regions against a plain model in memory. */
#include "support.h"

#include "format/box.h"

#include <unistd.h>

enum { CASES = 300, MOST_COMMITS = 6, MOST_CELLS = 60000 };

/* The model holds the array at its final size; each commit shows a corner of it. */
struct model {
    uint64_t seed;
    sruar_type type;
    struct box whole;
    uint8_t *cells;
    unsigned commits;
    struct box shown[MOST_COMMITS];
};

/* Noise, few values, a slope, or long runs: one for each literal model, and for pointers. */
static void fill(struct model *model)
{
    uint64_t style = random_below(&model->seed, 4);
    uint64_t value = 0;
    size_t bytes = model->type.bytes;
    for (uint64_t i = 0; i < box_cells(&model->whole); i++) {
        if (style == 0 || (style == 3 && !random_below(&model->seed, 3000)))
            value = random_below(&model->seed, UINT64_MAX) * UINT64_C(0x9e3779b97f4a7c15);
        else if (style == 1)
            value = random_below(&model->seed, 3) * UINT64_C(0x7ff8000080000001);
        else if (style == 2)
            value += random_below(&model->seed, 5) - 2;
        for (size_t byte = 0; byte < bytes; byte++)
            model->cells[i * bytes + byte] = (uint8_t)(value >> byte % 8 * 8);
    }
}

static void invent(struct model *model)
{
    static const char *const types[] = {
        "bool",      "int8",       "uint8",          "int16",          "uint16",  "int32",
        "uint32",    "int64",      "uint64",         "float16",        "float32", "float64",
        "complex64", "complex128", "datetime64[ns]", "timedelta64[s]", "S5",      "U3"};
    model->type = type_named(types[random_below(&model->seed, sizeof types / sizeof *types)]);
    unsigned rank = (unsigned)random_below(&model->seed, random_below(&model->seed, 4) ? 5 : 10);
    model->whole = (struct box){.rank = rank};
    uint64_t room = MOST_CELLS;
    for (unsigned axis = rank; axis-- > 0;) {
        uint64_t most = min_u64(room, rank > 4 ? 5 : rank == 1 ? 3000 : 90);
        model->whole.end[axis] =
            random_below(&model->seed, 30) ? 1 + random_below(&model->seed, most) : 0;
        room /= max_u64(model->whole.end[axis], 1);
    }
    model->cells = allocate(box_cells(&model->whole) * model->type.bytes);
    fill(model);
    model->commits = 1 + (unsigned)random_below(&model->seed, MOST_COMMITS);
    struct box box = model->whole;
    unsigned favourite = (unsigned)random_below(&model->seed, rank);
    for (unsigned commit = model->commits; commit-- > 0;) {
        model->shown[commit] = box;
        for (unsigned axis = 0; axis < rank; axis++)
            if (axis == favourite || !random_below(&model->seed, 6))
                box.end[axis] -=
                    random_below(&model->seed, box.end[axis] / 2 + 2) % (box.end[axis] + 1);
    }
}

static uint8_t *cells_of(const struct model *model, const struct box *box, uint64_t *count)
{
    uint8_t *cells = allocate(box_cells(box) * model->type.bytes);
    box_copy(box, model->type.bytes, &model->whole, model->cells, box, cells);
    for (unsigned axis = 0; axis < box->rank; axis++)
        count[axis] = box_side(box, axis);
    return cells;
}

static void write_in_any_order(sruar_archive *archive, struct model *model, const struct box *box)
{
    if (box->rank && random_below(&model->seed, 3) == 0) {
        unsigned axis = (unsigned)random_below(&model->seed, box->rank);
        struct box halves[2] = {*box, *box};
        halves[0].end[axis] = halves[1].start[axis] =
            box->start[axis] + random_below(&model->seed, box_side(box, axis) + 1);
        uint64_t first = random_below(&model->seed, 2);
        write_in_any_order(archive, model, &halves[first]);
        write_in_any_order(archive, model, &halves[1 - first]);
        return;
    }
    uint64_t count[MAX_AXES];
    uint8_t *cells = cells_of(model, box, count);
    OK(archive, sruar_write(archive, "a", box->start, count, cells));
    free(cells);
}

static void create(sruar_archive *archive, struct model *model)
{
    const struct box *box = &model->shown[0];
    uint64_t tile[MAX_AXES];
    for (unsigned axis = 0; axis < box->rank; axis++)
        tile[axis] =
            1 + model->whole.end[axis] / 6 + random_below(&model->seed, model->whole.end[axis]);
    sruar_array_options options = {.size = sizeof options};
    options.profile = random_below(&model->seed, 4) ? SRUAR_BOUNDED : SRUAR_EXACT;
    options.level = (sruar_level)random_below(&model->seed, 3);
    options.growth_axis = (unsigned)random_below(&model->seed, box->rank);
    options.tile = random_below(&model->seed, 3) ? tile : NULL;
    OK(archive, sruar_create_array(archive, "a", &model->type, box->rank, box->end, &options));
    write_in_any_order(archive, model, box);
}

static void grow(sruar_archive *archive, struct model *model, unsigned commit)
{
    const struct box *box = &model->shown[commit];
    OK(archive, sruar_grow(archive, "a", box->end));
    struct box parts[2 * MAX_AXES] = {*box};
    bool with_old_cells = random_below(&model->seed, 3) == 0;
    unsigned count = with_old_cells ? 1 : box_subtract(box, &model->shown[commit - 1], parts);
    for (unsigned i = 0; i < count; i++)
        write_in_any_order(archive, model, &parts[i]);
}

static void write_history(struct model *model)
{
    size_t old_bytes = 0;
    uint8_t *old = allocate(0);
    sruar_archive *archive = NULL;
    for (unsigned commit = 0; commit < model->commits; commit++) {
        if (!archive || random_below(&model->seed, 2)) {
            sruar_free(archive);
            archive = open_with(
                "a.sru",
                (sruar_open_options){.mode = commit ? SRUAR_WRITE : SRUAR_REPLACE,
                                     .threads = 1 + (unsigned)random_below(&model->seed, 3)});
        }
        if (random_below(&model->seed, 4) == 0)
            unlink("a.sru.idx");
        OK(archive, sruar_begin(archive));
        if (commit)
            grow(archive, model, commit);
        else
            create(archive, model);
        OK(archive, sruar_commit(archive, NULL));
        size_t bytes;
        uint8_t *now = read_file("a.sru", &bytes);
        assert_true(bytes > old_bytes);
        assert_memory_equal(now, old, old_bytes);
        free(old);
        old = now;
        old_bytes = bytes;
    }
    free(old);
    sruar_free(archive);
}

static void check_commit(struct model *model, unsigned commit)
{
    sruar_archive *archive = open_with(
        "a.sru", (sruar_open_options){.commit = commit + 1,
                                      .cache_bytes = random_below(&model->seed, 3) * 20000});
    const sruar_array_info *info;
    OK(archive, sruar_find_array(archive, "a", &info));
    assert_memory_equal(info->shape, model->shown[commit].end, info->rank * sizeof *info->shape);
    for (unsigned round = 0; round < 4; round++) {
        struct box region = model->shown[commit];
        for (unsigned axis = 0; round && axis < region.rank; axis++) {
            region.start[axis] = random_below(&model->seed, region.end[axis]);
            region.end[axis] -= random_below(&model->seed, box_side(&region, axis));
        }
        uint64_t count[MAX_AXES];
        size_t bytes = box_cells(&region) * model->type.bytes;
        uint8_t *expected = cells_of(model, &region, count);
        uint8_t *found = allocate(bytes);
        OK(archive, sruar_read(archive, "a", region.start, count, found));
        assert_memory_equal(found, expected, bytes);
        free(expected);
        free(found);
    }
    sruar_free(archive);
}

static void every_commit_reads_as_the_model(void **state)
{
    (void)state;
    for (uint64_t seed = 1; seed <= CASES; seed++) {
        struct model model = {.seed = seed * UINT64_C(0x9e3779b97f4a7c15)};
        invent(&model);
        write_history(&model);
        for (unsigned commit = 0; commit < model.commits; commit++)
            check_commit(&model, commit);
        free(model.cells);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {SCRATCH_TEST(every_commit_reads_as_the_model)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

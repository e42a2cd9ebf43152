/* Offsets and coordinates round 2^31 and 2^32, and the tiles chosen for shapes of any size. */
#include "support.h"

#include "array/tiling.h"
#include "format/entry.h"
#include "format/piece.h"

static const uint64_t edges[] = {(UINT64_C(1) << 31) - 1, UINT64_C(1) << 31,
                                 (UINT64_C(1) << 32) - 1, UINT64_C(1) << 32,
                                 (UINT64_C(1) << 61) + 1};

static void rows_and_references_keep_wide_values(void **state)
{
    (void)state;
    for (size_t i = 0; i < sizeof edges / sizeof *edges; i++) {
        uint64_t edge = edges[i];
        struct piece piece = {{edge, 77}, {2, {edge, 5}, {edge + 3, edge}}, 0, edge, 0};
        struct twin twin = {{{edge, 9}, {edge + (UINT64_C(1) << 33), 7}}};
        struct piece found = {.box.rank = 2};
        struct buffer out = {0};
        piece_row_put(&out, &found, &piece);
        put_twin(&out, &twin);
        struct cursor in = cursor_over(out.data, out.bytes);
        assert_true(piece_row_next(&in, &found));
        assert_true(box_equal(&found.box, &piece.box));
        assert_int_equal(found.ref.offset, edge);
        assert_int_equal(found.words, edge);
        struct twin taken = take_twin(&in);
        assert_int_equal(taken.copy[1].offset, twin.copy[1].offset);
        assert_int_equal(taken.copy[1].bytes, 7);
        assert_true(cursor_done(&in));
        buffer_free(&out);
    }
}

static void an_array_of_more_than_2_to_the_32_cells_reads_back(void **state)
{
    (void)state;
    enum { SIDE = 4096, PLANE = SIDE * SIDE, PLANES = 257 };
    sruar_archive *archive = open_as("a.sru", SRUAR_CREATE);
    sruar_type type = type_named("uint8");
    uint64_t shape[3] = {0, SIDE, SIDE};
    sruar_array_options options = {.size = sizeof options, .tile = (uint64_t[]){1, 1024, 1024}};
    uint8_t *plane = allocate(PLANE);
    OK(archive, sruar_begin(archive));
    OK(archive, sruar_create_array(archive, "a", &type, 3, shape, &options));
    for (unsigned number = 0; number < PLANES; number++) {
        plane[PLANE - 1] = (uint8_t)(number % 251 + 1);
        OK(archive, sruar_append(archive, "a", 0, 1, plane));
    }
    OK(archive, sruar_commit(archive, NULL));
    assert_int_equal(sruar_get_stats(archive)->cells_encoded, (uint64_t)PLANES * PLANE);
    OK(archive, sruar_read(archive, "a", (uint64_t[]){0, SIDE - 1, SIDE - 1},
                           (uint64_t[]){PLANES, 1, 1}, plane));
    for (unsigned number = 0; number < PLANES; number++)
        assert_int_equal(plane[number], number % 251 + 1);
    free(plane);
    sruar_free(archive);
}

static struct definition chosen_for(unsigned rank, const uint64_t *shape, uint32_t cell_bytes,
                                    unsigned growth_axis)
{
    struct definition definition = {.type = {CELL_BYTES, cell_bytes, ""},
                                    .rank = rank,
                                    .phi_numerator = 1,
                                    .phi_denominator = 2};
    choose_plane(&definition, shape, growth_axis);
    choose_tile(&definition, shape, growth_axis);
    return definition;
}

static void any_shape_gets_a_valid_tile(void **state)
{
    (void)state;
    uint64_t seed = 1;
    for (unsigned round = 0; round < 200000; round++) {
        unsigned rank = (unsigned)random_below(&seed, round % 2 ? 5 : MAX_AXES + 1);
        uint64_t shape[MAX_AXES];
        for (unsigned axis = 0; axis < rank; axis++)
            shape[axis] =
                random_below(&seed, UINT64_C(2) << random_below(&seed, min_u64(44 / rank, 39)));
        uint32_t cell_bytes = 1U << random_below(&seed, round % 3 ? 4 : 17);
        struct definition definition =
            chosen_for(rank, shape, cell_bytes, (unsigned)random_below(&seed, rank));
        assert_int_equal(definition_check(&definition), FORMAT_OK);
    }
}

static void planes_are_the_last_two_long_axes(void **state)
{
    (void)state;
    const struct {
        unsigned rank;
        uint64_t shape[4];
        unsigned row_axis;
        unsigned column_axis;
    } cases[] = {
        {3, {1, 600, 800}, 1, 2},  {3, {600, 800, 3}, 0, 1}, {4, {1, 600, 800, 4}, 1, 2},
        {3, {600, 800, 12}, 0, 1}, {3, {900, 30, 50}, 1, 2}, {4, {9, 600, 1, 800}, 1, 3},
    };
    for (size_t i = 0; i < sizeof cases / sizeof *cases; i++) {
        struct definition definition = chosen_for(cases[i].rank, cases[i].shape, 2, 0);
        assert_int_equal(definition.row_axis, cases[i].row_axis);
        assert_int_equal(definition.column_axis, cases[i].column_axis);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(rows_and_references_keep_wide_values),
        SCRATCH_TEST(an_array_of_more_than_2_to_the_32_cells_reads_back),
        cmocka_unit_test(any_shape_gets_a_valid_tile),
        cmocka_unit_test(planes_are_the_last_two_long_axes),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* A file comes back byte for byte at every length where its storage changes, and whatever the
 * caller claims about the cells in it. */
#include <string.h>

#include "support.h"

/* Returns the cells that were coded. Adding the file under a second name must code none. */
static uint64_t round_trip(const struct buffer *content, sruar_file_options options)
{
    struct buffer disk = {0};
    options.size = sizeof options;
    options.level = SRUAR_LEVEL_FAST;
    sruar_archive *archive = begin_on(&disk);
    assert_ok(archive, add_bytes(archive, "first", content, &options));
    assert_ok(archive, sruar_commit(archive, NULL));
    uint64_t cells = sruar_get_stats(archive)->cells_encoded;
    size_t bytes = disk.bytes;
    assert_ok(archive, sruar_begin(archive));
    assert_ok(archive, add_bytes(archive, "second", content, &options));
    assert_ok(archive, sruar_commit(archive, NULL));
    assert_in_range(disk.bytes - bytes, 1, 1024);
    assert_ok(archive, read_expecting(archive, "second", content));
    sruar_free(archive);
    buffer_free(&disk);
    return cells;
}

static void lengths_around_each_limit(void **state)
{
    (void)state;
    static const size_t limits[] = {1, 1 << 20, 1 << 22};
    struct buffer content = {0};
    for (size_t i = 0; i < sizeof limits / sizeof *limits; i++)
        for (size_t bytes = limits[i] - 1; bytes <= limits[i] + 1; bytes++) {
            make_noise(&content, bytes, bytes);
            assert_int_equal(round_trip(&content, (sruar_file_options){0}), 0);
        }
    buffer_free(&content);
}

static void any_bits_as_any_type(void **state)
{
    (void)state;
    static const char *const types[] = {"bool",    "int16",     "uint64",        "float16",
                                        "float64", "complex64", "datetime64[ns]"};
    static const uint64_t shape[] = {3, 50, 61};
    struct buffer content = {0};
    make_noise(&content, 80000, 1);
    for (size_t i = 0; i < 2 * sizeof types / sizeof *types; i++) {
        sruar_file_options options = {.shape = shape, .rank = 3, .big_endian = i % 2, .offset = i};
        assert_int_equal(sruar_type_parse(types[i / 2], &options.type), SRUAR_OK);
        assert_int_equal(round_trip(&content, options), 3 * 50 * 61);
    }
    buffer_free(&content);
}

static void wrong_claims_only_cost_space(void **state)
{
    (void)state;
    const sruar_type byte = {SRUAR_UINT, 1, ""};
    const sruar_file_options claims[] = {
        {.shape = (uint64_t[]){300, 300}, .rank = 2, .type = byte},
        {.shape = (uint64_t[]){100, 100}, .rank = 2, .type = byte, .offset = UINT64_MAX},
        {.shape = (uint64_t[]){0, 1 << 20}, .rank = 2, .type = byte},
        {.shape = (uint64_t[]){UINT64_MAX, 3}, .rank = 2, .type = byte},
        {.shape = (uint64_t[]){UINT64_MAX}, .rank = 1, .type = byte},
        {.shape = (uint64_t[]){10000}, .rank = 1, .type = {SRUAR_UINT, 3, ""}},
    };
    struct buffer content = {0};
    make_noise(&content, 80000, 1);
    for (size_t i = 0; i < sizeof claims / sizeof *claims; i++)
        assert_int_equal(round_trip(&content, claims[i]), 0);
    buffer_free(&content);
}

/* Each plane is larger than a slab, so slabs are cut within planes. */
static void large_planes_are_cut(void **state)
{
    (void)state;
    static const uint64_t shape[] = {2, 2100, 2000};
    struct buffer content = {0};
    size_t cells = shape[0] * shape[1] * shape[2];
    memset(buffer_reset(&content, cells * 8), 0, cells * 8);
    for (size_t i = 0; i < content.bytes; i += 99991)
        content.data[i] = (uint8_t)i;
    sruar_file_options options = {.shape = shape, .rank = 3, .type = {SRUAR_INT, 8, ""}};
    assert_int_equal(round_trip(&content, options), cells);
    buffer_free(&content);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(lengths_around_each_limit), cmocka_unit_test(any_bits_as_any_type),
        cmocka_unit_test(wrong_claims_only_cost_space), cmocka_unit_test(large_planes_are_cut)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

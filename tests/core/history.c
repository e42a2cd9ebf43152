/* Long histories: appends and opening must not slow down with age. */
#include "support.h"

#include <stdio.h>
#include <unistd.h>

enum { WIDTH = 24, MOST_APPEND_BYTES = 64 * 1024 };

static void make_slice(uint64_t number, uint16_t *cells)
{
    for (unsigned i = 0; i < WIDTH; i++)
        cells[i] = (uint16_t)(number * 3 + (uint64_t)i * i);
}

static void append_slices(unsigned axis, uint64_t from, uint64_t to)
{
    for (uint64_t number = from; number < to; number++) {
        sruar_archive *archive = open_as("a.sru", SRUAR_WRITE_OR_CREATE);
        OK(archive, sruar_begin(archive));
        if (number == 0) {
            sruar_type type = type_named("uint16");
            uint64_t shape[2] = {WIDTH, WIDTH};
            shape[axis] = 0;
            sruar_array_options options = {.size = sizeof options, .growth_axis = axis};
            OK(archive, sruar_set_parity(archive, 0));
            OK(archive, sruar_create_array(archive, "a", &type, 2, shape, &options));
        }
        uint16_t cells[WIDTH];
        make_slice(number, cells);
        OK(archive, sruar_append(archive, "a", axis, 1, cells));
        OK(archive, sruar_commit(archive, NULL));
        assert_int_equal(sruar_get_stats(archive)->cells_decoded, 0);
        assert_in_range(sruar_get_stats(archive)->bytes_read, 0, MOST_APPEND_BYTES);
        sruar_free(archive);
    }
}

static void check_slice(sruar_archive *archive, unsigned axis, uint64_t number)
{
    uint64_t start[2] = {0};
    uint64_t count[2] = {WIDTH, WIDTH};
    start[axis] = number;
    count[axis] = 1;
    uint16_t found[WIDTH];
    uint16_t expected[WIDTH];
    make_slice(number, expected);
    OK(archive, sruar_read(archive, "a", start, count, found));
    assert_memory_equal(found, expected, sizeof found);
}

static void check_listing_is_quick(uint64_t commits)
{
    assert_int_equal(rename("a.sru.idx", "away"), 0);
    sruar_archive *archive = open_as("a.sru", SRUAR_READ);
    const sruar_array_info *info;
    const sruar_stage *stages;
    size_t count;
    OK(archive, sruar_array_at(archive, 0, &info));
    OK(archive, sruar_get_stages(archive, "a", &stages, &count));
    assert_int_equal(info->shape[0], commits);
    assert_in_range(sruar_get_stats(archive)->reads, 1, 100);
    sruar_free(archive);
    assert_int_equal(rename("away", "a.sru.idx"), 0);
}

static void ten_thousand_commits_open_in_few_reads(void **state)
{
    (void)state;
    append_slices(0, 0, 4096); /* the longest spine: 16 commits, and 15 summaries of two levels */
    check_listing_is_quick(4096);
    append_slices(0, 4096, 10000);
    check_listing_is_quick(10000);
    const uint64_t commits[] = {1, 16, 17, 256, 257, 4096, 4097, 9999, 10000};
    for (size_t i = 0; i < sizeof commits / sizeof *commits; i++) {
        sruar_archive *archive = open_with("a.sru", (sruar_open_options){.commit = commits[i]});
        const sruar_array_info *info;
        OK(archive, sruar_find_array(archive, "a", &info));
        assert_int_equal(info->shape[0], commits[i]);
        check_slice(archive, 0, commits[i] - 1);
        check_slice(archive, 0, commits[i] / 2);
        sruar_free(archive);
    }
}

static void columns_append_without_bloat(void **state)
{
    (void)state;
    enum { COLUMNS = 2000, MOST_BYTES_EACH = 512 };
    append_slices(1, 0, COLUMNS);
    sruar_archive *archive = open_as("a.sru", SRUAR_READ);
    const sruar_commit_info *commit;
    OK(archive, sruar_get_commit(archive, COLUMNS, &commit));
    assert_in_range(commit->end, 1, COLUMNS * MOST_BYTES_EACH);
    for (uint64_t number = 0; number < COLUMNS; number += 333)
        check_slice(archive, 1, number);
    sruar_free(archive);
}

static void a_rebuilt_sidecar_resumes_without_decoding(void **state)
{
    (void)state;
    append_slices(0, 0, 40);
    assert_int_equal(unlink("a.sru.idx"), 0);
    sruar_archive *archive = open_as("a.sru", SRUAR_READ);
    OK(archive, sruar_rebuild_index(archive));
    sruar_free(archive);
    append_slices(0, 40, 42);
    archive = open_as("a.sru", SRUAR_READ);
    check_slice(archive, 0, 41);
    sruar_free(archive);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(ten_thousand_commits_open_in_few_reads),
        SCRATCH_TEST(columns_append_without_bloat),
        SCRATCH_TEST(a_rebuilt_sidecar_resumes_without_decoding),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

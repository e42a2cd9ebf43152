/* No changed byte and no cut goes unnoticed, and none makes a read return wrong cells. */
#include <string.h>

#include "format/record.h"
#include "sample.h"
#include "support.h"

enum { STEPS = 3, REPAIR_STRIDE = 53 };

struct fixture {
    struct disk whole;
    struct disk disk;
    struct disk mended;
    struct folder folder;
    uint64_t ends[STEPS];
};

static int set_up(void **state)
{
    struct fixture *fixture = *state = need(calloc(1, sizeof *fixture));
    folder_make(&fixture->folder);
    for (unsigned step = 0; step < STEPS; step++) {
        assert_int_equal(sample_step(&fixture->whole, NULL, step == 1), SRUAR_OK);
        fixture->ends[step] = fixture->whole.bytes.bytes;
    }
    assert_int_equal(disk_verify(&fixture->whole, NULL, NULL), SRUAR_OK);
    return 0;
}

static int tear_down(void **state)
{
    struct fixture *fixture = *state;
    folder_remove(&fixture->folder);
    disk_free(&fixture->whole);
    disk_free(&fixture->disk);
    disk_free(&fixture->mended);
    free(fixture);
    return 0;
}

/* Repair does as verify foretold, and whatever it writes is sound. */
static void check_repair(struct fixture *fixture, const sruar_check_report *foretold)
{
    sruar_check_report report;
    sruar_status status = disk_repair(&fixture->disk, &fixture->folder, &fixture->mended, &report);
    bool whole = foretold->mendable == SRUAR_MEND_ALL && !foretold->dropped_bytes;
    assert_int_equal(status, whole ? SRUAR_OK : SRUAR_DAMAGED);
    if (report.written)
        assert_int_equal(disk_verify(&fixture->mended, NULL, NULL), SRUAR_OK);
    if (whole && fixture->disk.bytes.bytes == fixture->whole.bytes.bytes) {
        assert_int_equal(fixture->mended.bytes.bytes, fixture->whole.bytes.bytes);
        assert_memory_equal(fixture->mended.bytes.data, fixture->whole.bytes.data,
                            fixture->whole.bytes.bytes);
    }
}

static void each_changed_byte_is_found(void **state)
{
    struct fixture *fixture = *state;
    const struct buffer *whole = &fixture->whole.bytes;
    for (size_t at = 0; at < whole->bytes; at++) {
        disk_load(&fixture->disk, whole->data, whole->bytes);
        fixture->disk.bytes.data[at] ^= (uint8_t)(1 << at % 8);
        sruar_check_report report;
        assert_int_equal(disk_verify(&fixture->disk, NULL, &report), SRUAR_DAMAGED);
        /* Not even the last commit may pass for an interrupted append. */
        assert_int_equal(report.commits, STEPS);
        assert_int_equal(report.dropped_bytes, 0);
        if (at < fixture->ends[1])
            assert_int_equal(report.mendable, SRUAR_MEND_ALL);
        sample_read_damaged(&fixture->disk);
        if (at % REPAIR_STRIDE == 0)
            check_repair(fixture, &report);
    }
}

static void each_cut_is_found_but_at_a_commit(void **state)
{
    struct fixture *fixture = *state;
    unsigned commits = 0;
    for (size_t bytes = 0; bytes < fixture->whole.bytes.bytes; bytes++) {
        disk_load(&fixture->disk, fixture->whole.bytes.data, bytes);
        sruar_check_report report;
        sruar_status status = disk_verify(&fixture->disk, NULL, &report);
        if (bytes == fixture->ends[commits]) {
            assert_int_equal(status, SRUAR_OK);
            assert_int_equal(sample_steps(&fixture->disk, NULL), ++commits);
            continue;
        }
        assert_int_equal(status, bytes < SIGNATURE_BYTES ? SRUAR_NOT_ARCHIVE : SRUAR_DAMAGED);
        sample_read_damaged(&fixture->disk);
        if (commits)
            assert_in_range(sample_steps(&fixture->disk, NULL), commits, commits + 1);
        if (bytes % REPAIR_STRIDE == REPAIR_STRIDE - 1)
            check_repair(fixture, &report);
    }
}

static void unreadable_bytes_are_damage(void **state)
{
    struct fixture *fixture = *state;
    struct disk *disk = &fixture->disk;
    disk_load(disk, NULL, 0);
    for (unsigned step = 0; step < 20; step++)
        assert_int_equal(sample_step(disk, NULL, false), SRUAR_OK);
    disk->bad_start = SECTOR_BYTES;
    disk->bad_end = SECTOR_BYTES + 1;
    sruar_check_report report;
    assert_int_equal(disk_verify(disk, NULL, &report), SRUAR_DAMAGED);
    assert_int_equal(report.commits, 20);
    check_repair(fixture, &report);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(each_changed_byte_is_found),
        cmocka_unit_test(each_cut_is_found_but_at_a_commit),
        cmocka_unit_test(unreadable_bytes_are_damage),
    };
    return cmocka_run_group_tests(tests, set_up, tear_down);
}

/* Whichever allocation fails, an append changes nothing or succeeds, and verify never calls a sound
 * archive damaged. */
#include "heap.h"
#include "sample.h"
#include "support.h"

enum { DISK_BYTES = 1 << 20 };

/* The disk must not allocate while failures are armed. */
static void make_room(struct disk *disk)
{
    need(buffer_reserve(&disk->bytes, DISK_BYTES));
    need(buffer_reserve(&disk->synced, DISK_BYTES));
    need(buffer_reserve(&disk->pending, DISK_BYTES));
}

/* The sidecar, where there is one, is written anew each time, by the commit before. */
static void fail_appends(bool with_sidecar, bool protect)
{
    struct folder folder;
    struct disk first = {0};
    struct disk disk = {0};
    struct buffer old = {0};
    folder_make(&folder);
    const char *path = with_sidecar ? folder.archive : NULL;
    assert_int_equal(sample_step(&first, NULL, false), SRUAR_OK);
    make_room(&disk);
    bool reached = true;
    for (unsigned allocation = 1; reached; allocation++) {
        folder_empty(&folder);
        disk_load(&disk, first.bytes.data, first.bytes.bytes);
        assert_int_equal(sample_step(&disk, path, false), SRUAR_OK);
        buffer_clear(&old);
        put_bytes(&old, disk.bytes.data, disk.bytes.bytes);
        heap = (struct heap){.fail_at = allocation};
        sruar_status status = sample_step(&disk, path, protect);
        heap.fail_at = 0;
        reached = heap.allocations >= allocation;
        assert_true(reached ? !status || status == SRUAR_NO_MEMORY : !status && allocation > 20);
        assert_true(!status || disk.bytes.bytes == old.bytes);
        assert_memory_equal(disk.bytes.data, old.data, old.bytes);
        assert_int_equal(sample_step(&disk, path, false), SRUAR_OK);
        assert_int_equal(sample_steps(&disk, path), status ? 3 : 4);
    }
    folder_remove(&folder);
    disk_free(&first);
    disk_free(&disk);
    buffer_free(&old);
}

static void an_append_with_a_sidecar(void **state)
{
    (void)state;
    fail_appends(true, false);
}

static void an_append_with_parity_and_no_sidecar(void **state)
{
    (void)state;
    fail_appends(false, true);
}

static void verify_of_a_sound_and_a_damaged_archive(void **state)
{
    (void)state;
    struct disk disk = {0};
    for (unsigned step = 0; step < 2; step++)
        assert_int_equal(sample_step(&disk, NULL, true), SRUAR_OK);
    for (unsigned damaged = 0; damaged < 2; damaged++) {
        disk.bytes.data[100] ^= (uint8_t)damaged;
        bool reached = true;
        for (unsigned allocation = 1; reached; allocation++) {
            sruar_check_report report;
            heap = (struct heap){.fail_at = allocation};
            sruar_status status = disk_verify(&disk, NULL, &report);
            heap.fail_at = 0;
            reached = heap.allocations >= allocation;
            if (reached && status == SRUAR_NO_MEMORY)
                continue;
            assert_int_equal(status, damaged ? SRUAR_DAMAGED : SRUAR_OK);
            assert_int_equal(report.mendable, damaged ? SRUAR_MEND_ALL : SRUAR_MEND_NEEDLESS);
        }
    }
    disk_free(&disk);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(an_append_with_a_sidecar),
        cmocka_unit_test(an_append_with_parity_and_no_sidecar),
        cmocka_unit_test(verify_of_a_sound_and_a_damaged_archive),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

/* Whichever operation of an append fails, and whatever a power cut leaves of it, the archive holds
 * the old commit or the new one, and the next append works. */
#include <string.h>

#include "sample.h"
#include "support.h"

enum { POWER_CUTS = 12 };

/* The second commit is a plain one, the third gets parity, and the seventeenth writes a summary. */
static const struct append {
    unsigned steps_before;
    bool protect;
} appends[] = {{1, false}, {2, true}, {16, false}};

struct trial {
    struct append append;
    struct disk old;
    struct disk disk;
    struct folder folder;
    uint64_t seed;
};

static void next_append_works(struct disk *disk, const char *path, uint64_t steps)
{
    assert_int_equal(sample_step(disk, path, false), SRUAR_OK);
    assert_int_equal(sample_steps(disk, path), steps + 1);
    assert_int_equal(disk_verify(disk, path, NULL), SRUAR_OK);
}

/* Runs `check` after the append has failed at each operation in turn, and after it has not. */
static void fail_in_turn(struct disk faults, void (*check)(struct trial *, sruar_status))
{
    for (size_t i = 0; i < sizeof appends / sizeof *appends; i++) {
        struct trial trial = {appends[i], .seed = i};
        folder_make(&trial.folder);
        for (unsigned step = 0; step < trial.append.steps_before; step++)
            assert_int_equal(sample_step(&trial.old, NULL, false), SRUAR_OK);
        bool reached = true;
        for (unsigned operation = 1; reached; operation++) {
            folder_empty(&trial.folder);
            disk_load(&trial.disk, trial.old.bytes.data, trial.old.bytes.bytes);
            trial.disk.fail_at = operation;
            trial.disk.stays_down = faults.stays_down;
            trial.disk.count_reads = faults.count_reads;
            sruar_status status =
                sample_step(&trial.disk, trial.folder.archive, trial.append.protect);
            reached = trial.disk.operations >= operation;
            assert_true(reached ? status || faults.count_reads : !status && operation > 4);
            trial.disk.fail_at = 0;
            check(&trial, status);
        }
        folder_remove(&trial.folder);
        disk_free(&trial.old);
        disk_free(&trial.disk);
    }
}

static void check_clean_failure(struct trial *trial, sruar_status status)
{
    if (status) {
        assert_int_equal(status, SRUAR_IO);
        assert_int_equal(trial->disk.bytes.bytes, trial->old.bytes.bytes);
        assert_memory_equal(trial->disk.bytes.data, trial->old.bytes.data, trial->old.bytes.bytes);
    }
    assert_int_equal(trial->disk.pending.bytes, 0);
    next_append_works(&trial->disk, trial->folder.archive, trial->append.steps_before + !status);
}

static void a_failed_operation_leaves_the_old_bytes(void **state)
{
    (void)state;
    fail_in_turn((struct disk){.count_reads = true}, check_clean_failure);
}

static void check_survivor(struct trial *trial, struct disk *disk, sruar_status status)
{
    uint64_t before = trial->append.steps_before;
    uint64_t steps = sample_steps(disk, trial->folder.archive);
    assert_in_range(steps, before + !status, before + 1);
    assert_memory_equal(disk->bytes.data, trial->old.bytes.data, trial->old.bytes.bytes);
    next_append_works(disk, trial->folder.archive, steps);
}

static void check_kill(struct trial *trial, sruar_status status)
{
    check_survivor(trial, &trial->disk, status);
}

static void a_dead_disk_leaves_either_commit(void **state)
{
    (void)state;
    fail_in_turn((struct disk){.stays_down = true}, check_kill);
}

static void check_power_cuts(struct trial *trial, sruar_status status)
{
    struct disk after = {0};
    for (unsigned cut = 0; cut < POWER_CUTS; cut++) {
        folder_empty(&trial->folder);
        disk_cut_power(&trial->disk, &trial->seed, &after);
        check_survivor(trial, &after, status);
    }
    disk_free(&after);
}

static void a_power_cut_leaves_either_commit(void **state)
{
    (void)state;
    fail_in_turn((struct disk){.stays_down = true}, check_power_cuts);
}

/* The writer that clears up after a crash can crash too. */
static void check_second_crash(struct trial *trial, sruar_status status)
{
    struct disk after = {0};
    uint64_t steps = sample_steps(&trial->disk, NULL);
    for (unsigned operation = 1; status && operation <= 6; operation++) {
        struct disk again = {0};
        folder_empty(&trial->folder);
        disk_load(&again, trial->disk.bytes.data, trial->disk.bytes.bytes);
        again.fail_at = operation;
        again.stays_down = true;
        sruar_status second = sample_step(&again, trial->folder.archive, false);
        disk_cut_power(&again, &trial->seed, &after);
        uint64_t found = sample_steps(&after, NULL);
        assert_in_range(found, steps + !second, steps + 1);
        next_append_works(&after, trial->folder.archive, found);
        disk_free(&again);
    }
    disk_free(&after);
}

static void a_crash_during_recovery_loses_nothing(void **state)
{
    (void)state;
    fail_in_turn((struct disk){.stays_down = true}, check_second_crash);
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        cmocka_unit_test(a_failed_operation_leaves_the_old_bytes),
        cmocka_unit_test(a_dead_disk_leaves_either_commit),
        cmocka_unit_test(a_power_cut_leaves_either_commit),
        cmocka_unit_test(a_crash_during_recovery_loses_nothing),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

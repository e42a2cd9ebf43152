/* Merging runs must lose no version, and must keep listing cheap however many adds there were. */
#include <stdio.h>
#include <string.h>

#include "support.h"

enum { NAMES = 1500, COMMITS = 40, CONTENTS = 4000 };

static void name_of(unsigned number, char name[32])
{
    snprintf(name, 32, "d%u/%u", number % 7, number);
}

/* Content 0 stands for no file. */
static void content_of(unsigned number, struct buffer *content)
{
    make_noise(content, number % 50, number);
}

static void check_commit(struct buffer *disk, unsigned commit, const unsigned *model)
{
    sruar_archive *archive = sruar_new();
    assert_ok(archive, open_disk(archive, disk, (sruar_open_options){.commit = commit}));
    struct buffer content = {0};
    size_t expected = 0, below_d3 = 0, count;
    for (unsigned i = 0; i < NAMES; i++) {
        char name[32];
        name_of(i, name);
        content_of(model[i], &content);
        assert_int_equal(read_expecting(archive, name, &content),
                         model[i] ? SRUAR_OK : SRUAR_NOT_FOUND);
        expected += model[i] != 0;
        below_d3 += model[i] && i % 7 == 3;
    }
    const sruar_file_info *const *files;
    assert_ok(archive, sruar_list_files(archive, "d3", &files, &count));
    assert_int_equal(count, below_d3);
    assert_ok(archive, sruar_list_files(archive, NULL, &files, &count));
    assert_int_equal(count, expected);
    for (size_t i = 1; i < count; i++)
        assert_true(strcmp(files[i - 1]->name, files[i]->name) < 0);
    buffer_free(&content);
    sruar_free(archive);
}

static void every_commit_shows_its_own_files(void **state)
{
    (void)state;
    static unsigned model[COMMITS + 1][NAMES];
    struct buffer disk = {0}, content = {0};
    uint32_t random = 1;
    for (unsigned commit = 1; commit <= COMMITS; commit++) {
        memcpy(model[commit], model[commit - 1], sizeof *model);
        sruar_archive *archive = begin_on(&disk);
        for (unsigned left = commit % 9 == 2 ? NAMES : commit % 5; left; left--) {
            random = random * 1664525 + 1013904223;
            unsigned number = (random >> 8) % NAMES;
            char name[32];
            name_of(number, name);
            content_of(model[commit][number] = 1 + (random >> 19) % CONTENTS, &content);
            assert_ok(archive, add_bytes(archive, name, &content, NULL));
        }
        commit_and_free(archive);
    }
    for (unsigned commit = 1; commit <= COMMITS; commit++)
        check_commit(&disk, commit, model[commit]);
    buffer_free(&disk);
    buffer_free(&content);
}

/* 1023 adds leave the most runs: three of each size. */
static void many_adds_stay_cheap(void **state)
{
    (void)state;
    enum { ADDS = 1023 };
    struct buffer disk = {0}, content = {0};
    for (unsigned i = 0; i < ADDS; i++) {
        char name[32];
        name_of(i, name);
        make_noise(&content, 100, i);
        sruar_archive *archive = begin_on(&disk);
        assert_ok(archive, add_bytes(archive, name, &content, NULL));
        commit_and_free(archive);
    }
    sruar_archive *archive = sruar_new();
    const sruar_file_info *const *files;
    size_t count;
    assert_ok(archive, open_disk(archive, &disk, (sruar_open_options){0}));
    uint64_t reads = sruar_get_stats(archive)->reads;
    assert_ok(archive, sruar_list_files(archive, NULL, &files, &count));
    assert_int_equal(count, ADDS);
    assert_in_range(sruar_get_stats(archive)->reads - reads, 1, 30);
    assert_in_range(disk.bytes / ADDS, 100, 1280);
    sruar_free(archive);
    buffer_free(&disk);
    buffer_free(&content);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(every_commit_shows_its_own_files),
                                       cmocka_unit_test(many_adds_stay_cheap)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

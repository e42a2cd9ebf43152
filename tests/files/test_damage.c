/* Damage never yields wrong bytes, and costs only the files whose content it hits. */
#include <stdio.h>
#include <string.h>

#include "files/files.h"
#include "files/manifest.h"
#include "support.h"

enum { FIRST_FILES = 1100, LATER_FILES = 5, FILES = FIRST_FILES + LATER_FILES, SECTOR = 4096 };

static void file_of(unsigned number, char name[16], struct buffer *content)
{
    snprintf(name, 16, "%u", number);
    make_noise(content, number < FIRST_FILES ? 20 : 9000, number);
}

/* One run with an index, then small ones that get merged. */
static int make_archive(void **state)
{
    static struct buffer disk;
    struct buffer content = {0};
    for (unsigned i = 0; i < FILES;) {
        sruar_archive *archive = begin_on(&disk);
        do {
            char name[16];
            file_of(i, name, &content);
            assert_ok(archive, add_bytes(archive, name, &content, NULL));
        } while (++i < FIRST_FILES);
        commit_and_free(archive);
    }
    buffer_free(&content);
    *state = &disk;
    return 0;
}

static int free_archive(void **state)
{
    buffer_free(*state);
    return 0;
}

static unsigned count_lost(struct buffer *disk, bool salvage)
{
    sruar_archive *archive = sruar_new();
    struct buffer content = {0};
    unsigned lost = 0;
    assert_ok(archive, open_disk(archive, disk, (sruar_open_options){.salvage = salvage}));
    for (unsigned i = 0; i < FILES; i++) {
        char name[16];
        file_of(i, name, &content);
        lost += read_expecting(archive, name, &content) != SRUAR_OK;
    }
    buffer_free(&content);
    sruar_free(archive);
    return lost;
}

static size_t record_bytes(const struct buffer *disk, size_t offset)
{
    struct cursor length = cursor_over(disk->data + offset + FRAME_MAGIC_BYTES + 1, 4);
    return FRAME_BYTES + take_u32(&length);
}

static void a_lost_sector_costs_only_its_content(void **state)
{
    const struct buffer *whole = *state;
    struct buffer disk = {0};
    size_t first_pack_end = HEADER_BYTES + record_bytes(whole, HEADER_BYTES);
    for (size_t offset = SECTOR; offset + SECTOR <= whole->bytes; offset += SECTOR) {
        buffer_clear(&disk);
        put_bytes(&disk, whole->data, whole->bytes);
        memset(disk.data + offset, 0, SECTOR);
        if (offset < first_pack_end)
            assert_int_equal(count_lost(&disk, true), FIRST_FILES);
        else
            assert_in_range(count_lost(&disk, true), 0, 2);
    }
    buffer_free(&disk);
}

static void count_report(void *count, const char *name, uint64_t commit, const char *message)
{
    (void)name, (void)commit, (void)message;
    ++*(unsigned *)count;
}

static unsigned count_reports(struct buffer *disk)
{
    sruar_archive *archive = sruar_new();
    unsigned reports = 0;
    assert_ok(archive, open_disk(archive, disk, (sruar_open_options){0}));
    assert_ok(archive, files_verify(archive, count_report, &reports));
    sruar_free(archive);
    return reports;
}

static void only_packs_have_no_second_source(void **state)
{
    struct buffer *disk = *state;
    unsigned all_lost = 0;
    for (size_t offset = HEADER_BYTES; offset < disk->bytes; offset += record_bytes(disk, offset)) {
        unsigned kind = disk->data[offset + FRAME_MAGIC_BYTES];
        if (kind != RECORD_MANIFEST && kind != RECORD_CONTENT)
            continue;
        disk->data[offset + FRAME_BYTES + 1] ^= 1;
        unsigned lost = count_lost(disk, false);
        assert_true(!lost || kind == RECORD_CONTENT);
        assert_int_equal(count_reports(disk), lost);
        disk->data[offset + FRAME_BYTES + 1] ^= 1;
        all_lost += lost;
    }
    assert_int_equal(all_lost, FILES);
}

static void salvage_finds_pages_without_their_index(void **state)
{
    const struct buffer *whole = *state;
    struct buffer disk = {0};
    put_bytes(&disk, whole->data, whole->bytes);
    for (size_t offset = HEADER_BYTES; offset < disk.bytes; offset += record_bytes(&disk, offset))
        if (disk.data[offset + FRAME_MAGIC_BYTES] == RECORD_MANIFEST &&
            disk.data[offset + FRAME_BYTES] == MANIFEST_INDEX)
            disk.data[offset + FRAME_BYTES] = 0;
    assert_int_equal(count_lost(&disk, false), FIRST_FILES);
    assert_int_equal(count_reports(&disk), 1);
    assert_int_equal(count_lost(&disk, true), 0);
    buffer_free(&disk);
}

static void replaced_content_is_still_verified(void **state)
{
    (void)state;
    struct buffer disk = {0}, content = {0};
    for (unsigned i = 0; i < 6; i++) {
        sruar_archive *archive = begin_on(&disk);
        make_noise(&content, 1000, i);
        assert_ok(archive, add_bytes(archive, "same", &content, NULL));
        commit_and_free(archive);
    }
    assert_int_equal(count_reports(&disk), 0);
    disk.data[500] ^= 1;
    assert_int_equal(count_reports(&disk), 1);
    buffer_free(&disk);
    buffer_free(&content);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(a_lost_sector_costs_only_its_content),
                                       cmocka_unit_test(only_packs_have_no_second_source),
                                       cmocka_unit_test(salvage_finds_pages_without_their_index),
                                       cmocka_unit_test(replaced_content_is_still_verified)};
    return cmocka_run_group_tests(tests, make_archive, free_archive);
}

/* A file that cannot be added is refused, and leaves the archive as it was. */
#include <errno.h>
#include <string.h>

#include "support.h"

static int fail_late(void *calls, void *data, size_t bytes, size_t *got)
{
    memset(data, ++*(int *)calls, *got = bytes);
    return *(int *)calls < 12 ? 0 : EIO;
}

static void refuse(sruar_file_info file, sruar_input_fn *input, sruar_status expected)
{
    struct buffer disk = {0}, content = {0};
    make_noise(&content, 10, 1);
    sruar_archive *archive = begin_on(&disk);
    assert_ok(archive, add_bytes(archive, "old", &content, NULL));
    assert_ok(archive, sruar_commit(archive, NULL));
    size_t bytes = disk.bytes;
    assert_ok(archive, sruar_begin(archive));
    assert_ok(archive, add_bytes(archive, "new/file", &content, NULL));
    int calls = 0;
    file.size = sizeof file;
    assert_int_equal(sruar_add_file(archive, &file, NULL, input, &calls), expected);
    assert_int_not_equal(sruar_commit(archive, NULL), SRUAR_OK);
    sruar_rollback(archive);
    assert_int_equal(disk.bytes, bytes);
    assert_ok(archive, read_expecting(archive, "old", &content));
    assert_int_equal(read_expecting(archive, "new/file", &content), SRUAR_NOT_FOUND);
    sruar_free(archive);
    buffer_free(&disk);
    buffer_free(&content);
}

static void names_that_leave_the_tree(void **state)
{
    (void)state;
    static const char *const names[] = {NULL, "", "/a", "a/", "a//b", ".", "..", "a/../b", "a/."};
    for (size_t i = 0; i < sizeof names / sizeof *names; i++)
        refuse((sruar_file_info){.name = names[i]}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "a", .link = "../b"}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "new"}, NULL, SRUAR_EXISTS);
    refuse((sruar_file_info){.name = "new/file/below"}, NULL, SRUAR_EXISTS);
}

static void fields_that_no_page_could_hold(void **state)
{
    (void)state;
    refuse((sruar_file_info){.name = "a", .kind = (sruar_file_kind)6}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "a", .mode = 010000}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "a", .nanoseconds = 1000000000}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "a", .kind = SRUAR_SYMLINK}, NULL, SRUAR_MISUSE);
    refuse((sruar_file_info){.name = "a", .kind = SRUAR_FOLDER, .link = "b"}, NULL, SRUAR_MISUSE);
}

static void content_that_is_not_there(void **state)
{
    (void)state;
    refuse((sruar_file_info){.name = "a", .link = "missing"}, NULL, SRUAR_NOT_FOUND);
    refuse((sruar_file_info){.name = "a"}, fail_late, SRUAR_IO);
}

int main(void)
{
    const struct CMUnitTest tests[] = {cmocka_unit_test(names_that_leave_the_tree),
                                       cmocka_unit_test(fields_that_no_page_could_hold),
                                       cmocka_unit_test(content_that_is_not_there)};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

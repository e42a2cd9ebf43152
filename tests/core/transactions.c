/* Several changes in one commit, rolling back, and misuse of the interface. */
#include "support.h"

#include <unistd.h>

static const uint8_t digits[10] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9};

static void add_digits(sruar_archive *archive, const char *name, uint64_t count)
{
    sruar_type type = type_named("uint8");
    OK(archive, sruar_create_array(archive, name, &type, 1, &count, NULL));
    OK(archive, sruar_write(archive, name, NULL, NULL, digits));
}

static sruar_archive *archive_of_digits(void)
{
    sruar_archive *archive = open_as("a.sru", SRUAR_CREATE);
    OK(archive, sruar_begin(archive));
    add_digits(archive, "a", 4);
    OK(archive, sruar_commit(archive, "first"));
    return archive;
}

static void check_digits(sruar_archive *archive, const char *name, uint64_t count)
{
    const sruar_array_info *info;
    uint8_t found[sizeof digits];
    OK(archive, sruar_find_array(archive, name, &info));
    assert_int_equal(info->shape[0], count);
    OK(archive, sruar_read(archive, name, NULL, NULL, found));
    assert_memory_equal(found, digits, count);
}

static void changes_to_several_members_appear_together(void **state)
{
    (void)state;
    sruar_archive *writer = archive_of_digits();
    sruar_archive *reader = open_as("a.sru", SRUAR_READ);
    OK(writer, sruar_begin(writer));
    OK(writer, sruar_append(writer, "a", 0, 2, digits + 4));
    OK(writer, sruar_append(writer, "a", 0, 3, digits + 6));
    add_digits(writer, "b", 7);
    OK(reader, sruar_refresh(reader));
    assert_int_equal(sruar_array_count(reader), 1);
    OK(writer, sruar_commit(writer, NULL));
    check_digits(reader, "a", 4);
    OK(reader, sruar_refresh(reader));
    assert_int_equal(sruar_commit_count(reader), 2);
    check_digits(reader, "a", 9);
    check_digits(reader, "b", 7);
    check_digits(writer, "a", 9);
    sruar_free(reader);
    sruar_free(writer);
}

static void a_failed_transaction_leaves_nothing(void **state)
{
    (void)state;
    sruar_archive *archive = archive_of_digits();
    size_t bytes_before;
    uint8_t *before = read_file("a.sru", &bytes_before);
    const uint8_t other[6] = {0, 1, 7, 3, 4, 5};
    uint64_t shape = sizeof other;
    OK(archive, sruar_begin(archive));
    add_digits(archive, "b", 3);
    OK(archive, sruar_grow(archive, "a", &shape));
    EXPECT(archive, sruar_write(archive, "a", NULL, NULL, other), SRUAR_MISMATCH);
    assert_non_null(strstr(sruar_message(archive), "a[2:3]"));
    EXPECT(archive, sruar_commit(archive, NULL), SRUAR_MISUSE);

    OK(archive, sruar_begin(archive));
    OK(archive, sruar_grow(archive, "a", &shape));
    EXPECT(archive, sruar_commit(archive, NULL), SRUAR_MISUSE); /* cells are still owed */

    uint64_t start = 4;
    uint64_t count = 2;
    OK(archive, sruar_begin(archive));
    OK(archive, sruar_grow(archive, "a", &shape));
    OK(archive, sruar_write(archive, "a", &start, &count, digits + 4));
    EXPECT(archive, sruar_write(archive, "a", &start, &count, digits + 4), SRUAR_MISUSE);
    sruar_rollback(archive);

    assert_int_equal(sruar_array_count(archive), 1);
    check_digits(archive, "a", 4);
    size_t bytes_after;
    uint8_t *after = read_file("a.sru", &bytes_after);
    assert_int_equal(bytes_after, bytes_before);
    assert_memory_equal(after, before, bytes_before);
    free(before);
    free(after);
    sruar_free(archive);
}

static void an_archive_appears_only_with_its_first_commit(void **state)
{
    (void)state;
    sruar_archive *archive = open_as("a.sru", SRUAR_CREATE);
    OK(archive, sruar_begin(archive));
    add_digits(archive, "a", 4);
    assert_int_equal(access("a.sru", F_OK), -1);
    sruar_free(archive);
    assert_int_equal(access("a.sru", F_OK), -1);
    assert_int_equal(access("a.sru.draft", F_OK), -1);
}

static void a_second_writer_is_kept_out(void **state)
{
    (void)state;
    sruar_archive *late = open_as("a.sru", SRUAR_CREATE);
    sruar_archive *first = archive_of_digits();
    EXPECT(late, sruar_begin(late), SRUAR_EXISTS);
    sruar_archive *second =
        open_with("a.sru", (sruar_open_options){.mode = SRUAR_WRITE, .no_wait = true});
    OK(first, sruar_begin(first));
    EXPECT(second, sruar_begin(second), SRUAR_LOCKED);
    OK(first, sruar_append(first, "a", 0, 1, digits + 4));
    OK(first, sruar_commit(first, NULL));
    OK(second, sruar_begin(second));
    OK(second, sruar_append(second, "a", 0, 1, digits + 5));
    OK(second, sruar_commit(second, NULL));
    check_digits(second, "a", 6);
    sruar_free(late);
    sruar_free(first);
    sruar_free(second);
}

static void attributes_keep_their_types(void **state)
{
    (void)state;
    const uint32_t nan_with_payload = 0x7fc00123;
    const sruar_attribute given[] = {
        {"fill", type_named("float32"), false, 1, &nan_with_payload},
        {"axes", {.kind = SRUAR_TEXT}, true, 2, "y\0x"},
        {"none", type_named("int64"), true, 0, NULL},
    };
    sruar_archive *archive = archive_of_digits();
    OK(archive, sruar_begin(archive));
    for (size_t i = 0; i < 3; i++)
        OK(archive, sruar_set_attribute(archive, "a", &given[i]));
    OK(archive, sruar_set_attribute(archive, NULL, &given[0]));
    OK(archive, sruar_set_attribute(archive, NULL, &given[1]));
    OK(archive, sruar_remove_attribute(archive, NULL, "fill"));
    OK(archive, sruar_commit(archive, NULL));
    sruar_free(archive);

    archive = open_as("a.sru", SRUAR_READ);
    const sruar_attribute *found;
    size_t count;
    OK(archive, sruar_get_attributes(archive, "a", &found, &count));
    assert_int_equal(count, 3);
    for (size_t i = 0; i < 3; i++) {
        assert_string_equal(found[i].key, given[i].key);
        assert_memory_equal(&found[i].type, &given[i].type, sizeof(sruar_type));
        assert_int_equal(found[i].is_list, given[i].is_list);
        assert_int_equal(found[i].count, given[i].count);
        assert_memory_equal(found[i].values, given[i].values, given[i].count ? 4 : 0);
    }
    OK(archive, sruar_get_attributes(archive, NULL, &found, &count));
    assert_int_equal(count, 1);
    assert_string_equal(found->key, "axes");
    sruar_free(archive);
}

static void type_names_go_both_ways(void **state)
{
    (void)state;
    const char *const pairs[][2] = {{"b1", "bool"},        {"u2", "uint16"},
                                    {"c16", "complex128"}, {"M8[10s]", "datetime64[10s]"},
                                    {"m8", "timedelta64"}, {"U3", "U3"}};
    for (size_t i = 0; i < sizeof pairs / sizeof *pairs; i++) {
        char name[SRUAR_TYPE_NAME_BYTES];
        sruar_type from_code = type_named(pairs[i][0]);
        sruar_type from_name = type_named(pairs[i][1]);
        assert_string_equal(sruar_type_name(&from_code, name), pairs[i][1]);
        assert_memory_equal(&from_code, &from_name, sizeof from_code);
    }
    const char *const refused[] = {"",  "f16", "float128", "u3",    "S0",
                                   "O", "V8",  "M8[x]",    "i4[s]", "int"};
    for (size_t i = 0; i < sizeof refused / sizeof *refused; i++) {
        sruar_type type;
        assert_int_equal(sruar_type_parse(refused[i], &type), SRUAR_UNSUPPORTED);
    }
}

int main(void)
{
    const struct CMUnitTest tests[] = {
        SCRATCH_TEST(changes_to_several_members_appear_together),
        SCRATCH_TEST(a_failed_transaction_leaves_nothing),
        SCRATCH_TEST(an_archive_appears_only_with_its_first_commit),
        SCRATCH_TEST(a_second_writer_is_kept_out),
        SCRATCH_TEST(attributes_keep_their_types),
        cmocka_unit_test(type_names_go_both_ways),
    };
    return cmocka_run_group_tests(tests, NULL, NULL);
}

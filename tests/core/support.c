/* What the container's tests share: seeded randomness, scratch folders and checked calls. */
#include "support.h"

#include <ftw.h>
#include <stdio.h>
#include <unistd.h>

void expect_status(const sruar_archive *archive, sruar_status found, sruar_status expected,
                   int line)
{
    if (found == expected)
        return;
    fail_msg("line %d: status %d, not %d: %s", line, found, expected, sruar_message(archive));
    abort();
}

uint64_t random_below(uint64_t *seed, uint64_t limit)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return limit ? (*seed >> 24) % limit : 0;
}

/* These tests make thousands of commits, and a sync costs nothing in memory. */
int enter_scratch(void **state)
{
    char *path =
        strdup(access("/dev/shm", W_OK) == 0 ? "/dev/shm/sruar-XXXXXX" : "/tmp/sruar-XXXXXX");
    *state = path;
    return path && mkdtemp(path) ? chdir(path) : -1;
}

static int remove_entry(const char *path, const struct stat *info, int kind, struct FTW *walk)
{
    (void)info;
    (void)kind;
    (void)walk;
    return remove(path);
}

int leave_scratch(void **state)
{
    int result = chdir("/") | nftw(*state, remove_entry, 8, FTW_DEPTH | FTW_PHYS);
    free(*state);
    return result;
}

sruar_archive *open_with(const char *path, sruar_open_options options)
{
    sruar_archive *archive = sruar_new();
    assert_non_null(archive);
    options.size = sizeof options;
    OK(archive, sruar_open(archive, path, &options));
    return archive;
}

sruar_archive *open_as(const char *path, sruar_mode mode)
{
    return open_with(path, (sruar_open_options){.mode = mode});
}

sruar_type type_named(const char *name)
{
    sruar_type type;
    assert_int_equal(sruar_type_parse(name, &type), SRUAR_OK);
    return type;
}

void *allocate(size_t bytes)
{
    void *memory = calloc(bytes + 1, 1);
    if (!memory)
        abort();
    return memory;
}

uint8_t *read_file(const char *path, size_t *bytes)
{
    FILE *file = fopen(path, "rb");
    assert_non_null(file);
    assert_int_equal(fseek(file, 0, SEEK_END), 0);
    *bytes = (size_t)ftell(file);
    rewind(file);
    uint8_t *data = allocate(*bytes);
    assert_int_equal(fread(data, 1, *bytes, file), *bytes);
    fclose(file);
    return data;
}

void write_file(const char *path, const void *data, size_t bytes)
{
    FILE *file = fopen(path, "wb");
    assert_non_null(file);
    assert_int_equal(fwrite(data, 1, bytes, file), bytes);
    assert_int_equal(fclose(file), 0);
}

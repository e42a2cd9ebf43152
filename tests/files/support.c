/* An archive in memory, and files that go into it from memory. */
#include "support.h"

#include <errno.h>
#include <string.h>

#include "format/box.h"

static int disk_length(void *disk, uint64_t *bytes)
{
    *bytes = ((struct buffer *)disk)->bytes;
    return 0;
}

static int disk_read(void *context, uint64_t offset, void *data, size_t bytes)
{
    const struct buffer *disk = context;
    if (offset + bytes > disk->bytes)
        return EIO;
    memcpy(data, disk->data + offset, bytes);
    return 0;
}

static int disk_write(void *context, uint64_t offset, const void *data, size_t bytes)
{
    struct buffer *disk = context;
    assert_int_equal(offset, disk->bytes);
    put_bytes(disk, data, bytes);
    return 0;
}

static int disk_sync(void *disk)
{
    (void)disk;
    return 0;
}

static int disk_truncate(void *disk, uint64_t bytes)
{
    ((struct buffer *)disk)->bytes = bytes;
    return 0;
}

sruar_status open_disk(sruar_archive *archive, struct buffer *disk, sruar_open_options options)
{
    sruar_io io = {sizeof io, disk, disk_length, disk_read, disk_write, disk_sync, disk_truncate};
    options.size = sizeof options;
    options.io = &io;
    return sruar_open(archive, NULL, &options);
}

sruar_archive *begin_on(struct buffer *disk)
{
    sruar_archive *archive = sruar_new();
    assert_ok(archive,
              open_disk(archive, disk, (sruar_open_options){.mode = SRUAR_WRITE_OR_CREATE}));
    assert_ok(archive, sruar_begin(archive));
    assert_ok(archive, sruar_set_parity(archive, 0));
    return archive;
}

void commit_and_free(sruar_archive *archive)
{
    assert_ok(archive, sruar_commit(archive, NULL));
    sruar_free(archive);
}

void make_noise(struct buffer *content, size_t bytes, uint64_t seed)
{
    uint8_t *data = buffer_reset(content, bytes);
    for (size_t i = 0; i < bytes; i++) {
        seed = seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
        data[i] = (uint8_t)(seed >> 56);
    }
}

static int give(void *context, void *data, size_t bytes, size_t *got)
{
    struct cursor *left = context;
    *got = min_u64(min_u64(bytes, left->left), 100003);
    if (*got)
        take_copy(left, data, *got);
    return 0;
}

sruar_status add_bytes(sruar_archive *archive, const char *name, const struct buffer *content,
                       const sruar_file_options *options)
{
    sruar_file_info file = {.size = sizeof file, .name = name, .mode = 0644};
    struct cursor left = cursor_over(content->data, content->bytes);
    return sruar_add_file(archive, &file, options, give, &left);
}

static int keep(void *content, const void *data, size_t bytes)
{
    put_bytes(content, data, bytes);
    return 0;
}

sruar_status read_expecting(sruar_archive *archive, const char *name, const struct buffer *expected)
{
    struct buffer content = {0};
    sruar_status status = sruar_read_file(archive, name, keep, &content);
    if (status == SRUAR_OK) {
        assert_int_equal(content.bytes, expected->bytes);
        assert_true(!content.bytes || memcmp(content.data, expected->data, content.bytes) == 0);
    }
    buffer_free(&content);
    return status;
}

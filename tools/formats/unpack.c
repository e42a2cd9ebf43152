/* The members of a tar, a zip or another bundle that libarchive reads, one after the other. */
#include "unpack.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum { TAR_BLOCK_BYTES = 512, TAR_MAGIC_OFFSET = 257 };

static bool is_tar(const uint8_t *head, size_t bytes)
{
    return bytes >= TAR_BLOCK_BYTES && memcmp(head + TAR_MAGIC_OFFSET, "ustar", 5) == 0;
}

bool unpack_recognise(const uint8_t *head, size_t bytes)
{
    return is_tar(head, bytes) || (bytes >= 4 && memcmp(head, "PK\3\4", 4) == 0);
}

#if HAVE_LIBARCHIVE

#include "libarchive_library.h"

#define DAMAGED "the input is damaged or cut off; get a whole copy"

struct unpack {
    struct stream *stream;
    struct format_error *error;
    struct archive *handle; /* NULL for a zip with no members */
    bool seeks;             /* reads `file`, not the stream */
    struct stream_file file;
    int64_t file_offset;
    bool utf8;
    sruar_file_info member;
    uint64_t given; /* of the member's bytes */
    /* The member's next stored bytes; what lies between `given` and them is a hole. */
    const uint8_t *block;
    size_t block_bytes;
    uint64_t block_offset;
    bool ended;
    uint8_t input[1 << 16];
};

static la_ssize_t feed(struct archive *handle, void *context, const void **data)
{
    (void)handle;
    struct unpack *unpack = context;
    *data = unpack->input;
    if (!unpack->seeks) {
        size_t got;
        bool done = stream_read_some(unpack->stream, unpack->input, sizeof unpack->input, &got);
        return done ? (la_ssize_t)got : -1;
    }
    ssize_t got = pread(unpack->file.fd, unpack->input, sizeof unpack->input, unpack->file_offset);
    if (got < 0)
        format_report(unpack->error, "cannot read: %s", strerror(errno));
    else
        unpack->file_offset += got;
    return got;
}

static la_int64_t seek(struct archive *handle, void *context, la_int64_t offset, int whence)
{
    (void)handle;
    struct unpack *unpack = context;
    int64_t base = whence == SEEK_END ? (int64_t)unpack->file.bytes : 0;
    if (whence == SEEK_CUR)
        base = unpack->file_offset;
    if (__builtin_add_overflow(base, offset, &base) || base < 0)
        return ARCHIVE_FATAL;
    return unpack->file_offset = base;
}

/* Left out: gzip, whose CRC libarchive ignores; raw, which accepts anything; mtree, which reads
 * other files from disk; and zip as a stream, which misses links, modes and a lost end. */
static void choose_readers(struct archive *handle)
{
    static const int formats[] = {ARCHIVE_FORMAT_TAR, ARCHIVE_FORMAT_CPIO,   ARCHIVE_FORMAT_7ZIP,
                                  ARCHIVE_FORMAT_RAR, ARCHIVE_FORMAT_RAR_V5, ARCHIVE_FORMAT_ISO9660,
                                  ARCHIVE_FORMAT_CAB, ARCHIVE_FORMAT_LHA,    ARCHIVE_FORMAT_AR,
                                  ARCHIVE_FORMAT_XAR};
    for (size_t i = 0; i < sizeof formats / sizeof *formats; i++)
        libarchive.archive_read_support_format_by_code(handle, formats[i]);
    libarchive.archive_read_support_format_zip_seekable(handle);
    libarchive.archive_read_support_format_warc(handle);
    libarchive.archive_read_support_filter_bzip2(handle);
    libarchive.archive_read_support_filter_compress(handle);
    libarchive.archive_read_support_filter_lz4(handle);
    libarchive.archive_read_support_filter_lzip(handle);
    libarchive.archive_read_support_filter_lzma(handle);
    libarchive.archive_read_set_options(handle, "tar:read_concatenated_archives");
}

/* Only an end record, in which libarchive's seeking reader sees no zip. */
static bool is_empty_zip(const uint8_t *head, size_t bytes)
{
    static const uint8_t empty[22] = {'P', 'K', 5, 6};
    return bytes == sizeof empty && memcmp(head, empty, bytes) == 0;
}

static bool start(struct unpack *unpack)
{
    const uint8_t *head;
    size_t bytes;
    if (!libarchive_load(unpack->error) || !stream_decompress(unpack->stream) ||
        !stream_peek(unpack->stream, TAR_BLOCK_BYTES, &head, &bytes))
        return false;
    if (is_empty_zip(head, bytes))
        return true;
    unpack->seeks = !is_tar(head, bytes);
    if (unpack->seeks) {
        if (!stream_to_file(unpack->stream, &unpack->file))
            return false;
        stream_unlink(unpack->stream);
    }
    struct archive *handle = unpack->handle = libarchive.archive_read_new();
    if (!handle)
        return format_no_memory(unpack->error);
    choose_readers(handle);
    libarchive.archive_read_set_callback_data(handle, unpack);
    libarchive.archive_read_set_read_callback(handle, feed);
    if (unpack->seeks)
        libarchive.archive_read_set_seek_callback(handle, seek);
    if (libarchive.archive_read_open1(handle) != ARCHIVE_OK)
        return libarchive_fail(handle, "this is no whole tar, zip or similar file", unpack->error);
    /* In the C locale a tar's names pass as bytes, where UTF-8 would have them normalised. The
     * other formats lose names there. Only tars come inside another compression. */
    unpack->utf8 = unpack->seeks && libarchive.archive_filter_count(handle) == 1;
    return true;
}

struct unpack *unpack_open(struct stream *stream)
{
    struct unpack *unpack = calloc(1, sizeof *unpack);
    if (!unpack) {
        (void)format_no_memory(stream_error(stream));
        return NULL;
    }
    unpack->stream = stream;
    unpack->error = stream_error(stream);
    if (start(unpack))
        return unpack;
    unpack_close(unpack);
    return NULL;
}

/* libarchive takes a tar that is cut between two members for a whole one. */
static bool check_end(struct unpack *unpack)
{
    struct archive *handle = unpack->handle;
    if ((libarchive.archive_format(handle) & ARCHIVE_FORMAT_BASE_MASK) != ARCHIVE_FORMAT_TAR)
        return true;
    int64_t end_bytes = libarchive.archive_filter_bytes(handle, 0) -
                        libarchive.archive_read_header_position(handle);
    return end_bytes >= TAR_BLOCK_BYTES || format_cut_off(unpack->error);
}

static bool describe(struct unpack *unpack, struct archive_entry *entry)
{
    unsigned mode = libarchive.archive_entry_mode(entry);
    sruar_file_info *member = &unpack->member;
    *member = (sruar_file_info){
        .size = sizeof *member,
        .name = libarchive.archive_entry_pathname(entry),
        .link = libarchive.archive_entry_hardlink(entry),
        .user_name = libarchive.archive_entry_uname(entry),
        .group_name = libarchive.archive_entry_gname(entry),
        .mode = mode & 07777,
        .user = (uint32_t)libarchive.archive_entry_uid(entry),
        .group = (uint32_t)libarchive.archive_entry_gid(entry),
        .device_major = (uint32_t)libarchive.archive_entry_rdevmajor(entry),
        .device_minor = (uint32_t)libarchive.archive_entry_rdevminor(entry),
        .time = libarchive.archive_entry_mtime(entry),
        .nanoseconds = (uint32_t)libarchive.archive_entry_mtime_nsec(entry),
        .sparse = libarchive.archive_entry_sparse_count(entry) > 0,
        .bytes = (uint64_t)libarchive.archive_entry_size(entry),
    };
    if (!member->name)
        return format_fail(unpack->error, "a member's name is not in the encoding that it claims");
    if (libarchive.archive_entry_is_encrypted(entry))
        return format_fail(unpack->error, "%s is encrypted; unpack it first", member->name);
    for (unsigned kind = 0; kind < LIBARCHIVE_KINDS; kind++)
        if ((mode & AE_IFMT) == libarchive_file_types[kind])
            member->kind = (sruar_file_kind)kind;
    if (member->kind != SRUAR_REGULAR)
        member->link = libarchive.archive_entry_symlink(entry);
    unpack->given = unpack->block_offset = unpack->block_bytes = 0;
    unpack->ended = false;
    return true;
}

static bool next_member(struct unpack *unpack, const sruar_file_info **member)
{
    struct archive_entry *entry;
    int result = libarchive.archive_read_next_header(unpack->handle, &entry);
    if (result == ARCHIVE_EOF)
        return check_end(unpack);
    const char *cause = libarchive.archive_error_string(unpack->handle);
    bool kept_as_bytes = result == ARCHIVE_WARN && cause && strstr(cause, "be converted");
    if (result != ARCHIVE_OK && !kept_as_bytes)
        return libarchive_fail(unpack->handle, DAMAGED, unpack->error);
    *member = &unpack->member;
    return describe(unpack, entry);
}

bool unpack_next(struct unpack *unpack, const sruar_file_info **member)
{
    *member = NULL;
    if (!unpack->handle)
        return true;
    locale_t before = libarchive_use_locale(unpack->utf8);
    bool done = next_member(unpack, member);
    uselocale(before);
    return done;
}

/* archive_read_data would drop a hole at the member's end. */
static bool next_block(struct unpack *unpack)
{
    const void *block = NULL;
    la_int64_t offset = 0;
    int result =
        libarchive.archive_read_data_block(unpack->handle, &block, &unpack->block_bytes, &offset);
    if (result == ARCHIVE_EOF) {
        unpack->ended = true;
        unpack->block_bytes = 0;
        if (unpack->given < unpack->member.bytes && offset < (la_int64_t)unpack->member.bytes)
            return format_fail(unpack->error, DAMAGED);
        if (unpack->given < unpack->member.bytes)
            unpack->block_offset = unpack->member.bytes;
        return true;
    }
    if (result != ARCHIVE_OK)
        return libarchive_fail(unpack->handle, DAMAGED, unpack->error);
    if (!unpack->block_bytes)
        return true;
    unpack->block = block;
    unpack->block_offset = (uint64_t)offset;
    bool beyond = unpack->member.sparse && unpack->block_offset > unpack->member.bytes;
    return (offset >= (la_int64_t)unpack->given && !beyond) || format_fail(unpack->error, DAMAGED);
}

bool unpack_read(void *context, void *data, size_t bytes, size_t *got)
{
    struct unpack *unpack = context;
    while (!unpack->ended && !unpack->block_bytes)
        if (!next_block(unpack))
            return false;
    uint64_t hole = unpack->block_offset - unpack->given;
    uint64_t ready = hole ? hole : unpack->block_bytes;
    *got = ready < bytes ? (size_t)ready : bytes;
    unpack->given += *got;
    if (hole) {
        memset(data, 0, *got);
    } else if (*got) {
        memcpy(data, unpack->block, *got);
        unpack->block += *got;
        unpack->block_bytes -= *got;
        unpack->block_offset += *got;
    }
    return true;
}

void unpack_close(struct unpack *unpack)
{
    if (unpack && unpack->handle)
        libarchive.archive_read_free(unpack->handle);
    free(unpack);
}

#else

struct unpack *unpack_open(struct stream *stream)
{
    format_report(stream_error(stream), "this sruar was built without libarchive: no tar or zip");
    return NULL;
}

bool unpack_next(struct unpack *unpack, const sruar_file_info **member)
{
    (void)unpack, (void)member;
    return false;
}

bool unpack_read(void *unpack, void *data, size_t bytes, size_t *got)
{
    (void)unpack, (void)data, (void)bytes, (void)got;
    return false;
}

void unpack_close(struct unpack *unpack)
{
    (void)unpack;
}

#endif

bool unpack_composes_names(const struct unpack *unpack)
{
    return unpack->utf8;
}

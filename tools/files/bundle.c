/* Extracts into a tar or a zip. */
#include "extraction.h"

#if HAVE_LIBARCHIVE

#include "formats/libarchive_library.h"
#include "shell/output.h"
#include "shell/text.h"

typedef struct bundle {
    invocation *call;
    bool zip;
    output out;
    struct archive *handle;
    int status; /* of writing to `out` */
} bundle;

static la_ssize_t write_out(struct archive *handle, void *context, const void *data, size_t bytes)
{
    (void)handle;
    bundle *to = context;
    if (!to->status)
        to->status = output_write(&to->out, data, bytes);
    return to->status ? -1 : (la_ssize_t)bytes;
}

static int fail_writing(const bundle *to)
{
    struct format_error error = {0};
    if (to->status)
        return to->status;
    libarchive_fail(to->handle, "cannot write", &error);
    return fail(to->out.name, "%s", error.message);
}

/* A tar lists a sparse file's stretches of data before the first of them. */
typedef struct sparse_map {
    struct archive_entry *entry;
    uint64_t start; /* of the data not yet listed */
    uint64_t offset;
} sparse_map;

static void list_stretch(sparse_map *map)
{
    libarchive.archive_entry_sparse_add_entry(map->entry, (la_int64_t)map->start,
                                              (la_int64_t)(map->offset - map->start));
}

static int map_bytes(void *context, const void *data, size_t bytes)
{
    sparse_map *map = context;
    for (size_t done = 0, stretch; done < bytes; done += stretch) {
        bool zeros = false;
        stretch = stretch_bytes((const char *)data + done, bytes - done, map->offset, &zeros);
        if (zeros && map->start < map->offset)
            list_stretch(map);
        map->offset += stretch;
        if (zeros)
            map->start = map->offset;
    }
    return EXIT_DONE;
}

static int describe(const bundle *to, const sruar_file_info *file, struct archive_entry *entry)
{
    bool has_content = file->kind == SRUAR_REGULAR && !file->link;
    libarchive.archive_entry_copy_pathname(entry, file->name);
    libarchive.archive_entry_set_mode(entry, libarchive_file_types[file->kind] | file->mode);
    libarchive.archive_entry_set_uid(entry, file->user);
    libarchive.archive_entry_set_gid(entry, file->group);
    libarchive.archive_entry_copy_uname(entry, file->user_name);
    libarchive.archive_entry_copy_gname(entry, file->group_name);
    libarchive.archive_entry_set_mtime(entry, file->time, file->nanoseconds);
    libarchive.archive_entry_set_rdevmajor(entry, file->device_major);
    libarchive.archive_entry_set_rdevminor(entry, file->device_minor);
    libarchive.archive_entry_set_size(entry, has_content ? (la_int64_t)file->bytes : 0);
    if (file->kind == SRUAR_SYMLINK)
        libarchive.archive_entry_copy_symlink(entry, file->link);
    else if (file->link)
        libarchive.archive_entry_copy_hardlink(entry, file->link);
    if (to->zip || !has_content || !file->sparse)
        return EXIT_DONE;
    sparse_map map = {.entry = entry};
    int status = extraction_read(to->call, file->name, map_bytes, &map);
    list_stretch(&map);
    return status;
}

static bool is_utf8(const char *text)
{
    size_t length = 1;
    while (*text && length)
        text += length = utf8_length(text);
    return !*text;
}

static int begin(void *context, const sruar_file_info *file)
{
    bundle *to = context;
    if (to->zip && file->kind > SRUAR_SYMLINK) {
        report_warning(to->out.name, "a zip cannot hold the pipe or device %s; left out",
                       file->name);
        return EXIT_DONE;
    }
    struct archive_entry *entry = libarchive.archive_entry_new();
    int status = entry ? describe(to, file, entry) : fail_memory();
    /* The zip writer marks a name as UTF-8 if the locale is. */
    locale_t before = libarchive_use_locale(to->zip && is_utf8(file->name));
    if (!status && libarchive.archive_write_header(to->handle, entry) < ARCHIVE_WARN)
        status = fail_writing(to);
    uselocale(before);
    libarchive.archive_entry_free(entry);
    return status;
}

static int put(void *context, const void *data, size_t bytes)
{
    bundle *to = context;
    return libarchive.archive_write_data(to->handle, data, bytes) < 0 ? fail_writing(to)
                                                                      : EXIT_DONE;
}

static int end(void *context, const sruar_file_info *file, int status)
{
    (void)context, (void)file;
    return status;
}

static int start(bundle *to)
{
    struct archive *handle = to->handle = libarchive.archive_write_new();
    if (!handle)
        return fail_memory();
    int result = to->zip ? libarchive.archive_write_set_format_zip(handle)
                         : libarchive.archive_write_set_format_pax(handle);
    /* Names stay bytes, which readers then take as they are in any locale. */
    if (result == ARCHIVE_OK && !to->zip)
        result = libarchive.archive_write_set_options(handle, "hdrcharset=BINARY");
    if (result == ARCHIVE_OK)
        result = libarchive.archive_write_set_bytes_in_last_block(handle, 1);
    if (result == ARCHIVE_OK)
        result = libarchive.archive_write_open(handle, to, NULL, write_out, NULL);
    return result == ARCHIVE_OK ? EXIT_DONE : fail_writing(to);
}

int extract_to_bundle(invocation *call, const selection *chosen, bool zip, const char *path)
{
    struct format_error error = {0};
    if (!libarchive_load(&error))
        return fail(path, "%s", error.message);
    bundle to = {.call = call, .zip = zip};
    int status = output_open(&to.out, call, path);
    if (status)
        return status;
    bool damaged = false;
    status = start(&to);
    if (!status)
        status = extraction_run(call, chosen, &(destination){&to, !zip, NULL, begin, put, end},
                                &damaged);
    /* After a failure nothing more goes out, so that a pipe's reader sees no proper end. */
    to.status = status;
    if (to.handle && libarchive.archive_write_close(to.handle) != ARCHIVE_OK && !status)
        status = fail_writing(&to);
    libarchive.archive_write_free(to.handle);
    status = output_close(&to.out, status);
    return !status && damaged ? EXIT_DAMAGED : status;
}

#else

int extract_to_bundle(invocation *call, const selection *chosen, bool zip, const char *path)
{
    (void)call, (void)chosen, (void)zip;
    return fail(path, "this sruar was built without libarchive; extract with -C DIR");
}

#endif

/* Decodes one box of an array while the box before it is written out. */
#include "arrays/export.h"

#include <inttypes.h>
#include <unistd.h>

#include "arrays/describe.h"
#include "arrays/layout.h"
#include "arrays/sink.h"
#include "formats/npy_header.h"
#include "formats/raw.h"
#include "shell/archive.h"
#include "shell/errand.h"
#include "shell/interrupt.h"
#include "shell/text.h"

/* Enough that few threads idle while the last tiles of a box are decoded. */
enum { TILES_A_THREAD = 4 };

struct export
{
    invocation *call;
    sruar_array_info array;
    struct sink sink;
    struct walk walk;
    struct room decoded;
    bool lost;
    /* The errand's: the box on its way out. */
    struct walk leaving_walk;
    struct room leaving, packed;
};

static void report_lost(void *context, const uint64_t *start, const uint64_t *count)
{
    struct export *export = context;
    char slices[2 * SHAPE_TEXT_BYTES] = "...";
    size_t used = 0;
    for (unsigned axis = 0; axis < export->array.rank; axis++)
        used += (size_t)snprintf(slices + used, sizeof slices - used, "%s%" PRIu64 ":%" PRIu64,
                                 axis ? "," : "", start[axis], start[axis] + count[axis]);
    report_error(export->call->path, "lost: %s[%s], written as zeros", export->array.name, slices);
    export->lost = true;
}

static int decode_box(struct export *export)
{
    invocation *call = export->call;
    const sruar_array_info *array = &export->array;
    uint64_t start[SRUAR_MAX_AXES], count[SRUAR_MAX_AXES];
    walk_bounds(&export->walk, start, count);
    if (!room_reserve(&export->decoded, shape_cells(array->rank, count) * array->type.bytes))
        return fail_memory();
    void *cells = export->decoded.data;
    return archive_check(call, option_given(call, "salvage")
                                   ? sruar_salvage(call->archive, array->name, start, count, cells,
                                                   report_lost, export)
                                   : sruar_read(call->archive, array->name, start, count, cells));
}

/* Picks the region's cells out of the leaving box, and hands them to the sink. */
static bool send_box(void *context)
{
    struct export *export = context;
    const struct walk *walk = &export->leaving_walk;
    uint64_t start[SRUAR_MAX_AXES], count[SRUAR_MAX_AXES];
    walk_bounds(walk, start, count);
    struct layout layout = layout_dense(walk->cell_bytes, walk->region.rank, count, false);
    const uint8_t *first = export->leaving.data;
    for (unsigned axis = 0; axis < layout.rank; axis++) {
        int64_t step = walk->count[axis] > 1 ? walk->region.step[axis] : 1;
        if (step < 0)
            first += (ptrdiff_t)(count[axis] - 1) * layout.stride[axis];
        layout.count[axis] = walk->count[axis];
        layout.stride[axis] *= step;
    }
    if (layout_is_packed(&layout))
        return sink_take(&export->sink, walk, first);
    if (!room_reserve(&export->packed, shape_cells(layout.rank, layout.count) * layout.cell_bytes))
        return format_no_memory(export->sink.error);
    layout_pack(&layout, first, export->packed.data);
    return sink_take(&export->sink, walk, export->packed.data);
}

/* Returns the archive's failure, if any. `*sent` is false after the sink's, which is not printed.
 */
static int send_region(struct export *export, const struct region *region, bool *sent)
{
    unsigned threads = export->call->threads;
    uint64_t total = shape_cells(region->rank, region->count), done = 0;
    walk_plan(&export->walk, region, export->array.tile, export->array.type.bytes,
              threads == 1 ? 1 : (uint64_t)threads * TILES_A_THREAD,
              export->sink.has_file ? LONG_RUN_BYTES : UINT64_MAX);
    struct errand errand = {0};
    int status = EXIT_DONE;
    while (walk_next(&export->walk)) {
        report_progress("extracting", done, total);
        status = interrupted() ? EXIT_FAILED : decode_box(export);
        if (status || !errand_wait(&errand, false))
            break;
        done += shape_cells(region->rank, export->walk.count);
        export->leaving_walk = export->walk;
        room_swap(&export->leaving, &export->decoded);
        errand_start(&errand, threads > 1 && done < total, send_box, export);
        /* One thread needs one buffer. */
        if (threads == 1)
            room_swap(&export->leaving, &export->decoded);
    }
    *sent = errand_wait(&errand, status != EXIT_DONE);
    room_free(&export->decoded);
    room_free(&export->leaving);
    room_free(&export->packed);
    sink_free(&export->sink);
    return status;
}

static int start_export(struct export *export, invocation *call, const char *name)
{
    const sruar_array_info *array;
    int status = archive_check(call, sruar_find_array(call->archive, name, &array));
    if (!status)
        *export = (struct export){.call = call, .array = *array};
    return status;
}

static bool put_to_format(void *context, const void *cells, size_t count)
{
    return format_write(context, cells, count);
}

int export_region(invocation *call, const char *name, const struct region *region,
                  const struct format *format, output *out, bool *lost)
{
    struct export export;
    struct format_export described;
    struct format_error error = {0};
    struct metadata metadata = {0};
    int status = start_export(&export, call, name);
    if (status)
        return status;
    status = describe_region(call, &export.array, region, format, &metadata, &described);
    described.fd = out->fd;
    described.path = out->temporary;
    struct format_output *file = status ? NULL : format_create(format, &described, &error);
    bool sent = false;
    if (file) {
        export.sink = (struct sink){.put = put_to_format, .context = file, .error = &error};
        off_t offset =
            out->temporary && format->write == raw_write ? lseek(out->fd, 0, SEEK_CUR) : -1;
        export.sink.has_file = offset >= 0;
        export.sink.fd = out->fd;
        export.sink.offset = (uint64_t)offset;
        status = send_region(&export, region, &sent);
    }
    if (!status && !(sent && format_complete(file)))
        status = interrupted() ? EXIT_FAILED : fail(out->name, "%s", error.message);
    format_release(file);
    metadata_free(&metadata);
    *lost = export.lost;
    return status;
}

uint64_t npy_file_bytes(const sruar_array_info *info)
{
    char header[NPY_WRITTEN_BYTES];
    return npy_header_write(&info->type, info->rank, info->shape, header) +
           shape_cells(info->rank, info->shape) * info->type.bytes;
}

struct byte_taker {
    int (*put)(void *context, const void *data, size_t bytes);
    void *context;
    size_t cell_bytes;
    int status;
};

static bool put_bytes(void *context, const void *cells, size_t count)
{
    struct byte_taker *taker = context;
    taker->status = taker->put(taker->context, cells, count * taker->cell_bytes);
    return taker->status == EXIT_DONE;
}

int export_npy(invocation *call, const char *name,
               int (*put)(void *context, const void *data, size_t bytes), void *context)
{
    struct export export;
    int status = start_export(&export, call, name);
    if (status)
        return status;
    const sruar_array_info *array = &export.array;
    char header[NPY_WRITTEN_BYTES];
    status =
        put(context, header, npy_header_write(&array->type, array->rank, array->shape, header));
    if (status)
        return status;
    struct byte_taker taker = {put, context, array->type.bytes, EXIT_DONE};
    struct format_error error = {0};
    struct region whole = region_of_box(array->rank, NULL, array->shape);
    bool sent;
    export.sink = (struct sink){.put = put_bytes, .context = &taker, .error = &error};
    status = send_region(&export, &whole, &sent);
    if (status || taker.status)
        return status ? status : taker.status;
    if (!sent)
        return interrupted() ? EXIT_FAILED : fail(name, "%s", error.message);
    return export.lost ? EXIT_DAMAGED : EXIT_DONE;
}

/* The life of an output: what every format's writer has in common. */
#include "format.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/region.h"
#include "scratch.h"

struct output {
    struct format_output shown;
    int destination;
    struct scratch copy; /* stands in for a pipe where the format needs a file */
    char alias[SCRATCH_ALIAS_BYTES];
};

static void fill_region(struct format_export *export)
{
    if (export->source_rank)
        return;
    export->source_rank = export->rank;
    for (unsigned axis = 0; axis < export->rank; axis++) {
        export->source_shape[axis] = export->shape[axis];
        export->origin[axis] = 0;
        export->step[axis] = 1;
        export->dropped[axis] = false;
    }
}

static bool begin(struct output *whole)
{
    struct format_output *output = &whole->shown;
    struct format_export *export = &output->export;
    const struct format *format = output->format;
    if (!format->create)
        return format_fail(output->error, "this sruar cannot write %s; try .npy", format->title);
    output->array = (struct format_array){.type = export->type, .rank = export->rank};
    memcpy(output->array.shape, export->shape, sizeof export->shape);
    for (size_t i = 0; i < export->attribute_count; i++)
        metadata_set(&output->array.metadata, &export->attributes[i]);
    fill_region(export);
    region_apply(output);
    if (format->load && !format->load(output->error))
        return false;
    if (format->writer_bytes && !(output->state = calloc(1, format->writer_bytes)))
        return format_no_memory(output->error);
    if (format->needs_file) {
        if (!export->path) {
            if (!scratch_open(&whole->copy, output->error))
                return false;
            export->fd = whole->copy.fd;
        }
        scratch_alias(export->fd, whole->alias);
        export->path = whole->alias;
    }
    if (!format->create(output))
        return false;
    scratch_unlink(&whole->copy);
    return !output->array.metadata.failed || format_no_memory(output->error);
}

struct format_output *format_create(const struct format *format, const struct format_export *export,
                                    struct format_error *error)
{
    struct output *whole = calloc(1, sizeof *whole);
    if (!whole) {
        (void)format_no_memory(error);
        return NULL;
    }
    whole->shown = (struct format_output){.format = format, .export = *export, .error = error};
    whole->destination = export->fd;
    if (begin(whole))
        return &whole->shown;
    format_release(&whole->shown);
    return NULL;
}

static bool put(int fd, const void *data, size_t bytes, struct format_error *error)
{
    return scratch_write_all(fd, data, bytes) ||
           format_fail(error, "cannot write: %s", strerror(errno));
}

bool format_put(struct format_output *output, const void *data, size_t bytes)
{
    return put(output->export.fd, data, bytes, output->error);
}

bool format_refuse_type(struct format_output *output)
{
    char name[SRUAR_TYPE_NAME_BYTES];
    return format_fail(output->error, "%s cannot hold %s cells; try .npy", output->format->title,
                       sruar_type_name(&output->array.type, name));
}

/* HDF5 keeps its settings for each thread, and the caller may have moved to another. */
static bool load(const struct format_output *output)
{
    return !output->format->load || output->format->load(output->error);
}

bool format_write(struct format_output *output, const void *cells, size_t count)
{
    return count == 0 || (load(output) && output->format->write(output, cells, count));
}

static bool send_copy(const struct output *whole)
{
    struct format_error *error = whole->shown.error;
    char block[1 << 16];
    for (off_t offset = 0;;) {
        ssize_t got = pread(whole->copy.fd, block, sizeof block, offset);
        if (got < 0)
            return format_fail(error, "cannot read a temporary file: %s", strerror(errno));
        if (got == 0)
            return true;
        if (!put(whole->destination, block, (size_t)got, error))
            return false;
        offset += got;
    }
}

bool format_complete(struct format_output *output)
{
    const struct output *whole = (struct output *)output;
    if (output->format->complete && !(load(output) && output->format->complete(output)))
        return false;
    return !whole->copy.is_open || send_copy(whole);
}

void format_release(struct format_output *output)
{
    if (!output)
        return;
    struct output *whole = (struct output *)output;
    const struct format *format = output->format;
    if (format->release && (output->state || !format->writer_bytes))
        format->release(output);
    if (format->writer_bytes)
        free(output->state);
    metadata_free(&output->array.metadata);
    scratch_close(&whole->copy);
    free(whole);
}

/* Copies the members that survive into a new archive, through the public reader and writer.
 *
 * The format has no way to say that a cell is unknown, so a damaged array never keeps its name:
 * whoever asks for it gets an error, not a stand-in. */
#include "care/rebuild.h"

#include <assert.h>
#include <errno.h>
#include <fcntl.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

#include "archive/archive.h"
#include "array/types.h"
#include "care/members.h"

enum { BATCH_BYTES = 1 << 25, SUFFIX_BYTES = MAX_AXES * 21 + 1 };

struct rebuilder {
    struct check *check;
    sruar_archive *from;
    sruar_archive *to;
    struct buffer cells;
    size_t members;
};

static sruar_status copy_attributes(struct rebuilder *rebuilder, const char *name,
                                    const char *new_name)
{
    const sruar_attribute *attributes = NULL;
    size_t count = 0;
    sruar_status status = sruar_get_attributes(rebuilder->from, name, &attributes, &count);
    if (status)
        return member_fault(rebuilder->check, rebuilder->from, status, name,
                            name ? "its attributes" : "the archive's attributes");
    for (size_t i = 0; !status && i < count; i++)
        status = sruar_set_attribute(rebuilder->to, new_name, &attributes[i]);
    return status;
}

/* As many whole tiles as fit a batch, taken along the last axes first. */
static void choose_batch(const struct definition *definition, const struct box *shape,
                         uint64_t *batch)
{
    uint64_t bytes = definition->type.bytes;
    for (unsigned axis = 0; axis < shape->rank; axis++) {
        batch[axis] = definition->tile[axis];
        bytes *= min_u64(batch[axis], shape->end[axis]);
    }
    for (unsigned axis = shape->rank; axis-- > 0;) {
        assert(bytes > 0);
        uint64_t tiles = (shape->end[axis] - 1) / batch[axis] + 1;
        tiles = min_u64(tiles, max_u64(1, BATCH_BYTES / bytes));
        batch[axis] *= tiles;
        bytes *= tiles;
    }
}

static sruar_status copy_cells(struct rebuilder *rebuilder, struct array *array,
                               const struct box *part, const char *name, const struct box *shape)
{
    uint64_t batch[MAX_AXES];
    uint64_t site[MAX_AXES] = {0};
    choose_batch(&array->entry.definition, shape, batch);
    struct box batches = box_tile_range(shape, batch);
    sruar_status status = SRUAR_OK;
    do {
        struct box box = box_of_tile(shape->rank, site, batch);
        box_intersect(&box, shape, &box);
        struct box source = box;
        uint64_t count[MAX_AXES];
        for (unsigned axis = 0; axis < box.rank; axis++) {
            count[axis] = box_side(&box, axis);
            source.start[axis] += part->start[axis];
            source.end[axis] += part->start[axis];
        }
        void *cells =
            buffer_reset(&rebuilder->cells, box_cells(&box) * array->entry.definition.type.bytes);
        status = cells ? array_read(array, &source, cells, NULL, NULL) : SRUAR_NO_MEMORY;
        if (!status)
            status = sruar_write(rebuilder->to, name, box.start, count, cells);
    } while (!status && box_next_site(&batches, site));
    return status;
}

static sruar_status copy_box(struct rebuilder *rebuilder, struct array *array,
                             const struct box *part, const char *name)
{
    const struct definition *definition = &array->entry.definition;
    uint64_t sides[MAX_AXES];
    for (unsigned axis = 0; axis < part->rank; axis++)
        sides[axis] = box_side(part, axis);
    sruar_type type = type_to_public(&definition->type);
    sruar_array_options options = {
        .size = sizeof options,
        .profile = (sruar_profile)definition->profile,
        .level = (sruar_level)definition->level,
        .phi_numerator = definition->phi_numerator,
        .phi_denominator = definition->phi_denominator,
        .block = definition->block,
        .tile = definition->tile,
        .no_pointers = definition->no_pointers,
    };
    sruar_status status =
        sruar_create_array(rebuilder->to, name, &type, part->rank, sides, &options);
    struct box shape = box_of_shape(part->rank, sides);
    if (!status && box_cells(&shape))
        status = copy_cells(rebuilder, array, part, name, &shape);
    rebuilder->members++;
    return status ? status : copy_attributes(rebuilder, array->entry.name, name);
}

/* The part is named NAME@START, as in rain@32,0,256. */
static sruar_status copy_part(struct rebuilder *rebuilder, struct array *array,
                              const struct box *part)
{
    char name[MAX_NAME_BYTES + 1];
    int used = snprintf(name, sizeof name - SUFFIX_BYTES, "%s", array->entry.name);
    used = (int)min_u64((uint64_t)used, sizeof name - SUFFIX_BYTES - 1);
    for (unsigned axis = 0; axis < part->rank; axis++)
        used += snprintf(name + used, sizeof name - (size_t)used, "%c%" PRIu64, axis ? ',' : '@',
                         part->start[axis]);
    /* An earlier repair may have left a part of this name. */
    while ((size_t)used < MAX_NAME_BYTES && view_lookup(&rebuilder->from->view, name)) {
        name[used++] = '+';
        name[used] = '\0';
    }
    return copy_box(rebuilder, array, part, name);
}

static sruar_status copy_array(struct rebuilder *rebuilder, struct array *array)
{
    struct box whole = array_box(array);
    struct box_list lost = {0};
    struct box_list parts = {0};
    sruar_status status = members_check_cells(rebuilder->check, array, &lost);
    if (!status && (!box_list_count(&lost) || !box_cells(&whole))) {
        status = copy_box(rebuilder, array, &whole, array->entry.name);
    } else if (!status) {
        box_list_reset(&parts, &whole);
        for (size_t i = 0; i < box_list_count(&lost); i++)
            box_list_remove(&parts, box_list_at(&lost, i));
        status = parts.boxes.failed ? SRUAR_NO_MEMORY : SRUAR_OK;
        for (size_t i = 0; !status && i < box_list_count(&parts); i++)
            status = copy_part(rebuilder, array, box_list_at(&parts, i));
    }
    buffer_free(&lost.boxes);
    buffer_free(&parts.boxes);
    return status;
}

/* A file's content waits here between the reader, which pushes, and the writer, which pulls. It is
 * only known to be right once it has all been read. */
struct spool {
    FILE *stream;
    int code;
};

static int spool_put(void *context, const void *data, size_t bytes)
{
    struct spool *spool = context;
    if (fwrite(data, 1, bytes, spool->stream) != bytes)
        spool->code = errno;
    return spool->code;
}

static int spool_get(void *context, void *data, size_t bytes, size_t *got)
{
    struct spool *spool = context;
    *got = fread(data, 1, bytes, spool->stream);
    return ferror(spool->stream) ? errno : 0;
}

static sruar_status copy_file(struct rebuilder *rebuilder, struct spool *spool,
                              const sruar_file_info *file)
{
    struct check *check = rebuilder->check;
    sruar_status status = SRUAR_OK;
    if (file->kind == SRUAR_REGULAR) {
        rewind(spool->stream);
        spool->code = ftruncate(fileno(spool->stream), 0) == 0 ? 0 : errno;
        status = sruar_read_file(rebuilder->from, file->name, spool_put, spool);
        if (!spool->code && fseek(spool->stream, 0, SEEK_SET) != 0)
            spool->code = errno;
    }
    if (spool->code)
        return fail_io(check->error, spool->code, "write a temporary file");
    if (status)
        return member_fault(check, rebuilder->from, status, file->name, "its content");
    rebuilder->members++;
    return sruar_add_file(rebuilder->to, file, NULL, file->kind == SRUAR_REGULAR ? spool_get : NULL,
                          spool);
}

/* Beside the new archive, where there must be room for the file anyway. */
static sruar_status spool_open(struct rebuilder *rebuilder, struct spool *spool)
{
    char *path = file_path_with(&rebuilder->to->file, ".XXXXXX");
    if (!path)
        return SRUAR_NO_MEMORY;
    int fd = mkostemp(path, O_CLOEXEC);
    spool->stream = fd < 0 ? NULL : fdopen(fd, "w+");
    int code = errno;
    if (fd >= 0)
        unlink(path);
    if (fd >= 0 && !spool->stream)
        close(fd);
    free(path);
    return spool->stream ? SRUAR_OK
                         : fail_io(rebuilder->check->error, code, "make a temporary file");
}

static sruar_status copy_files(struct rebuilder *rebuilder)
{
    const sruar_file_info *const *files = NULL;
    size_t count = 0;
    sruar_status status = sruar_list_files(rebuilder->from, NULL, &files, &count);
    status = member_fault(rebuilder->check, rebuilder->from, status, NULL, "the list of files");
    if (status || !count)
        return status;
    struct spool spool = {0};
    status = spool_open(rebuilder, &spool);
    for (size_t i = 0; !status && i < count; i++) {
        status = check_progress(rebuilder->check, "copying files", i, count);
        if (!status)
            status = copy_file(rebuilder, &spool, files[i]);
    }
    if (spool.stream)
        fclose(spool.stream);
    return status;
}

static sruar_status copy_members(struct rebuilder *rebuilder)
{
    const struct view *view = &rebuilder->from->view;
    const struct commit *head = spine_head(&view->spine);
    sruar_status status = sruar_begin(rebuilder->to);
    if (status)
        return status;
    check_keep_private(rebuilder->check, rebuilder->to->file.fd);
    if (head)
        rebuilder->to->transaction.parity_ppm = head->parity_ppm;
    status = copy_attributes(rebuilder, NULL, NULL);
    for (size_t i = 0; !status && i < view_array_count(view); i++) {
        status = archive_poll(rebuilder->from);
        if (!status)
            status = copy_array(rebuilder, view_array_at(view, i));
    }
    if (!status)
        status = copy_files(rebuilder);
    if (!status && !rebuilder->members)
        return FAIL(rebuilder->check->error, SRUAR_DAMAGED, "no member survives");
    return status ? status : sruar_commit(rebuilder->to, "What survived of a damaged archive");
}

sruar_status rebuild(struct check *check, const sruar_io *io, const char *path, sruar_mode mode)
{
    struct rebuilder rebuilder = {.check = check};
    sruar_status status =
        check_open(check, NULL, (sruar_open_options){.io = io, .salvage = true}, &rebuilder.from);
    if (!status)
        status = check_open(check, path, (sruar_open_options){.mode = mode}, &rebuilder.to);
    if (!status)
        status = copy_members(&rebuilder);
    const struct commit *head = status ? NULL : spine_head(&rebuilder.to->view.spine);
    if (head) {
        check->report.commits = head->number;
        memcpy(check->report.head, head->sha256, SHA256_BYTES);
    }
    buffer_free(&rebuilder.cells);
    status = check_release(check, rebuilder.to, status);
    return check_release(check, rebuilder.from, status);
}

/* The public calls on arrays. */
#include "archive/view.h"
#include "array/types.h"
#include "array/writer.h"
#include "files/files.h"
#include "parse/parse.h"

#include <inttypes.h>
#include <string.h>

static const sruar_array_info *describe(struct array *array)
{
    const struct definition *definition = &array->entry.definition;
    array->info = (sruar_array_info){
        .name = array->entry.name,
        .type = type_to_public(&definition->type),
        .rank = definition->rank,
        .profile = (sruar_profile)definition->profile,
        .level = (sruar_level)definition->level,
        .phi_numerator = definition->phi_numerator,
        .phi_denominator = definition->phi_denominator,
        .block = definition->block,
        .stored_bytes = array->entry.stored_bytes,
    };
    memcpy(array->info.shape, array->entry.shape, sizeof array->info.shape);
    memcpy(array->info.tile, definition->tile, sizeof array->info.tile);
    return &array->info;
}

static sruar_status enter_array(sruar_archive *archive, const char *name, struct array **array)
{
    sruar_status status = archive_enter(archive);
    return status != SRUAR_OK ? status : archive_find_array(archive, name, array);
}

static sruar_status enter_array_change(sruar_archive *archive, const char *name,
                                       struct array **array)
{
    sruar_status status = archive_enter_change(archive);
    return status != SRUAR_OK ? status : archive_find_array(archive, name, array);
}

size_t sruar_array_count(const sruar_archive *archive)
{
    return view_array_count(&archive->view);
}

sruar_status sruar_find_array(sruar_archive *archive, const char *name,
                              const sruar_array_info **info)
{
    struct array *array;
    sruar_status status = enter_array(archive, name, &array);
    *info = status == SRUAR_OK ? describe(array) : NULL;
    return status;
}

sruar_status sruar_array_at(sruar_archive *archive, size_t index, const sruar_array_info **info)
{
    if (index < view_array_count(&archive->view))
        return sruar_find_array(archive, view_array_at(&archive->view, index)->entry.name, info);
    error_clear(&archive->error);
    return FAIL(&archive->error, SRUAR_NOT_FOUND, "there is no array number %zu", index);
}

sruar_status sruar_get_stages(sruar_archive *archive, const char *name, const sruar_stage **stages,
                              size_t *count)
{
    struct array *array;
    sruar_status status = enter_array(archive, name, &array);
    return status != SRUAR_OK ? status : parse_stages(array, stages, count);
}

static sruar_status take_box(const struct array *array, const uint64_t *start,
                             const uint64_t *count, struct box *box)
{
    struct error *error = &array->archive->error;
    *box = array_box(array);
    if (!start != !count)
        return FAIL(error, SRUAR_MISUSE, "a box needs both its start and its count");
    for (unsigned axis = 0; start && count && axis < box->rank; axis++) {
        uint64_t side = box->end[axis];
        if (start[axis] > side || count[axis] > side - start[axis])
            return FAIL(error, SRUAR_MISMATCH,
                        "%" PRIu64 " cells from %" PRIu64 " lie outside axis %u of '%.200s', "
                        "which has %" PRIu64,
                        count[axis], start[axis], axis, array->entry.name, side);
        box->start[axis] = start[axis];
        box->end[axis] = start[axis] + count[axis];
    }
    return SRUAR_OK;
}

sruar_status sruar_salvage(sruar_archive *archive, const char *name, const uint64_t *start,
                           const uint64_t *count, void *cells, sruar_lost_fn *lost, void *context)
{
    struct array *array;
    struct box box;
    sruar_status status = enter_array(archive, name, &array);
    if (status == SRUAR_OK)
        status = take_box(array, start, count, &box);
    if (status != SRUAR_OK || !box_cells(&box))
        return status;
    struct box committed = box_of_shape(box.rank, array->committed.shape);
    if (array->is_new || !box_contains(&committed, &box))
        return FAIL(&archive->error, SRUAR_MISMATCH,
                    "new cells of '%.200s' can be read once they are committed", name);
    return array_read(array, &box, cells, lost, context);
}

sruar_status sruar_read(sruar_archive *archive, const char *name, const uint64_t *start,
                        const uint64_t *count, void *cells)
{
    return sruar_salvage(archive, name, start, count, cells, NULL, NULL);
}

static sruar_status check_name_free(sruar_archive *archive, const char *name)
{
    if (!name || !*name || strlen(name) > MAX_NAME_BYTES)
        return FAIL(&archive->error, SRUAR_LIMIT, "an array's name needs 1 to %d bytes",
                    MAX_NAME_BYTES);
    if (view_lookup(&archive->view, name))
        return FAIL(&archive->error, SRUAR_EXISTS, "there is an array '%.200s' already", name);
    return files_check_name_free(archive, name);
}

sruar_status sruar_create_array(sruar_archive *archive, const char *name, const sruar_type *type,
                                unsigned rank, const uint64_t *shape,
                                const sruar_array_options *options)
{
    struct array *array;
    sruar_status status = archive_enter_change(archive);
    if (status == SRUAR_OK)
        status = check_name_free(archive, name);
    if (status == SRUAR_OK)
        status = array_create(archive, name, type, rank, shape, options, &array);
    if (status == SRUAR_OK)
        status = view_add_array(&archive->view, array);
    return archive_leave_change(archive, status);
}

sruar_status sruar_grow(sruar_archive *archive, const char *name, const uint64_t *shape)
{
    struct array *array;
    sruar_status status = enter_array_change(archive, name, &array);
    if (status == SRUAR_OK)
        status = array_grow(array, shape);
    return archive_leave_change(archive, status);
}

sruar_status sruar_write(sruar_archive *archive, const char *name, const uint64_t *start,
                         const uint64_t *count, const void *cells)
{
    struct array *array;
    struct box box;
    sruar_status status = enter_array_change(archive, name, &array);
    if (status == SRUAR_OK)
        status = take_box(array, start, count, &box);
    if (status == SRUAR_OK)
        status = array_write(array, &box, cells);
    return archive_leave_change(archive, status);
}

static sruar_status append(struct array *array, unsigned axis, uint64_t slices, const void *cells)
{
    struct box box = array_box(array);
    if (axis >= box.rank)
        return FAIL(&array->archive->error, SRUAR_MISMATCH,
                    "'%.200s' has %u axes, so there is no axis %u to append along",
                    array->entry.name, box.rank, axis);
    if (slices > MAX_ARRAY_BYTES)
        return fail_shape_limit(&array->archive->error);
    box.start[axis] = box.end[axis];
    box.end[axis] += slices;
    sruar_status status = array_grow(array, box.end);
    return status != SRUAR_OK ? status : array_write(array, &box, cells);
}

sruar_status sruar_append(sruar_archive *archive, const char *name, unsigned axis, uint64_t slices,
                          const void *cells)
{
    struct array *array;
    sruar_status status = enter_array_change(archive, name, &array);
    if (status == SRUAR_OK)
        status = append(array, axis, slices, cells);
    return archive_leave_change(archive, status);
}

sruar_status sruar_set_level(sruar_archive *archive, const char *name, sruar_level level)
{
    struct array *array;
    sruar_status status = enter_array_change(archive, name, &array);
    if (status == SRUAR_OK && level > SRUAR_LEVEL_BEST)
        status = FAIL(&archive->error, SRUAR_MISUSE, "there is no such level");
    if (status == SRUAR_OK && array->entry.definition.level != (enum level)level) {
        array->entry.definition.level = (enum level)level;
        array->change.started = true;
    }
    return archive_leave_change(archive, status);
}

/* Growing an array, and keeping count of the cells that it is owed until its commit. */
#include "array/writer.h"

#include "archive/archive.h"
#include "array/open_tiles.h"
#include "array/tile.h"
#include "parse/parse.h"

#include <inttypes.h>

/* A plan costs about 80 bytes, which smaller growths should not pay. */
enum { PLAN_FROM_BYTES = 1 << 22 };

static sruar_status check_nothing_owed(struct array *array)
{
    if (!box_list_count(&array->change.owed))
        return SRUAR_OK;
    char text[BOX_TEXT_BYTES];
    return FAIL(&array->archive->error, SRUAR_MISUSE, "the new cells %.200s%s were not written",
                array->entry.name, box_text(box_list_at(&array->change.owed, 0), text));
}

static sruar_status start_growth(struct array *array, const uint64_t *shape)
{
    struct change *change = &array->change;
    for (unsigned axis = 0; axis < array->entry.definition.rank; axis++)
        array->entry.shape[axis] = shape[axis];
    struct box box = array_box(array);
    box_list_reset(&change->owed, &box);
    uint64_t old_cells = box_cells(&change->before);
    if (old_cells)
        box_list_remove(&change->owed, &change->before);
    if (change->owed.boxes.failed)
        return fail_memory(&array->archive->error);
    change->started = true;
    uint64_t new_bytes = (box_cells(&box) - old_cells) * array->entry.definition.type.bytes;
    change->plan_due = !array->embedded && (!old_cells || new_bytes >= PLAN_FROM_BYTES);
    return parse_grow(array);
}

static bool keeps_open_tiles(const struct array *array)
{
    const struct definition *definition = &array->entry.definition;
    return definition->profile == PROFILE_BOUNDED && definition->rank && !array->embedded;
}

sruar_status array_start(struct array *array, const uint64_t *shape, unsigned growth_axis)
{
    /* With no axes, every box has a cell; so the empty one has an axis. */
    array->change.before = (struct box){.rank = (unsigned)max_u64(array->entry.definition.rank, 1)};
    array->change.tiles_touched = true;
    if (keeps_open_tiles(array))
        array->entry.open_axis = growth_axis;
    return start_growth(array, shape);
}

/* States are kept along one axis only, or they would grow with the array. */
static sruar_status open_along(struct array *array, unsigned axis)
{
    struct change *change = &array->change;
    bool resumed = change->tiles_touched;
    change->tiles_touched = true;
    if (axis == array->entry.open_axis)
        return resumed ? SRUAR_OK : open_tiles_resume(array, &change->open_tiles);
    open_tiles_free(&change->open_tiles);
    array->entry.open_axis = axis;
    return SRUAR_OK;
}

sruar_status array_grow(struct array *array, const uint64_t *shape)
{
    struct error *error = &array->archive->error;
    const struct entry *entry = &array->entry;
    sruar_status status = check_nothing_owed(array);
    if (status != SRUAR_OK)
        return status;
    unsigned first_grown = NO_AXIS;
    for (unsigned axis = entry->definition.rank; axis-- > 0;) {
        if (shape[axis] < entry->shape[axis])
            return FAIL(error, SRUAR_MISMATCH,
                        "axis %u of '%.200s' cannot shrink from %" PRIu64 " to %" PRIu64, axis,
                        entry->name, entry->shape[axis], shape[axis]);
        if (shape[axis] > entry->shape[axis])
            first_grown = axis;
    }
    if (!shape_within_limits(&entry->definition, shape))
        return fail_shape_limit(error);
    if (first_grown == NO_AXIS)
        return SRUAR_OK;
    if (keeps_open_tiles(array))
        status = open_along(array, first_grown);
    array->change.before = array_box(array);
    return status != SRUAR_OK ? status : start_growth(array, shape);
}

/* Announces the array ahead of its pieces, so that they can be salvaged without their commit. */
static sruar_status write_plan(struct array *array)
{
    struct store *store = &array->archive->store;
    struct entry *entry = &array->entry;
    sruar_status status = attribute_set_write(&array->attributes, store, false, &entry->attributes);
    if (status != SRUAR_OK || !array->change.plan_due)
        return status;
    array->change.plan_due = false;
    struct entry planned = *entry;
    if (planned.definition.block == SRUAR_BLOCK_AUTO)
        planned.definition.block = 0;
    struct buffer body = {0};
    put_varint(&body, array->id);
    entry_put(&body, &planned);
    status = store_append(store, RECORD_PLAN, &body, NULL);
    buffer_free(&body);
    return status;
}

sruar_status array_settle(struct array *array, const struct box *box)
{
    struct box_list *owed = &array->change.owed;
    uint64_t settled = box_list_remove(owed, box);
    if (owed->boxes.failed)
        return fail_memory(&array->archive->error);
    char text[BOX_TEXT_BYTES];
    if (settled != box_cells(box))
        return FAIL(&array->archive->error, SRUAR_MISUSE,
                    "some cells of %.200s%s have been written already", array->entry.name,
                    box_text(box, text));
    return write_plan(array);
}

static sruar_status write_new(struct array *array, const struct box *box, const struct box *memory,
                              const void *cells)
{
    const struct dictionary *dictionary = NULL;
    sruar_status status = array_settle(array, box);
    if (status == SRUAR_OK)
        status = parse_cells(array, box, memory, cells, &dictionary);
    if (status == SRUAR_OK && array->entry.definition.profile == PROFILE_BOUNDED)
        status = array_code_tiles(array, dictionary, box, memory, cells);
    return status;
}

sruar_status array_write(struct array *array, const struct box *box, const void *cells)
{
    if (!box_cells(box))
        return SRUAR_OK;
    if (array->is_new)
        return write_new(array, box, box, cells);
    struct box committed = box_of_shape(box->rank, array->committed.shape);
    struct box old;
    sruar_status status = SRUAR_OK;
    if (box_intersect(box, &committed, &old))
        status = array_check_unchanged(array, &old, box, cells);
    struct box parts[2 * MAX_AXES];
    unsigned count = box_subtract(box, &committed, parts);
    /* Last axis first, which is the order of the rows. */
    while (status == SRUAR_OK && count > 0)
        status = write_new(array, &parts[--count], box, cells);
    return status;
}

sruar_status array_finish(struct array *array, struct buffer *where)
{
    sruar_archive *archive = array->archive;
    struct change *change = &array->change;
    sruar_status status = check_nothing_owed(array);
    if (status == SRUAR_OK)
        status = parse_finish(array);
    if (status == SRUAR_OK)
        status = table_write(&archive->catalog, &change->pieces, where);
    if (status == SRUAR_OK)
        status = attribute_set_write(&array->attributes, &archive->store, true,
                                     &array->entry.attributes);
    if (change->tiles_touched) {
        open_tiles_prune(&change->open_tiles, &array->entry);
        array->entry.tiles_digest =
            change->tiles_unknown ? 0 : open_tiles_digest(&change->open_tiles);
    }
    return status;
}

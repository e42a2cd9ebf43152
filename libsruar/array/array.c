/* Making and freeing arrays. */
#include "archive/archive.h"
#include "array/open_tiles.h"
#include "array/tiling.h"
#include "array/types.h"
#include "array/writer.h"
#include "catalog/node.h"
#include "catalog/rescue.h"
#include "parse/parse.h"

#include <stdlib.h>
#include <string.h>

void array_revert(struct array *array)
{
    struct change *change = &array->change;
    buffer_free(&change->owed.boxes);
    buffer_free(&change->pieces);
    buffer_free(&change->old_pieces);
    open_tiles_free(&change->open_tiles);
    *change = (struct change){0};
    parse_free(array->parse);
    array->parse = NULL;
    attribute_set_free(&array->attributes);
    char *name = array->entry.name;
    array->entry = array->committed;
    array->entry.name = name;
}

void array_free(struct array *array)
{
    if (!array)
        return;
    array_revert(array);
    buffer_free(&array->table);
    free(array->entry.name);
    free(array);
}

sruar_status array_load(sruar_archive *archive, uint64_t id, struct cursor entry, uint64_t end,
                        struct array **array)
{
    struct array *loaded = calloc(1, sizeof *loaded);
    *array = NULL;
    if (!loaded)
        return fail_memory(&archive->error);
    loaded->archive = archive;
    loaded->id = id;
    enum format_result result = entry_take(entry, &loaded->entry);
    if (result == FORMAT_OK && !entry_could_fit(&loaded->entry, end))
        result = FORMAT_MALFORMED;
    if (result != FORMAT_OK) {
        array_free(loaded);
        return check_format(&archive->error, result, "an array in the commit that ends", end);
    }
    array_mark_committed(loaded);
    *array = loaded;
    return SRUAR_OK;
}

void array_mark_committed(struct array *array)
{
    array->committed = array->entry;
    array->committed.name = NULL;
    array->is_new = false;
}

static sruar_status check_options(const sruar_array_options *options, unsigned rank,
                                  struct error *error)
{
    if (rank > MAX_AXES)
        return FAIL(error, SRUAR_LIMIT, "%u axes pass the limit of %d", rank, MAX_AXES);
    if (options->profile > SRUAR_EXACT || options->level > SRUAR_LEVEL_BEST)
        return FAIL(error, SRUAR_MISUSE, "there is no such profile or level");
    if (options->phi_numerator && options->phi_numerator >= options->phi_denominator)
        return FAIL(error, SRUAR_MISUSE, "phi must lie between 0 and 1");
    if (options->block && options->profile != SRUAR_EXACT)
        return FAIL(error, SRUAR_MISUSE, "a fixed block side needs the exact profile");
    if (options->block > MAX_BLOCK_SIDE && options->block != SRUAR_BLOCK_AUTO)
        return FAIL(error, SRUAR_LIMIT, "the block side passes the limit of %d", MAX_BLOCK_SIDE);
    if (options->growth_axis && options->growth_axis >= rank)
        return FAIL(error, SRUAR_MISMATCH, "an array of %u axes has no axis %u", rank,
                    options->growth_axis);
    for (unsigned axis = 0; options->tile && axis < rank; axis++)
        if (!options->tile[axis])
            return FAIL(error, SRUAR_MISUSE, "a tile's sides must be at least 1");
    return SRUAR_OK;
}

static sruar_status define(struct definition *definition, const sruar_type *type,
                           const uint64_t *shape, const sruar_array_options *options,
                           struct error *error)
{
    sruar_status status = type_from_public(type, &definition->type, error);
    if (status != SRUAR_OK)
        return status;
    if (type->kind == SRUAR_TEXT)
        return FAIL(error, SRUAR_UNSUPPORTED, "an array's strings must have a fixed width");
    if (!shape_within_limits(definition, shape))
        return fail_shape_limit(error);
    definition->profile = (enum profile)options->profile;
    definition->level = (enum level)options->level;
    definition->no_pointers = options->no_pointers;
    definition->phi_numerator = options->phi_numerator ? options->phi_numerator : 1;
    definition->phi_denominator = options->phi_numerator ? options->phi_denominator : 2;
    choose_plane(definition, shape, options->growth_axis);
    if (options->tile)
        memcpy(definition->tile, options->tile, definition->rank * sizeof *options->tile);
    else
        choose_tile(definition, shape, options->growth_axis);
    if (definition_check(definition) != FORMAT_OK)
        return FAIL(error, SRUAR_LIMIT, "a tile may hold at most %d cells and %d MiB",
                    MAX_TILE_CELLS, MAX_TILE_BYTES >> 20);
    definition->block = options->block;
    return SRUAR_OK;
}

sruar_status array_create(sruar_archive *archive, const char *name, const sruar_type *type,
                          unsigned rank, const uint64_t *shape, const sruar_array_options *options,
                          struct array **array)
{
    *array = NULL;
    sruar_array_options taken;
    struct definition definition = {.rank = rank};
    sruar_status status = archive_take_struct(archive, options, &taken, sizeof taken);
    if (status == SRUAR_OK)
        status = check_options(&taken, rank, &archive->error);
    if (status == SRUAR_OK)
        status = define(&definition, type, shape, &taken, &archive->error);
    if (status != SRUAR_OK)
        return status;
    struct array *made = malloc(sizeof *made);
    if (!made)
        return fail_memory(&archive->error);
    *made = (struct array){
        .archive = archive,
        .id = archive->transaction.next_id++,
        .entry = {.name = strdup(name), .definition = definition, .open_axis = NO_AXIS},
        .is_new = true,
        .embedded = !*name,
    };
    status = made->entry.name ? array_start(made, shape, taken.growth_axis)
                              : fail_memory(&archive->error);
    if (status == SRUAR_OK)
        *array = made;
    else
        array_free(made);
    return status;
}

sruar_status array_embed(struct array *array, struct buffer *out)
{
    struct buffer where = {0};
    struct buffer entry = {0};
    sruar_status status = array_finish(array, &where);
    entry_put(&entry, &array->entry);
    struct listing listing = {array->id, ENTRY_ARRAY, cursor_over(entry.data, entry.bytes),
                              cursor_over(where.data, where.bytes)};
    listing_put(out, &listing);
    if (status == SRUAR_OK && (entry.failed || where.failed || out->failed))
        status = fail_memory(&array->archive->error);
    buffer_free(&where);
    buffer_free(&entry);
    return status;
}

sruar_status array_load_embedded(sruar_archive *archive, struct cursor description,
                                 struct array **array)
{
    struct listing listing;
    *array = NULL;
    if (!listing_next(&description, &listing) || description.left || listing.kind != ENTRY_ARRAY)
        return FAIL(&archive->error, SRUAR_DAMAGED, "a file's array is malformed");
    struct array *loaded;
    sruar_status status =
        array_load(archive, listing.id, listing.entry, archive->view.spine.end, &loaded);
    if (!loaded)
        return status;
    loaded->embedded = true;
    put_bytes(&loaded->table, listing.where.next, listing.where.left);
    if (loaded->table.failed) {
        array_free(loaded);
        return fail_memory(&archive->error);
    }
    *array = loaded;
    return SRUAR_OK;
}

static sruar_status list_pieces(struct array *array, const struct box *region,
                                struct buffer *pieces)
{
    struct catalog *catalog = &array->archive->catalog;
    const struct spine *spine = &array->archive->view.spine;
    buffer_clear(pieces);
    if (!array->embedded)
        return catalog_find_pieces(catalog, spine, array->id, region, pieces);
    struct error error = {0};
    sruar_status status = table_find_pieces(
        catalog, cursor_over(array->table.data, array->table.bytes), region, pieces, &error);
    if (!catalog_can_rescue(catalog, status))
        return error_adopt(catalog->error, &error);
    buffer_clear(pieces);
    return rescue_find_pieces(catalog, array->id, region, spine->end, pieces);
}

sruar_status array_find_pieces(struct array *array, const struct box *region, struct buffer *pieces)
{
    sruar_status status = list_pieces(array, region, pieces);
    /* A piece that passes the shape counts as lost; for salvage it may be the shape that is. */
    struct box shape = array_box(array);
    size_t kept = 0;
    for (size_t i = 0; i < piece_count(pieces); i++)
        if (array->archive->options.salvage || box_contains(&shape, &piece_at(pieces, i)->box))
            *piece_at(pieces, kept++) = *piece_at(pieces, i);
    pieces->bytes = kept * sizeof(struct piece);
    return status;
}

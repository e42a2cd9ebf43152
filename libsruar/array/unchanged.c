/* Checking that cells given again are those stored: by the pieces' hashes, or else by decoding. */
#include "archive/archive.h"
#include "array/tile.h"
#include "array/writer.h"
#include "index/tables.h"

#include <string.h>

/* The sidecar's list of pieces counts only if it adds up to the digest in the archive. */
static void load_old_pieces(struct array *array)
{
    struct buffer *pieces = &array->change.old_pieces;
    const struct definition *definition = &array->entry.definition;
    index_get_pieces(archive_sidecar(array->archive), array->id, definition->rank, pieces);
    uint64_t digest = 0;
    for (size_t i = 0; i < piece_count(pieces); i++)
        digest += piece_digest(&piece_at(pieces, i)->box, piece_at(pieces, i)->cells_hash);
    if (digest != array->committed.cells_digest)
        buffer_free(pieces);
    pieces_sort(definition, pieces);
    array->change.old_pieces_loaded = true;
}

struct comparison {
    struct array *array;
    const struct box *memory;
    const void *cells;
    struct buffer given;
    struct buffer stored;
};

static bool gather(struct comparison *comparison, const struct box *box)
{
    size_t cell_bytes = comparison->array->entry.definition.type.bytes;
    uint8_t *given = buffer_reset(&comparison->given, box_cells(box) * cell_bytes);
    if (given)
        box_copy(box, cell_bytes, comparison->memory, comparison->cells, box, given);
    return given;
}

static bool hashes_agree(struct comparison *comparison, const struct box *part)
{
    const struct array *array = comparison->array;
    size_t count;
    const struct piece *pieces =
        pieces_in_tile(&array->entry.definition, &array->change.old_pieces, part, &count);
    uint64_t cells = 0;
    for (size_t i = 0; i < count; i++) {
        if (!box_contains(part, &pieces[i].box))
            continue;
        if (!gather(comparison, &pieces[i].box) ||
            hash_cells(comparison->given.data, comparison->given.bytes) != pieces[i].cells_hash)
            return false;
        cells += box_cells(&pieces[i].box);
    }
    return cells == box_cells(part);
}

static sruar_status compare_decoded(struct comparison *comparison, const struct box *part)
{
    struct array *array = comparison->array;
    struct error *error = &array->archive->error;
    if (!gather(comparison, part) || !buffer_reset(&comparison->stored, comparison->given.bytes))
        return fail_memory(error);
    sruar_status status = array_read(array, part, comparison->stored.data, NULL, NULL);
    if (status != SRUAR_OK ||
        memcmp(comparison->given.data, comparison->stored.data, comparison->given.bytes) == 0)
        return status;
    size_t cell_bytes = array->entry.definition.type.bytes;
    struct box cell = *part;
    for (size_t at = 0;
         memcmp(comparison->given.data + at, comparison->stored.data + at, cell_bytes) == 0;
         at += cell_bytes)
        box_next_site(part, cell.start);
    for (unsigned axis = 0; axis < cell.rank; axis++)
        cell.end[axis] = cell.start[axis] + 1;
    char text[BOX_TEXT_BYTES];
    return FAIL(error, SRUAR_MISMATCH, "the old part differs from what is stored, at %.200s%s",
                array->entry.name, box_text(&cell, text));
}

sruar_status array_check_unchanged(struct array *array, const struct box *box,
                                   const struct box *memory, const void *cells)
{
    const struct definition *definition = &array->entry.definition;
    if (!array->change.old_pieces_loaded)
        load_old_pieces(array);
    struct comparison comparison = {.array = array, .memory = memory, .cells = cells};
    sruar_status status = SRUAR_OK;
    uint64_t tiles = tile_count(definition, box);
    for (uint64_t index = 0; status == SRUAR_OK && index < tiles; index++) {
        struct box part = tile_part(definition, box, index);
        status = hashes_agree(&comparison, &part) ? archive_poll(array->archive)
                                                  : compare_decoded(&comparison, &part);
    }
    buffer_free(&comparison.given);
    buffer_free(&comparison.stored);
    return status;
}

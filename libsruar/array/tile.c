/* One tile: grouping pieces by tile, and decoding a tile's pieces. */
#include "array/tile.h"

#include "archive/archive.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>

int tile_compare(const struct definition *definition, const struct box *a, const struct box *b)
{
    for (unsigned axis = 0; axis < definition->rank; axis++) {
        uint64_t first = a->start[axis] / definition->tile[axis];
        uint64_t second = b->start[axis] / definition->tile[axis];
        if (first != second)
            return first < second ? -1 : 1;
    }
    return 0;
}

uint64_t tile_count(const struct definition *definition, const struct box *box)
{
    if (!box_cells(box))
        return 0;
    struct box range = box_tile_range(box, definition->tile);
    return box_cells(&range);
}

struct box tile_part(const struct definition *definition, const struct box *box, uint64_t index)
{
    struct box range = box_tile_range(box, definition->tile);
    uint64_t coordinates[MAX_AXES] = {0};
    for (unsigned axis = range.rank; axis-- > 0;) {
        coordinates[axis] = range.start[axis] + index % box_side(&range, axis);
        index /= box_side(&range, axis);
    }
    struct box part = box_of_tile(range.rank, coordinates, definition->tile);
    box_intersect(&part, box, &part);
    return part;
}

static int compare_pieces(const void *left, const void *right, void *definition)
{
    const struct piece *a = left;
    const struct piece *b = right;
    int order = tile_compare(definition, &a->box, &b->box);
    return order ? order : (a->ref.offset > b->ref.offset) - (a->ref.offset < b->ref.offset);
}

void pieces_sort(const struct definition *definition, struct buffer *pieces)
{
    if (pieces->bytes)
        qsort_r(pieces->data, piece_count(pieces), sizeof(struct piece), compare_pieces,
                (void *)definition);
}

struct piece *pieces_in_tile(const struct definition *definition, const struct buffer *pieces,
                             const struct box *box, size_t *count)
{
    size_t low = 0;
    for (size_t high = piece_count(pieces); low < high;) {
        size_t middle = low + (high - low) / 2;
        if (tile_compare(definition, &piece_at(pieces, middle)->box, box) < 0)
            low = middle + 1;
        else
            high = middle;
    }
    *count = 0;
    while (low + *count < piece_count(pieces) &&
           tile_compare(definition, &piece_at(pieces, low + *count)->box, box) == 0)
        ++*count;
    return *count ? piece_at(pieces, low) : NULL;
}

struct box array_whole_tiles(const struct array *array, const struct box *region)
{
    const uint64_t *tile = array->entry.definition.tile;
    struct box whole = box_tile_range(region, tile);
    for (unsigned axis = 0; axis < whole.rank; axis++) {
        whole.start[axis] *= tile[axis];
        whole.end[axis] = min_u64(whole.end[axis] * tile[axis], array->committed.shape[axis]);
    }
    return whole;
}

sruar_status array_find_tiles(struct array *array, const struct box *region, struct buffer *pieces,
                              uint64_t *words)
{
    struct box whole = array_whole_tiles(array, region);
    sruar_status status = array_find_pieces(array, &whole, pieces);
    if (status != SRUAR_OK)
        return status;
    pieces_sort(&array->entry.definition, pieces);
    *words = 0;
    bool needed = false;
    for (size_t i = piece_count(pieces); i-- > 0;) {
        const struct piece *piece = piece_at(pieces, i);
        needed |= box_intersect(&piece->box, region, NULL);
        if (needed)
            *words = max_u64(*words, piece->words);
        needed &= piece->chain > 0;
    }
    return SRUAR_OK;
}

const char *box_text(const struct box *box, char text[BOX_TEXT_BYTES])
{
    size_t used = (size_t)snprintf(text, BOX_TEXT_BYTES, "[");
    for (unsigned axis = 0; axis < box->rank && used < BOX_TEXT_BYTES; axis++)
        used += (size_t)snprintf(text + used, BOX_TEXT_BYTES - used, "%s%" PRIu64 ":%" PRIu64,
                                 axis ? "," : "", box->start[axis], box->end[axis]);
    if (used < BOX_TEXT_BYTES)
        snprintf(text + used, BOX_TEXT_BYTES - used, "]");
    return text;
}

static sruar_status fail_piece(const struct array *array, const struct piece *piece,
                               sruar_status status, const char *cause, struct error *error)
{
    char text[BOX_TEXT_BYTES];
    return FAIL(error, status, "%.200s%s: the piece at byte %" PRIu64 " %s", array->entry.name,
                box_text(&piece->box, text), piece->ref.offset, cause);
}

sruar_status array_read_piece(const struct array *array, struct piece *piece, struct buffer *body,
                              struct cursor *code, struct error *error)
{
    struct error cause = {0};
    sruar_status status =
        store_read_record(&array->archive->store, piece->ref, RECORD_PIECE, body, &cause);
    if (status == SRUAR_DAMAGED)
        return fail_piece(array, piece, status, "is damaged", error);
    if (status != SRUAR_OK)
        return error_adopt(error, &cause);
    *code = cursor_over(body->data, body->bytes);
    struct piece head;
    uint64_t id;
    if (!piece_head_take(code, &id, &head) || id != array->id || head.box.rank != piece->box.rank ||
        !box_equal(&head.box, &piece->box) || head.chain != piece->chain ||
        head.words != piece->words || tile_count(&array->entry.definition, &piece->box) != 1)
        return fail_piece(array, piece, SRUAR_DAMAGED, "is not the one listed", error);
    piece->cells_hash = head.cells_hash;
    return SRUAR_OK;
}

/* Where the piece's cells can be decoded without a copy afterwards, or NULL. */
static uint8_t *final_place(const struct tile_read *read, const struct box *box)
{
    struct box common;
    if (!read->cells || !box_intersect(box, &read->wanted, &common) || !box_equal(&common, box) ||
        !box_is_one_run(box, read->memory))
        return NULL;
    return (uint8_t *)read->cells +
           box_index(read->memory, box->start) * read->array->entry.definition.type.bytes;
}

/* Leaves the piece's cells at `cells`, or if that is NULL on the bench. */
static sruar_status decode_piece(const struct tile_read *read, struct piece *piece, bool keep_state,
                                 uint8_t *cells, struct bench *bench, struct error *error)
{
    const struct array *array = read->array;
    struct cursor code = {0};
    sruar_status status = array_read_piece(array, piece, &bench->body, &code, error);
    if (status != SRUAR_OK)
        return status;
    size_t bytes = box_cells(&piece->box) * array->entry.definition.type.bytes;
    cells = cells ? cells : buffer_reset_huge(&bench->cells, bytes);
    if (!cells || !bench_coder(bench))
        return fail_memory(error);
    if (!piece->chain)
        buffer_clear(&bench->state);
    struct piece_task task = {
        .definition = &array->entry.definition,
        .dictionary = read->dictionary,
        .box = &piece->box,
        .previous = piece->chain ? &piece[-1].box : NULL,
        .state = &bench->state,
        .keep_state = keep_state,
    };
    status = piece_decode(bench->coder, &task, code, cells);
    if (status == SRUAR_NO_MEMORY)
        return fail_memory(error);
    if (status == SRUAR_UNSUPPORTED)
        return fail_piece(array, piece, status, "needs a newer sruar", error);
    if (status != SRUAR_OK || !checksum_matches(hash_cells(cells, bytes), piece->cells_hash))
        return fail_piece(array, piece, SRUAR_DAMAGED, "does not decode to its cells", error);
    return SRUAR_OK;
}

static bool continues(const struct piece *before, const struct piece *piece)
{
    return piece->chain == before->chain + 1 && piece_adjoins(&before->box, &piece->box);
}

/* Decodes a run of pieces of which the first is fresh and each other continues the one before. */
static sruar_status decode_chain(const struct tile_read *read, struct piece *chain, size_t count,
                                 struct bench *bench, struct tray *tray, struct error *error)
{
    while (count && !box_intersect(&chain[count - 1].box, &read->wanted, NULL))
        count--;
    if (count && chain->chain)
        return fail_piece(read->array, chain, SRUAR_DAMAGED, "continues one that is lost", error);
    for (size_t i = 0; i < count; i++) {
        struct piece *piece = &chain[i];
        /* A piece that fails must not spoil cells that another has given. */
        uint8_t *place = read->count == 1 ? final_place(read, &piece->box) : NULL;
        sruar_status status =
            decode_piece(read, piece, i + 1 < count || read->keep_state, place, bench, error);
        if (status != SRUAR_OK)
            return status;
        tray->cells_decoded += box_cells(&piece->box);
        struct box common;
        if (!box_intersect(&piece->box, &read->wanted, &common))
            continue;
        uint64_t removed = box_list_remove(&tray->lost, &common);
        if (tray->lost.boxes.failed)
            return fail_memory(error);
        if (removed != box_cells(&common)) {
            box_list_reset(&tray->lost, &read->wanted);
            return fail_piece(read->array, piece, SRUAR_DAMAGED, "overlaps another", error);
        }
        if (read->cells && !place)
            box_copy(&common, read->array->entry.definition.type.bytes, &piece->box,
                     bench->cells.data, read->memory, read->cells);
    }
    return SRUAR_OK;
}

void tile_decode(const struct tile_read *read, struct bench *bench, struct tray *tray)
{
    error_clear(&tray->error);
    tray->cells_decoded = 0;
    box_list_reset(&tray->lost, &read->wanted);
    for (size_t first = 0, end; first < read->count; first = end) {
        end = first + 1;
        while (end < read->count && continues(&read->pieces[end - 1], &read->pieces[end]))
            end++;
        struct error error = {0};
        sruar_status status =
            decode_chain(read, &read->pieces[first], end - first, bench, tray, &error);
        /* What is not damage must not pass for it. */
        if (status != SRUAR_OK && status != SRUAR_DAMAGED)
            error_clear(&tray->error);
        error_adopt(&tray->error, &error);
    }
    char text[BOX_TEXT_BYTES];
    if (tray->lost.boxes.failed) {
        error_clear(&tray->error);
        fail_memory(&tray->error);
    } else if (box_list_count(&tray->lost)) {
        error_set(&tray->error, SRUAR_DAMAGED, "%.200s%s: the piece with these cells is lost",
                  read->array->entry.name, box_text(box_list_at(&tray->lost, 0), text));
    }
}

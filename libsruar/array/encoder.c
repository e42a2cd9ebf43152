/* Coding new cells into pieces on all threads, and appending those in a fixed order. */
#include "archive/archive.h"
#include "array/open_tiles.h"
#include "array/tile.h"
#include "array/writer.h"

/* Bounds the pieces that one read must go through, and that one lost piece takes with it. */
enum { MOST_CHAIN = 1024 };

static sruar_status append_piece(struct array *array, struct piece piece, struct cursor code)
{
    sruar_archive *archive = array->archive;
    struct buffer body = {0};
    buffer_reserve(&body, MAX_PIECE_HEAD_BYTES + code.left);
    piece_head_put(&body, array->id, &piece);
    put_bytes(&body, code.next, code.left);
    sruar_status status = store_append(&archive->store, RECORD_PIECE, &body, &piece.ref);
    buffer_free(&body);
    if (status != SRUAR_OK)
        return status;
    put_bytes(&array->change.pieces, &piece, sizeof piece);
    if (array->change.pieces.failed)
        return fail_memory(&archive->error);
    array->entry.stored_bytes += FRAME_BYTES + (uint64_t)piece.ref.bytes;
    array->entry.cells_digest += piece_digest(&piece.box, piece.cells_hash);
    archive->stats.cells_encoded += box_cells(&piece.box);
    return archive_poll(archive);
}

sruar_status array_add_piece(struct array *array, const struct piece *piece, struct cursor code)
{
    struct change *change = &array->change;
    struct open_tile *tile = open_tiles_find(&array->entry.definition, &change->open_tiles,
                                             open_tile_count(&change->open_tiles), &piece->box);
    if (tile)
        tile->chain = NO_CHAIN;
    change->tiles_unknown |= piece_leaves_room(&array->entry, &piece->box);
    struct piece fresh = *piece;
    fresh.chain = 0;
    return append_piece(array, fresh, code);
}

struct encoding {
    struct array *array;
    const struct definition *definition;
    const struct dictionary *dictionary;
    const struct box *box;
    const struct box *memory;
    const void *cells;
    struct workshop *workshop;
    struct open_tile **tiles; /* for each job, its tile's state or NULL */
};

static void encode_tile(void *context, size_t job, unsigned worker, size_t slot)
{
    const struct encoding *encoding = context;
    struct bench *bench = &encoding->workshop->benches[worker];
    struct tray *tray = &encoding->workshop->trays[slot];
    struct open_tile *tile = encoding->tiles[job];
    struct piece *piece = &tray->piece;
    *piece = (struct piece){.box = tile_part(encoding->definition, encoding->box, job)};
    error_clear(&tray->error);
    buffer_clear(&tray->bytes);
    size_t cell_bytes = encoding->definition->type.bytes;
    size_t bytes = box_cells(&piece->box) * cell_bytes;
    /* A copy keeps the hash true to the code even if the caller's cells are changing. */
    if (!buffer_reset_huge(&bench->cells, bytes) || !bench_coder(bench)) {
        fail_memory(&tray->error);
        return;
    }
    box_copy(&piece->box, cell_bytes, encoding->memory, encoding->cells, &piece->box,
             bench->cells.data);
    piece->cells_hash = hash_cells(bench->cells.data, bytes);
    bool continues = tile && tile->chain < MOST_CHAIN - 1 && piece_adjoins(&tile->box, &piece->box);
    struct piece_task task = {
        .definition = encoding->definition,
        .dictionary = encoding->dictionary,
        .box = &piece->box,
        .previous = continues ? &tile->box : NULL,
        .state = tile ? &tile->state : &bench->state,
        .keep_state = piece_leaves_room(&encoding->array->entry, &piece->box),
    };
    piece->chain = continues ? tile->chain + 1 : 0;
    if (!continues)
        buffer_clear(task.state);
    sruar_status status =
        piece_encode(bench->coder, &task, bench->cells.data, &tray->bytes, &piece->words);
    if (status != SRUAR_OK || tray->bytes.failed || task.state->failed)
        fail_memory(&tray->error);
    if (tile) {
        tile->box = piece->box;
        tile->chain = task.keep_state ? piece->chain : NO_CHAIN;
    }
}

static sruar_status finish_tile(void *context, size_t job, size_t slot)
{
    (void)job;
    const struct encoding *encoding = context;
    const struct tray *tray = &encoding->workshop->trays[slot];
    if (tray->error.status != SRUAR_OK)
        return error_adopt(&encoding->array->archive->error, &tray->error);
    return append_piece(encoding->array, tray->piece,
                        cursor_over(tray->bytes.data, tray->bytes.bytes));
}

/* Makes a place for every state that will be kept, so that the set stands still while jobs run. */
static bool assign_states(struct encoding *encoding, size_t jobs)
{
    const struct definition *definition = encoding->definition;
    struct buffer *tiles = &encoding->array->change.open_tiles;
    size_t sorted = open_tile_count(tiles);
    for (size_t job = 0; job < jobs; job++) {
        struct open_tile tile = {.box = tile_part(definition, encoding->box, job),
                                 .chain = NO_CHAIN};
        if (piece_leaves_room(&encoding->array->entry, &tile.box) &&
            !open_tiles_find(definition, tiles, sorted, &tile.box))
            put_bytes(tiles, &tile, sizeof tile);
    }
    if (open_tile_count(tiles) > sorted)
        open_tiles_sort(definition, tiles);
    for (size_t job = 0; job < jobs; job++) {
        struct box part = tile_part(definition, encoding->box, job);
        encoding->tiles[job] = open_tiles_find(definition, tiles, open_tile_count(tiles), &part);
    }
    return !tiles->failed;
}

sruar_status array_code_tiles(struct array *array, const struct dictionary *dictionary,
                              const struct box *box, const struct box *memory, const void *cells)
{
    sruar_archive *archive = array->archive;
    size_t jobs = tile_count(&array->entry.definition, box);
    struct buffer tiles = {0};
    struct encoding encoding = {
        .array = array,
        .definition = &array->entry.definition,
        .dictionary = dictionary,
        .box = box,
        .memory = memory,
        .cells = cells,
        .workshop = workshop_of(archive),
        .tiles = (struct open_tile **)buffer_reset(&tiles, jobs * sizeof(void *)),
    };
    struct pool_work work = {&encoding, jobs, encode_tile, finish_tile};
    sruar_status status = encoding.workshop && encoding.tiles && assign_states(&encoding, jobs)
                              ? pool_run(archive->options.threads, &work)
                              : fail_memory(&archive->error);
    open_tiles_prune(&array->change.open_tiles, NULL);
    buffer_free(&tiles);
    return status;
}

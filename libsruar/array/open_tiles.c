/* The states that an array's open tiles resume from. */
#include "array/open_tiles.h"

#include "archive/archive.h"
#include "array/tile.h"
#include "parse/parse.h"

#include <stdlib.h>

void open_tiles_free(struct buffer *tiles)
{
    for (size_t i = 0; i < open_tile_count(tiles); i++)
        buffer_free(&open_tile_at(tiles, i)->state);
    buffer_free(tiles);
}

static int compare_tiles(const void *left, const void *right, void *definition)
{
    const struct open_tile *a = left;
    const struct open_tile *b = right;
    return tile_compare(definition, &a->box, &b->box);
}

void open_tiles_sort(const struct definition *definition, struct buffer *tiles)
{
    if (tiles->bytes)
        qsort_r(tiles->data, open_tile_count(tiles), sizeof(struct open_tile), compare_tiles,
                (void *)definition);
}

struct open_tile *open_tiles_find(const struct definition *definition, const struct buffer *tiles,
                                  size_t count, const struct box *box)
{
    for (size_t low = 0, high = count; low < high;) {
        size_t middle = low + (high - low) / 2;
        int order = tile_compare(definition, &open_tile_at(tiles, middle)->box, box);
        if (order == 0)
            return open_tile_at(tiles, middle);
        if (order < 0)
            low = middle + 1;
        else
            high = middle;
    }
    return NULL;
}

bool piece_leaves_room(const struct entry *entry, const struct box *box)
{
    unsigned axis = entry->open_axis;
    return axis != NO_AXIS && box->end[axis] % entry->definition.tile[axis] != 0;
}

static bool is_open(const struct entry *entry, const struct box *box)
{
    return piece_leaves_room(entry, box) &&
           box->end[entry->open_axis] == entry->shape[entry->open_axis];
}

void open_tiles_prune(struct buffer *tiles, const struct entry *entry)
{
    size_t kept = 0;
    for (size_t i = 0; i < open_tile_count(tiles); i++) {
        struct open_tile *tile = open_tile_at(tiles, i);
        if (tile->chain != NO_CHAIN && (!entry || is_open(entry, &tile->box)))
            *open_tile_at(tiles, kept++) = *tile;
        else
            buffer_free(&tile->state);
    }
    tiles->bytes = kept * sizeof(struct open_tile);
}

uint64_t open_tiles_digest(const struct buffer *tiles)
{
    uint64_t digest = 1;
    for (size_t i = 0; i < open_tile_count(tiles); i++) {
        const struct open_tile *tile = open_tile_at(tiles, i);
        uint64_t fields[] = {hash_cells(tile->state.data, tile->state.bytes), tile->chain};
        digest += piece_digest(&tile->box, hash_cells(fields, sizeof fields));
    }
    return digest;
}

struct replay {
    struct array *array;
    struct workshop *workshop;
    struct box edge; /* the last slice along the open axis */
    struct buffer pieces;
    const struct dictionary *dictionary;
    struct buffer *tiles;
};

static void replay_tile(void *context, size_t job, unsigned worker, size_t slot)
{
    const struct replay *replay = context;
    const struct definition *definition = &replay->array->entry.definition;
    struct bench *bench = &replay->workshop->benches[worker];
    struct tray *tray = &replay->workshop->trays[slot];
    struct box part = tile_part(definition, &replay->edge, job);
    struct tile_read read = {
        .array = replay->array, .dictionary = replay->dictionary, .keep_state = true};
    read.pieces = pieces_in_tile(definition, &replay->pieces, &part, &read.count);
    tray->piece.chain = NO_CHAIN;
    tray->cells_decoded = 0;
    error_clear(&tray->error);
    if (!read.count || !is_open(&replay->array->committed, &read.pieces[read.count - 1].box))
        return;
    tray->piece = read.pieces[read.count - 1];
    read.wanted = tray->piece.box;
    tile_decode(&read, bench, tray);
    struct buffer state = bench->state;
    bench->state = tray->bytes;
    tray->bytes = state;
}

static sruar_status keep_tile(void *context, size_t job, size_t slot)
{
    (void)job;
    const struct replay *replay = context;
    sruar_archive *archive = replay->array->archive;
    struct tray *tray = &replay->workshop->trays[slot];
    archive->stats.cells_decoded += tray->cells_decoded;
    if (tray->error.status == SRUAR_DAMAGED || tray->piece.chain == NO_CHAIN)
        return SRUAR_OK;
    if (tray->error.status != SRUAR_OK)
        return error_adopt(&archive->error, &tray->error);
    struct open_tile tile = {tray->piece.box, tray->piece.chain, tray->bytes};
    put_bytes(replay->tiles, &tile, sizeof tile);
    if (replay->tiles->failed)
        return fail_memory(&archive->error);
    tray->bytes = (struct buffer){0};
    return archive_poll(archive);
}

static sruar_status replay_tiles(struct array *array, const struct box *edge, struct buffer *tiles)
{
    struct replay replay = {
        .array = array, .workshop = workshop_of(array->archive), .edge = *edge, .tiles = tiles};
    if (!replay.workshop)
        return SRUAR_NO_MEMORY;
    uint64_t words = 0;
    sruar_status status = array_find_tiles(array, edge, &replay.pieces, &words);
    if (status == SRUAR_OK && words)
        status = parse_words(array, words, false, &replay.dictionary);
    struct pool_work work = {&replay, tile_count(&array->entry.definition, edge), replay_tile,
                             keep_tile};
    if (status == SRUAR_OK)
        status = pool_run(array->archive->options.threads, &work);
    buffer_free(&replay.pieces);
    return status;
}

sruar_status open_tiles_resume(struct array *array, struct buffer *tiles)
{
    const struct entry *entry = &array->committed;
    struct box edge = box_of_shape(entry->definition.rank, entry->shape);
    if (!box_cells(&edge) || !piece_leaves_room(entry, &edge))
        return SRUAR_OK;
    index_get_open_tiles(archive_sidecar(array->archive), array->id, edge.rank, tiles);
    if (!tiles->failed && entry->tiles_digest && open_tiles_digest(tiles) == entry->tiles_digest) {
        open_tiles_sort(&entry->definition, tiles);
        return SRUAR_OK;
    }
    open_tiles_free(tiles);
    edge.start[entry->open_axis] = edge.end[entry->open_axis] - 1;
    return replay_tiles(array, &edge, tiles);
}

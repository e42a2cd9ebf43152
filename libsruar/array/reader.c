/* Reading a region: its tiles from the cache, or decoded on all threads. */
#include "archive/archive.h"
#include "array/tile.h"
#include "array/tile_cache.h"
#include "parse/parse.h"

struct reading {
    struct array *array;
    const struct definition *definition;
    const struct box *region;
    void *cells;
    sruar_lost_fn *lost;
    void *context;
    struct workshop *workshop;
    bool caching;
    struct buffer missing; /* with caching: the numbers of the tiles that were not in the cache */
    struct buffer pieces;
    const struct dictionary *dictionary;
};

static struct box part_of_job(const struct reading *reading, size_t job)
{
    uint64_t tile = reading->caching ? ((const uint64_t *)reading->missing.data)[job] : job;
    return tile_part(reading->definition, reading->region, tile);
}

/* A tile that is read whole is unlikely to be asked for again. */
static bool worth_caching(const struct reading *reading, const struct box *part,
                          const struct box *tile)
{
    return reading->caching && !box_equal(part, tile) &&
           box_cells(tile) * reading->definition->type.bytes <
               reading->array->archive->options.cache_bytes;
}

static void run_tile(void *context, size_t job, unsigned worker, size_t slot)
{
    const struct reading *reading = context;
    struct tray *tray = &reading->workshop->trays[slot];
    size_t cell_bytes = reading->definition->type.bytes;
    struct box part = part_of_job(reading, job);
    struct box tile = array_whole_tiles(reading->array, &part);
    struct tile_read read = {.array = reading->array, .dictionary = reading->dictionary};
    read.pieces = pieces_in_tile(reading->definition, &reading->pieces, &part, &read.count);
    if (worth_caching(reading, &part, &tile) &&
        buffer_reset(&tray->bytes, box_cells(&tile) * cell_bytes)) {
        read.wanted = tile;
        read.memory = &tile;
        read.cells = tray->bytes.data;
        tile_decode(&read, &reading->workshop->benches[worker], tray);
        if (tray->error.status == SRUAR_OK) {
            box_copy(&part, cell_bytes, &tile, read.cells, reading->region, reading->cells);
            return;
        }
    }
    buffer_clear(&tray->bytes);
    read.wanted = part;
    read.memory = reading->region;
    read.cells = reading->cells;
    tile_decode(&read, &reading->workshop->benches[worker], tray);
}

static void report_lost(const struct reading *reading, const struct box_list *lost)
{
    for (size_t i = 0; i < box_list_count(lost); i++) {
        const struct box *box = box_list_at(lost, i);
        uint64_t count[MAX_AXES];
        for (unsigned axis = 0; axis < box->rank; axis++)
            count[axis] = box_side(box, axis);
        if (reading->cells)
            box_zero(box, reading->definition->type.bytes, reading->region, reading->cells);
        reading->lost(reading->context, box->start, count);
    }
}

static sruar_status finish_tile(void *context, size_t job, size_t slot)
{
    const struct reading *reading = context;
    sruar_archive *archive = reading->array->archive;
    struct tray *tray = &reading->workshop->trays[slot];
    archive->stats.cells_decoded += tray->cells_decoded;
    sruar_status status = tray->error.status;
    if (status != SRUAR_OK && !(reading->lost && (status == SRUAR_DAMAGED || status == SRUAR_IO)))
        return error_adopt(&archive->error, &tray->error);
    if (status != SRUAR_OK) {
        report_lost(reading, &tray->lost);
    } else if (tray->bytes.bytes) {
        struct box part = part_of_job(reading, job);
        struct box tile = array_whole_tiles(reading->array, &part);
        tile_cache_add(archive->tile_cache, reading->array->id, &tile, &tray->bytes);
    }
    return archive_poll(archive);
}

/* Returns the number of tiles that are left to decode. */
static size_t copy_cached(struct reading *reading, uint64_t tiles)
{
    sruar_archive *archive = reading->array->archive;
    if (!archive->tile_cache)
        archive->tile_cache = tile_cache_new(archive->options.cache_bytes);
    for (uint64_t index = 0; index < tiles; index++) {
        struct box part = tile_part(reading->definition, reading->region, index);
        struct box tile = array_whole_tiles(reading->array, &part);
        const void *cached = tile_cache_find(archive->tile_cache, reading->array->id, &tile);
        if (cached)
            box_copy(&part, reading->definition->type.bytes, &tile, cached, reading->region,
                     reading->cells);
        else
            put_u64(&reading->missing, index);
    }
    return reading->missing.bytes / sizeof(uint64_t);
}

/* Without its words, a piece that needs them fails by itself and the others are still read. */
static sruar_status load_words(struct reading *reading, uint64_t words, bool use_snapshot)
{
    reading->dictionary = NULL;
    sruar_status status =
        words ? parse_words(reading->array, words, use_snapshot, &reading->dictionary) : SRUAR_OK;
    if (status != SRUAR_DAMAGED || !reading->lost)
        return status;
    error_clear(&reading->array->archive->error);
    return SRUAR_OK;
}

static sruar_status decode_tiles(struct reading *reading, size_t jobs)
{
    sruar_archive *archive = reading->array->archive;
    reading->workshop = workshop_of(archive);
    if (!reading->workshop)
        return SRUAR_NO_MEMORY;
    struct box decoded =
        reading->caching ? array_whole_tiles(reading->array, reading->region) : *reading->region;
    uint64_t words = 0;
    sruar_status status = array_find_tiles(reading->array, &decoded, &reading->pieces, &words);
    if (status != SRUAR_OK)
        return status;
    struct pool_work work = {reading, jobs, run_tile, finish_tile};
    /* The sidecar's words are tried first, and the pieces' hashes tell whether they were right. */
    for (bool use_snapshot = words && reading->cells && !reading->lost;; use_snapshot = false) {
        status = load_words(reading, words, use_snapshot);
        if (status == SRUAR_OK)
            status = pool_run(archive->options.threads, &work);
        if (status != SRUAR_DAMAGED || !use_snapshot)
            return status;
        error_clear(&archive->error);
    }
}

sruar_status array_read(struct array *array, const struct box *region, void *cells,
                        sruar_lost_fn *lost, void *context)
{
    sruar_archive *archive = array->archive;
    struct reading reading = {
        .array = array,
        .definition = &array->entry.definition,
        .region = region,
        .cells = cells,
        .lost = lost,
        .context = context,
        .caching = cells && !lost && archive->options.cache_bytes,
    };
    size_t jobs = tile_count(reading.definition, region);
    if (reading.caching)
        jobs = copy_cached(&reading, jobs);
    sruar_status status = reading.missing.failed ? fail_memory(&archive->error) : SRUAR_OK;
    if (status == SRUAR_OK && jobs)
        status = decode_tiles(&reading, jobs);
    buffer_free(&reading.missing);
    buffer_free(&reading.pieces);
    return status;
}

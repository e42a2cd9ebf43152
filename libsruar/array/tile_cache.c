/* Decoded tiles, kept for later reads up to a number of bytes. */
#include "array/tile_cache.h"

#include "format/piece.h"

#include <stdlib.h>

/* Few enough to search one by one. */
enum { MOST_TILES = 4096 };

struct cached_tile {
    uint64_t key; /* a quick test before the two below */
    uint64_t array_id;
    struct box box;
    uint64_t used;
    struct buffer cells;
};

struct tile_cache {
    uint64_t most_bytes;
    uint64_t bytes;
    uint64_t clock;
    size_t count;
    struct cached_tile tiles[MOST_TILES];
};

struct tile_cache *tile_cache_new(uint64_t most_bytes)
{
    struct tile_cache *cache = calloc(1, sizeof *cache);
    if (cache)
        cache->most_bytes = most_bytes;
    return cache;
}

void tile_cache_free(struct tile_cache *cache)
{
    for (size_t i = 0; cache && i < cache->count; i++)
        buffer_free(&cache->tiles[i].cells);
    free(cache);
}

const void *tile_cache_find(struct tile_cache *cache, uint64_t array_id, const struct box *tile)
{
    uint64_t key = piece_digest(tile, array_id);
    for (size_t i = 0; cache && i < cache->count; i++) {
        struct cached_tile *cached = &cache->tiles[i];
        if (cached->key == key && cached->array_id == array_id && box_equal(&cached->box, tile)) {
            cached->used = ++cache->clock;
            return cached->cells.data;
        }
    }
    return NULL;
}

static struct buffer evict_oldest(struct tile_cache *cache)
{
    struct cached_tile *oldest = cache->tiles;
    for (size_t i = 1; i < cache->count; i++)
        if (cache->tiles[i].used < oldest->used)
            oldest = &cache->tiles[i];
    struct buffer cells = oldest->cells;
    cache->bytes -= cells.capacity;
    *oldest = cache->tiles[--cache->count];
    return cells;
}

void tile_cache_add(struct tile_cache *cache, uint64_t array_id, const struct box *tile,
                    struct buffer *cells)
{
    if (!cache || cells->capacity > cache->most_bytes)
        return;
    struct buffer spare = {0};
    while (cache->count == MOST_TILES || cache->bytes + cells->capacity > cache->most_bytes) {
        buffer_free(&spare);
        spare = evict_oldest(cache);
    }
    cache->tiles[cache->count++] =
        (struct cached_tile){piece_digest(tile, array_id), array_id, *tile, ++cache->clock, *cells};
    cache->bytes += cells->capacity;
    *cells = spare;
}

/* Decoded tiles, kept for later reads up to a number of bytes; the least recently used go first. */
#ifndef ARRAY_TILE_CACHE_H
#define ARRAY_TILE_CACHE_H

#include "format/box.h"
#include "format/bytes.h"

struct tile_cache;

/* NULL for lack of memory; every function takes that as a cache that keeps nothing. */
struct tile_cache *tile_cache_new(uint64_t most_bytes);
void tile_cache_free(struct tile_cache *cache);

/* The cells of `tile`, or NULL. They last until the next tile is added. */
const void *tile_cache_find(struct tile_cache *cache, uint64_t array_id, const struct box *tile);

/* Takes over `cells`, and leaves an empty buffer or an evicted tile's memory in their place. */
void tile_cache_add(struct tile_cache *cache, uint64_t array_id, const struct box *tile,
                    struct buffer *cells);

#endif

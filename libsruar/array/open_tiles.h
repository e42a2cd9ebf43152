/* The states that an array's open tiles resume from.
 *
 * A tile is open when its last piece ends where the array does on the entry's open axis, short of
 * the tile's own end. The set therefore follows from the archive alone, and its digest in the entry
 * tells whether the sidecar's copy can be believed. Sets are buffers of struct open_tile. */
#ifndef ARRAY_OPEN_TILES_H
#define ARRAY_OPEN_TILES_H

#include "array/array.h"
#include "index/tables.h"

/* The chain of an open_tile that holds no state. */
#define NO_CHAIN UINT64_MAX

static inline size_t open_tile_count(const struct buffer *tiles)
{
    return tiles->bytes / sizeof(struct open_tile);
}

static inline struct open_tile *open_tile_at(const struct buffer *tiles, size_t index)
{
    return (struct open_tile *)tiles->data + index;
}

void open_tiles_free(struct buffer *tiles);
void open_tiles_sort(const struct definition *definition, struct buffer *tiles);
/* Among the first `count`, which are sorted: the one for the tile of `box`, or NULL. */
struct open_tile *open_tiles_find(const struct definition *definition, const struct buffer *tiles,
                                  size_t count, const struct box *box);

/* Whether a piece leaves room in its tile for another along the open axis. */
bool piece_leaves_room(const struct entry *entry, const struct box *box);

/* Drops those without a state and, given the entry, those that are not open under it. */
void open_tiles_prune(struct buffer *tiles, const struct entry *entry);
uint64_t open_tiles_digest(const struct buffer *tiles);

/* Fills the empty `tiles` for the committed array: from the sidecar if that is right, otherwise by
 * decoding. A tile that is damaged is left out, and will start fresh. */
SRUAR_CHECK sruar_status open_tiles_resume(struct array *array, struct buffer *tiles);

#endif

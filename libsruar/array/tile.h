/* One tile: grouping pieces by tile, and decoding a tile's pieces. */
#ifndef ARRAY_TILE_H
#define ARRAY_TILE_H

#include "array/array.h"
#include "array/workshop.h"

/* Orders boxes as the tiles that they start in, in C order. */
int tile_compare(const struct definition *definition, const struct box *a, const struct box *b);

/* The part of `box` in tile number `index` of those that it touches, in C order. */
struct box tile_part(const struct definition *definition, const struct box *box, uint64_t index);
uint64_t tile_count(const struct definition *definition, const struct box *box);

/* Sorts by tile, and within one in the order written. */
void pieces_sort(const struct definition *definition, struct buffer *pieces);
/* The sorted pieces in the tile that `box` starts in. */
struct piece *pieces_in_tile(const struct definition *definition, const struct buffer *pieces,
                             const struct box *box, size_t *count);

/* The committed cells of all tiles that `region` touches. */
struct box array_whole_tiles(const struct array *array, const struct box *region);
/* Replaces `pieces` by those in these tiles, sorted. `words` is the most that one needs, of those
 * that decoding `region` may take. */
SRUAR_CHECK sruar_status array_find_tiles(struct array *array, const struct box *region,
                                          struct buffer *pieces, uint64_t *words);

struct tile_read {
    const struct array *array;
    const struct dictionary *dictionary;
    struct piece *pieces; /* all of one tile */
    size_t count;
    struct box wanted;
    const struct box *memory; /* the box that `cells` holds */
    void *cells;              /* or NULL */
    bool keep_state;          /* leave the state after the tile's last piece on the bench */
};

/* Decodes what it can, on any thread. The tray gets the wanted cells that remain, and the first
 * error, which is set whenever some remain. */
void tile_decode(const struct tile_read *read, struct bench *bench, struct tray *tray);

/* Writes a box as NumPy slices, for messages. */
enum { BOX_TEXT_BYTES = 200 };
const char *box_text(const struct box *box, char text[BOX_TEXT_BYTES]);

#endif

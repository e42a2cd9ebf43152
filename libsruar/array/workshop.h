/* The working memory of the threads that code tiles. It stays with the handle, since touching
 * fresh memory costs as much as decoding a sparse tile. */
#ifndef ARRAY_WORKSHOP_H
#define ARRAY_WORKSHOP_H

#include "base/box_list.h"
#include "base/error.h"
#include "format/piece.h"

/* One for each thread. */
struct bench {
    struct piece_coder *coder;
    struct buffer cells;
    struct buffer body;
    struct buffer state;
};

/* One for each job under way: what it hands back to the calling thread. */
struct tray {
    struct error error;
    struct piece piece;
    struct buffer bytes;  /* a piece's code, or a tile's cells for the cache */
    struct box_list lost; /* the cells that could not be decoded */
    uint64_t cells_decoded;
};

struct workshop {
    unsigned threads;
    struct bench *benches;
    struct tray *trays;
};

/* The handle's, made at first need. NULL, with the error set, for lack of memory. */
struct workshop *workshop_of(sruar_archive *archive);
void workshop_free(struct workshop *workshop);

/* The bench's coder, made at first need; NULL for lack of memory. */
struct piece_coder *bench_coder(struct bench *bench);

#endif

/* The head of a piece record, and the tables that list pieces. */
#ifndef FORMAT_PIECE_H
#define FORMAT_PIECE_H

#include "format/box.h"
#include "format/record.h"

/* Ten bytes for each varint of the head, and eight for the hash. */
enum { MAX_PIECE_HEAD_BYTES = 10 * (4 + 2 * MAX_AXES) + 8 };

struct piece {
    struct record_ref ref;
    struct box box;
    uint64_t chain;      /* how many pieces of its tile it continues; 0 starts fresh */
    uint64_t words;      /* the dictionary prefix that it needs */
    uint64_t cells_hash; /* in the record's head only, not in tables */
};

uint64_t hash_cells(const void *cells, size_t bytes);
/* Binds a piece's hash to its box. Sums of these do not depend on the order of the pieces. */
uint64_t piece_digest(const struct box *box, uint64_t cells_hash);

void box_put(struct buffer *out, const struct box *box);
/* Fails the cursor unless the box holds a cell and its ends are within limits. */
struct box box_take(struct cursor *in, unsigned rank);

void piece_head_put(struct buffer *out, uint64_t array_id, const struct piece *piece);
/* Fills all but `ref`, and leaves `in` at the code. */
bool piece_head_take(struct cursor *in, uint64_t *array_id, struct piece *piece);

/* A row of a table is coded against the row before, which is all zero but for the rank at first. */
void piece_row_put(struct buffer *out, const struct piece *before, const struct piece *piece);
/* Turns `piece` from the row before into the next. False at the end, or where `in` has failed. */
bool piece_row_next(struct cursor *in, struct piece *piece);

#endif

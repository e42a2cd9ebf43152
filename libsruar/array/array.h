/* One array of an open archive: its entry, and reading and writing its tiles. */
#ifndef ARRAY_ARRAY_H
#define ARRAY_ARRAY_H

#include "array/attribute_set.h"
#include "base/box_list.h"
#include "catalog/catalog.h"
#include "format/entry.h"
#include "sru/piece_code.h"

/* What an array's transaction has done so far. */
struct change {
    bool started;
    struct box_list owed; /* cells of the shape that have not been given yet */
    struct box before;    /* the shape before the latest growth; no cells for a new array */
    bool plan_due;
    struct buffer pieces;     /* struct piece: those written, with their hashes */
    struct buffer open_tiles; /* struct open_tile, sorted by tile */
    bool tiles_touched;       /* `open_tiles` supersedes the sidecar's */
    bool tiles_unknown;       /* a piece came without the state that it left */
    struct buffer old_pieces; /* struct piece, sorted by tile: what old cells are checked against */
    bool old_pieces_loaded;
};

struct array {
    sruar_archive *archive;
    uint64_t id;
    struct entry entry;     /* as the open transaction has it */
    struct entry committed; /* as the commit shown has it, without a name; all zero for a new one */
    bool is_new;
    bool uncertain; /* a lost commit may have changed it */
    bool embedded;
    struct buffer table; /* an embedded array's piece table */
    struct attribute_set attributes;
    struct parse *parse;
    struct change change;
    sruar_array_info info;
};

static inline struct box array_box(const struct array *array)
{
    return box_of_shape(array->entry.definition.rank, array->entry.shape);
}

/* Makes an array from a stored entry, for a commit that ends at `end`. */
SRUAR_CHECK sruar_status array_load(sruar_archive *archive, uint64_t id, struct cursor entry,
                                    uint64_t end, struct array **array);
/* Makes a new array in the open transaction, with a new id and all its cells owed. An empty name
 * makes it embedded. */
SRUAR_CHECK sruar_status array_create(sruar_archive *archive, const char *name,
                                      const sruar_type *type, unsigned rank, const uint64_t *shape,
                                      const sruar_array_options *options, struct array **array);
void array_free(struct array *array);
/* Makes `entry` the committed one. */
void array_mark_committed(struct array *array);
/* Goes back to the committed entry, and forgets all else. */
void array_revert(struct array *array);

/* ---- Reading ---- */

/* Replaces `pieces` by the committed ones that meet `region`, in the order written. */
SRUAR_CHECK sruar_status array_find_pieces(struct array *array, const struct box *region,
                                           struct buffer *pieces);

/* Reads a piece's record into `body` and checks it against `piece`, whose hash it fills in. Safe
 * on any thread. */
SRUAR_CHECK sruar_status array_read_piece(const struct array *array, struct piece *piece,
                                          struct buffer *body, struct cursor *code,
                                          struct error *error);

/* Decodes committed cells on all threads; with `cells` NULL they are only checked. With `lost`,
 * damage is reported to it instead of failing, and those cells become zero bytes. */
SRUAR_CHECK sruar_status array_read(struct array *array, const struct box *region, void *cells,
                                    sruar_lost_fn *lost, void *context);

/* ---- Writing ---- */

SRUAR_CHECK sruar_status array_grow(struct array *array, const uint64_t *shape);
SRUAR_CHECK sruar_status array_write(struct array *array, const struct box *box, const void *cells);

/* Strikes cells from those owed; fails unless all were. array_write does this itself. */
SRUAR_CHECK sruar_status array_settle(struct array *array, const struct box *box);

/* Appends a piece that was coded elsewhere and starts fresh: `piece` has its box, words and hash.
 */
SRUAR_CHECK sruar_status array_add_piece(struct array *array, const struct piece *piece,
                                         struct cursor code);

/* Completes the array's entry and adds this commit's piece table to `where`. */
SRUAR_CHECK sruar_status array_finish(struct array *array, struct buffer *where);

/* ---- Embedded arrays: written once, and kept in a file's manifest instead of the catalog ---- */

/* array_finish for an array from array_create, adding all that describes it to `out`. */
SRUAR_CHECK sruar_status array_embed(struct array *array, struct buffer *out);
SRUAR_CHECK sruar_status array_load_embedded(sruar_archive *archive, struct cursor description,
                                             struct array **array);

#endif

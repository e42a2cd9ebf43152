/* Turns inputs into boxes of cells that end on the tile grid. Large inputs are cut up, and small
 * ones gathered. The boxes never depend on the number of threads, so neither does the archive. */
#ifndef SRUAR_TOOLS_FEED_H
#define SRUAR_TOOLS_FEED_H

#include "arrays/room.h"
#include "arrays/target.h"
#include "arrays/walk.h"
#include "formats/raw.h"

struct parcel {
    bool is_end;                    /* no cells, and all inputs have been checked to their ends */
    uint64_t shape[SRUAR_MAX_AXES]; /* that the array must have first */
    struct placement box;
    struct room cells;
};

/* The caller fills in the first group, and leaves the rest zero. */
struct feed {
    struct inputs *inputs; /* with an input open, and admitted to `placement` */
    struct target *target;
    struct placement placement;
    bool hash_later; /* the next parcel is made beside the coding of this one */

    bool cutting;
    bool has_cut;           /* whether any box has been read by index */
    struct walk walk;       /* over the input's axes, the slowest in its file first */
    struct raw_place place; /* where its cells are read by index; otherwise `fd` is -1 */
    struct scratch copy;
    uint64_t unhashed; /* cells read by index from the input's own file */
    struct room spare;
};

/* Makes the next parcel. Failures go to the inputs' error. */
bool feed_next(struct feed *feed, struct parcel *parcel);
void feed_free(struct feed *feed);

#endif

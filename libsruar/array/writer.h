/* What the files that write an array share. */
#ifndef ARRAY_WRITER_H
#define ARRAY_WRITER_H

#include "array/array.h"

/* Gives a new array its first shape, with every cell owed. */
SRUAR_CHECK sruar_status array_start(struct array *array, const uint64_t *shape,
                                     unsigned growth_axis);

static inline sruar_status fail_shape_limit(struct error *error)
{
    return FAIL(error, SRUAR_LIMIT, "the shape passes the limit of 2^62 bytes");
}

/* Below, `box` lies in `memory`, the box that `cells` holds. */

/* Codes a box of new cells on all threads, as one piece for each tile. */
SRUAR_CHECK sruar_status array_code_tiles(struct array *array, const struct dictionary *dictionary,
                                          const struct box *box, const struct box *memory,
                                          const void *cells);

/* Fails with MISMATCH unless a box of committed cells is as stored. */
SRUAR_CHECK sruar_status array_check_unchanged(struct array *array, const struct box *box,
                                               const struct box *memory, const void *cells);

#endif

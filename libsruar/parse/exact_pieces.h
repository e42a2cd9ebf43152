/* Cutting what the exact parser has passed into pieces, and appending them. */
#ifndef PARSE_EXACT_PIECES_H
#define PARSE_EXACT_PIECES_H

#include "parse/held_cells.h"

/* Appends the pieces that take the array from `run->stored` to the run's extent. `words` is a
 * uint32_t for each block, in the order of parsing. */
SRUAR_CHECK sruar_status exact_write_run(struct array *array, const struct held_cells *held,
                                         const struct run *run, const struct buffer *words);

/* Appends literal pieces for the cells of the array's shape that lie outside `stored`. */
SRUAR_CHECK sruar_status exact_write_ragged(struct array *array, const struct held_cells *held,
                                            const struct box *stored);

/* Appends the one piece of an array of no axes. */
SRUAR_CHECK sruar_status exact_write_scalar(struct array *array, const void *cell);

#endif

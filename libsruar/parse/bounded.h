/* The bounded profile's parser: it admits words and ends stages as cells pass by. */
#ifndef PARSE_BOUNDED_H
#define PARSE_BOUNDED_H

#include "parse/state.h"

SRUAR_CHECK sruar_status bounded_cells(struct array *array, const struct box *box,
                                       const struct box *memory, const void *cells);

/* Writes the second copies of the words. */
SRUAR_CHECK sruar_status bounded_finish(struct array *array);

#endif

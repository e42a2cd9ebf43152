/* The exact profile's parser: the paper's Algorithms 2 and 3.
 *
 * It holds a transaction's cells, and parses them when the commit is due. */
#ifndef PARSE_EXACT_H
#define PARSE_EXACT_H

#include "parse/exact_checkpoint.h"

/* Checks that the cells of the array's new shape can be held. */
SRUAR_CHECK sruar_status exact_grow(struct array *array);

/* Parses the held cells, appends their words and pieces, and takes a checkpoint. */
SRUAR_CHECK sruar_status exact_finish(struct array *array);

#endif

/* The k that the paper's Algorithm 2 takes for an array. */
#ifndef PARSE_PAPER_K_H
#define PARSE_PAPER_K_H

#include "parse/held_cells.h"

/* The largest k with A^(k^rank) <= cells, where A counts the values held and is taken as at least
 * 2; at least 1. All the array's cells must be held. False for lack of memory. */
bool paper_k(const struct array *array, const struct held_cells *held, uint32_t *k);

#endif

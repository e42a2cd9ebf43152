/* The exact profile's pointer map: the word of each block that meets a piece, in the order of the
 * shells. The words cover every cell, so no literals follow. */
#ifndef SRU_SHELL_MAP_H
#define SRU_SHELL_MAP_H

#include "literals/literals.h"
#include "sru/dictionary.h"
#include "sru/shells.h"

/* `numbers` holds a word's number for each block of grid_over(box, k), in C order. */

/* Adds a whole piece's code to `out`. `box` lies in the run's cells and outside `run->stored`. */
SRUAR_CHECK sruar_status shell_map_encode(struct literal_coder *coder, enum level level,
                                          const struct run *run, const struct box *box,
                                          const uint32_t *numbers, struct buffer *out,
                                          uint64_t *words);

/* Reads what follows k in a piece's code. The numbers are not checked against a dictionary. */
SRUAR_CHECK sruar_status shell_map_decode(struct literal_coder *coder, const struct box *box,
                                          uint32_t k, struct cursor code, struct buffer *numbers);

/* Fills the cells of `box`; false if a number is not that of a word of side `k`. */
bool shell_map_paint(const struct dictionary *dictionary, const struct box *box, uint32_t k,
                     const uint32_t *numbers, void *cells);

#endif

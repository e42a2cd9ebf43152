/* What values leave open: the cells' tails, and patches for holes that are not the fill. */
#ifndef LITERALS_NUMERIC_TAILS_H
#define LITERALS_NUMERIC_TAILS_H

#include "literals/numeric/frame.h"

/* Writes all tails, then the patches. */
void tails_write(const struct frame *frame, struct bits *tails);
/* Reads the patches, once the cells have taken their tails. */
void tails_read_patches(const struct frame *frame, struct bits *tails, uint8_t *cells);

#endif

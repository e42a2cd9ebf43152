/* Coding a row cell by cell, with many contexts mixed for each. */
#ifndef CATEGORICAL_CELLS_H
#define CATEGORICAL_CELLS_H

#include "literals/categorical/model.h"

void mix_row(struct categorical *model, const struct row *row, const uint8_t *covered);

#endif

/* The encoder's choice of the gains that turn neighbours' errors into a cell's scale. */
#ifndef LITERALS_NUMERIC_GAINS_H
#define LITERALS_NUMERIC_GAINS_H

#include "literals/numeric/samples.h"

/* Sets the gains of one slot's predictor, if there are enough samples of that slot. */
void fit_gains(const struct sampler *sampler, const struct sample *samples, size_t count,
               struct predictor predictors[SLOTS], unsigned slot);

#endif

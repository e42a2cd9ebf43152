/* Making a predictor ready for one plane. */
#ifndef LITERALS_NUMERIC_RECIPE_H
#define LITERALS_NUMERIC_RECIPE_H

#include "literals/numeric/kernels.h"

/* `sheets` are the plane's own, then its references; NULL for those that are missing. */
void recipe_make(struct recipe *recipe, const struct predictor *predictor,
                 const struct sheet *const sheets[REFERENCES + 1], uint32_t top);

#endif

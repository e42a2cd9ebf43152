/* The encoder's choices for the categorical model, made from the cells. */
#ifndef CATEGORICAL_SURVEY_H
#define CATEGORICAL_SURVEY_H

#include "literals/categorical/model.h"

/* The template for the current plane, given that of the last one. */
unsigned survey_template(const struct planes *planes, unsigned last);
/* Whether the stack has so few values that contexts can learn each one's habits. */
bool survey_valued(const struct literal_stack *stack, const uint8_t *cells, bool last);

#endif

/* The bytes that one stack leaves for the next: its last cells, its palette and the model. */
#ifndef LITERALS_NUMERIC_STATE_H
#define LITERALS_NUMERIC_STATE_H

#include "literals/numeric/frame.h"
#include "literals/numeric/model.h"

/* Gives the frame its kept cells, which then point into `state`, and sets the model and palette.
 * A fresh stack gets none and their first contents. False if the state is malformed. */
bool numeric_state_load(const struct buffer *state, struct frame *frame, struct model *model,
                        struct palette *palette);
/* Sets `out` to the state after the frame's stack. Failure shows in `out`. */
void numeric_state_save(const struct frame *frame, struct model *model, struct palette *palette,
                        struct buffer *out);

#endif

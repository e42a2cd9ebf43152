/* What the dispatcher's encoder and decoder share: the models, their numbers, and the state's
 * frame. */
#ifndef LITERALS_CODER_H
#define LITERALS_CODER_H

#include "literals/categorical/categorical.h"
#include "literals/numeric/numeric.h"
#include "literals/zstd_model.h"

/* The first byte of a code, and the last of a state that is not empty. */
enum model { MODEL_STORED, MODEL_ZSTD, MODEL_NUMERIC, MODEL_HOPS, MODEL_MIXED };

struct literal_coder {
    enum kernel_set kernels;
    struct zstd_model *zstd;
    struct numeric_coder *numeric;
    struct categorical *categorical;
    struct buffer repeat_table;
    struct buffer spare_state; /* the numeric model's, while it may yet lose to the state's owner */
};

static inline bool holds_numbers(const struct literal_stack *stack)
{
    return stack->kind != LITERAL_OPAQUE && stack->kind != LITERAL_LABEL;
}

/* Makes a model's working memory at its first use, as some is large. False without memory. */
bool prepare_model(struct literal_coder *coder, enum model model);

/* Takes the model's number off the state and returns it. MODEL_STORED means that the stack has no
 * state to continue, and the buffer is then empty. */
enum model open_state(const struct literal_stack *stack, struct buffer *state);
/* Leaves the state of the model that coded the stack. The numeric one's is in the buffer already.
 */
SRUAR_CHECK sruar_status close_state(const struct literal_coder *coder,
                                     const struct literal_stack *stack, enum model model,
                                     struct buffer *state);

/* What `model` starts from, when the state's `owner` may be another. */
static inline struct cursor state_for(enum model model, enum model owner,
                                      const struct buffer *state)
{
    return cursor_over(state->data, model == owner ? state->bytes : 0);
}

static inline struct literal_stack numeric_view(const struct literal_stack *stack, enum model owner)
{
    struct literal_stack view = *stack;
    if (owner != MODEL_NUMERIC)
        view.join = JOIN_FRESH;
    return view;
}

#endif

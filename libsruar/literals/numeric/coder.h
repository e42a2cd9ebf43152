/* What encoding and decoding a stack share: working memory, the header and the state. */
#ifndef LITERALS_NUMERIC_CODER_H
#define LITERALS_NUMERIC_CODER_H

#include "literals/numeric/fit.h"
#include "literals/numeric/numeric.h"
#include "literals/numeric/survey.h"
#include "literals/numeric/wavefront.h"

enum method { METHOD_TOKENS, METHOD_MIXER, METHODS, METHOD_BITS = 3 };

/* A code is these streams in order, all but the last with its size in front. */
enum stream { PLAIN, TAILS, FLAGS, RANS, STREAMS };

/* A stack's code by one method, and the state after it. */
struct attempt {
    struct buffer streams[STREAMS];
    struct buffer state;
};

struct numeric_memory {
    struct buffer sheets;
    struct buffer steps;
    struct buffer folded;
    struct buffer volume;
    struct rans_memory rans;
    struct attempt attempts[METHODS];
};

struct numeric_coder {
    struct model model;
    const struct kernels *kernels;
    struct numeric_memory memory;
    struct palettes palettes;
    struct fitter fitter;
    struct census census;
};

struct header {
    enum method method;
    unsigned states;   /* of the rANS coder */
    unsigned replaced; /* a bit for each slot that gets a new predictor */
};

/* The shape in which a stack is coded. It may have a few more cells. */
struct literal_stack numeric_fold(const struct literal_stack *stack);
/* Starts a frame for the folded stack from the state, and with it the model and the palette. */
SRUAR_CHECK sruar_status numeric_open_frame(struct numeric_coder *coder,
                                            const struct literal_stack *stack,
                                            const struct literal_stack *folded,
                                            const struct buffer *state, struct frame *frame);
/* Writes or reads all that follows the method. */
void numeric_code_header(struct bits *bits, struct numeric_coder *coder, struct frame *frame,
                         struct header *header);
/* Makes the palette that the header describes the carried one and the mapping's. False if invalid.
 */
bool numeric_adopt_palette(struct palettes *palettes, struct mapping *mapping);
/* Copies the state that an attempt left, if the stack asks for it. */
SRUAR_CHECK sruar_status numeric_leave_state(const struct literal_stack *stack,
                                             const struct attempt *attempt, struct buffer *state);

#endif

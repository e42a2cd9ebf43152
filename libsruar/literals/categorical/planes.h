/* The plane being coded and the one before it, copied so that windows need no test for edges. */
#ifndef CATEGORICAL_PLANES_H
#define CATEGORICAL_PLANES_H

#include "literals/categorical/templates.h"
#include "literals/literals.h"

enum {
    EDGE_ROWS = 3,
    /* How far vector loads and stores may reach past the cells that matter. */
    OVERSHOOT_BYTES = 64
};

/* Sides are as the model sees them, which is transposed for tall, thin stacks. */
struct planes {
    size_t cell_bytes;
    size_t width;
    size_t height;
    size_t count;
    bool transposed;
    size_t row_bytes; /* with the first and last cell repeated as far as a window reaches */
    uint8_t *current; /* column 0 of row 0 */
    uint8_t *behind;
    bool has_behind;
    size_t edge_rows;        /* known from the stack above; 0 to EDGE_ROWS */
    const uint8_t *edges_in; /* that many for each plane, the nearest first */
    bool keeps_edges;
    bool keeps_plane;
    struct buffer edges_out;
    struct buffer memory[2];
    struct buffer covered; /* a row of the stack's map, transposed */
};

static inline uint8_t *current_row(const struct planes *planes, ptrdiff_t y)
{
    return planes->current + y * (ptrdiff_t)planes->row_bytes;
}

static inline uint8_t *behind_row(const struct planes *planes, size_t y)
{
    return planes->behind + y * planes->row_bytes;
}

void planes_free(struct planes *planes);

/* Lays out the planes of a stack, with the neighbours that the rest of `state` holds for it. */
SRUAR_CHECK sruar_status planes_start(struct planes *planes, const struct literal_stack *stack,
                                      struct cursor state);
void planes_put(struct buffer *state, const struct planes *planes);

/* Copy plane `index` of the stack's cells to and from the current plane. */
void planes_load(struct planes *planes, const uint8_t *cells, size_t index);
void planes_store(const struct planes *planes, uint8_t *cells, size_t index);

/* Sets the rows above the current plane, which is number `index`. */
void planes_set_above(struct planes *planes, size_t index, bool use_behind);
/* The cells beyond both ends of a row repeat those at its ends. */
void planes_pad_row(const struct planes *planes, uint8_t *row);
void planes_near_rows(const struct planes *planes, size_t y, bool use_behind,
                      const uint8_t *near[NEAR_ROWS]);
/* As covered_row, in the model's view of the stack. */
const uint8_t *planes_covered_row(struct planes *planes, const struct literal_stack *stack,
                                  size_t index, size_t y);
/* Makes the finished current plane the one behind. */
void planes_advance(struct planes *planes);

#endif

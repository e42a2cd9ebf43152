/* A box's cells seen as a stack of planes, which is how literals and the bounded profile's blocks
 * lie. A complex cell is two elements, in neighbouring planes; any other cell is one element. */
#ifndef SRU_PLANES_H
#define SRU_PLANES_H

#include "format/definition.h"
#include "literals/literals.h"

/* Where the planes of a box lie in memory that holds a box around it. Strides are in bytes. */
struct planes {
    size_t element_bytes;
    size_t width;
    size_t height;
    size_t count;
    size_t origin;
    size_t column_stride;
    size_t row_stride;
    unsigned stack_axes;
    size_t stack_side[MAX_AXES + 1];
    size_t stack_stride[MAX_AXES + 1];
};

enum literal_kind literal_kind_of(const struct cell_type *type);
size_t element_bytes_of(const struct cell_type *type);

struct planes planes_of(const struct definition *definition, const struct box *box,
                        const struct box *memory);

/* The offset in memory of a plane's first element. */
size_t planes_offset(const struct planes *planes, size_t plane);

/* Whether the memory already is the stack, without gaps. */
bool planes_are_packed(const struct planes *planes);

/* The stack that the planes make, fresh and with no block covered. */
struct literal_stack planes_stack(const struct planes *planes, const struct cell_type *type);

/* Copies `height` rows of `width` elements, from `corner` in a plane, to `packed`. */
void planes_gather_block(const struct planes *planes, const uint8_t *corner, size_t height,
                         size_t width, uint8_t *packed);

void planes_gather(const struct planes *planes, const uint8_t *memory, uint8_t *stack);
void planes_scatter(const struct planes *planes, const uint8_t *stack, uint8_t *memory);

#endif

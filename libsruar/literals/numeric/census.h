/* What the encoder learns from one pass over a stack's uncovered cells. */
#ifndef LITERALS_NUMERIC_CENSUS_H
#define LITERALS_NUMERIC_CENSUS_H

#include "literals/numeric/mapping.h"

/* The distinct cells, while they are few enough for a palette. */
struct census {
    bool complete;
    size_t count;
    uint64_t cells[MAX_PALETTE];
    uint32_t values[MAX_PALETTE]; /* of each, once census_assign has run */
    bool direct; /* cells are so short that they index `slots` and `values` themselves */
    unsigned slot_bits;
    uint32_t slots[4 * MAX_PALETTE]; /* a hash table of places in `cells`, from 1 */
};

void census_take(struct census *census, const struct literal_stack *stack, const uint8_t *cells);
/* The rest needs a complete census. This lists the keys of all cells but holes. */
void census_palette(const struct census *census, const struct mapping *mapping,
                    struct palette *palette);
void census_assign(struct census *census, const struct mapping *mapping);
/* As mapping_values, but quicker, for uncovered cells. */
void census_values(const struct census *census, const struct mapping *mapping, const uint8_t *from,
                   size_t count, uint32_t *values);

#endif

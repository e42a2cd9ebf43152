/* How a cell of any numeric type becomes a value of at most 30 bits that can be predicted.
 *
 * A cell's bits give a key, which rises with the number. The key gives a value and a tail of plain
 * bits. Cells that would spoil their neighbours' predictions, such as NaN, are holes instead. */
#ifndef LITERALS_NUMERIC_MAPPING_H
#define LITERALS_NUMERIC_MAPPING_H

#include "literals/literals.h"
#include "literals/numeric/palette.h"

#define HOLE UINT32_MAX
#define MAX_VALUE ((UINT32_C(1) << 30) - 1)
#define KEY_OF_ZERO (UINT64_C(1) << 63) /* in FORM_GRID and FORM_SCALED */

enum { MAX_RUN = 256 }; /* cells converted at a time */

enum form {
    FORM_ORDERED, /* the key is the cell's own bits, put in order */
    FORM_PALETTE, /* the value is that key's rank */
    FORM_GRID,    /* floats that are multiples of a power of two; the key counts them */
    FORM_SCALED   /* any floats: the key counts such multiples, and the tail has the rest */
};

struct mapping {
    /* The cell's type. */
    enum literal_kind kind;
    unsigned cell_bits;
    unsigned fraction_bits;

    enum form form;
    bool has_holes;
    uint64_t fill;     /* the cell that a hole stands for, unless a patch says otherwise */
    unsigned zeros;    /* low bits that are zero in every float, and are left out */
    unsigned exponent; /* the biased exponent of the power of two */
    /* key = base + ((value << dropped) + tail) * step */
    uint64_t base;
    uint64_t step;
    unsigned dropped;
    uint32_t top; /* the highest value */
    bool has_plane_steps;
    const struct palette *palette;
};

/* Low bits that all values of a plane share, and that are left out. GRIB packs each field so. */
struct plane_step {
    unsigned shift;
    uint32_t low;
};

/* FORM_ORDERED with nothing left out. */
struct mapping mapping_for(const struct literal_stack *stack);
/* Writes or reads all but the type and the palette. */
void mapping_code(struct bits *bits, struct mapping *mapping);
void plane_step_code(struct bits *bits, struct plane_step *step);

void mapping_load(const struct mapping *mapping, const uint8_t *from, size_t count,
                  uint64_t *cells);
void mapping_store(const struct mapping *mapping, const uint64_t *cells, size_t count, uint8_t *to);

static inline uint64_t sign_bit(const struct mapping *mapping)
{
    return UINT64_C(1) << (mapping->cell_bits - 1);
}

static inline unsigned exponent_of(const struct mapping *mapping, uint64_t cell)
{
    return (unsigned)((cell & ~sign_bit(mapping)) >> mapping->fraction_bits);
}

/* That of infinities and NaNs. */
static inline unsigned last_exponent(const struct mapping *mapping)
{
    return exponent_of(mapping, sign_bit(mapping) - 1);
}

static inline bool is_hole(const struct mapping *mapping, uint64_t cell)
{
    if (!mapping->has_holes)
        return false;
    if (cell == mapping->fill)
        return true;
    return mapping->form >= FORM_GRID &&
           (exponent_of(mapping, cell) == last_exponent(mapping) ||
            (mapping->form == FORM_GRID && cell == sign_bit(mapping)));
}

static inline uint64_t ordered_key(const struct mapping *mapping, uint64_t cell)
{
    uint64_t sign = sign_bit(mapping);
    if (mapping->kind != LITERAL_FLOAT)
        return mapping->kind == LITERAL_SIGNED ? cell ^ sign : cell;
    return (cell ^ sign ^ ((0 - (cell >> (mapping->cell_bits - 1))) & (sign - 1))) >>
           mapping->zeros;
}

/* The bits of a float's size that its count of multiples leaves open. */
static inline unsigned open_bits(const struct mapping *mapping, uint64_t count)
{
    if (count == 0)
        return mapping->cell_bits - 1 - mapping->zeros;
    unsigned known = significant_bits(count) - 1 + mapping->zeros;
    return known < mapping->fraction_bits ? mapping->fraction_bits - known : 0;
}

uint64_t mapping_key(const struct mapping *mapping, uint64_t cell);
/* HOLE, or the nearest value: any cell has one, since covered cells too serve as neighbours. */
uint32_t mapping_value(const struct mapping *mapping, uint64_t cell);
/* The same for at most MAX_RUN cells in memory. */
void mapping_values(const struct mapping *mapping, const uint8_t *from, size_t count,
                    uint32_t *values);
/* The length of the tail of a cell that is no hole. */
unsigned mapping_tail_bits(const struct mapping *mapping, uint64_t cell);
void mapping_put_tails(const struct mapping *mapping, const uint8_t *from, size_t count,
                       struct bits *tails);
/* Turns at most MAX_RUN values, each HOLE or at most `top`, back into cells. */
void mapping_restore(const struct mapping *mapping, struct plane_step step, const uint32_t *values,
                     size_t count, struct bits *tails, uint8_t *to);

#endif

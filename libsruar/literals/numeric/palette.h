/* A palette: the sorted keys of the cells that occur, each standing for its rank. */
#ifndef LITERALS_NUMERIC_PALETTE_H
#define LITERALS_NUMERIC_PALETTE_H

#include "literals/numeric/bits.h"

enum { MAX_PALETTE = 1 << 16 };

struct palette {
    size_t count;
    uint64_t keys[MAX_PALETTE];
};

/* Writes or reads a palette as the gaps between its keys. */
void palette_code(struct bits *bits, struct palette *palette);
/* About how many bits that takes. */
size_t palette_bits(const struct palette *palette);

/* The rank of the last key that is at most `key`, or 0. */
uint32_t palette_rank(const struct palette *palette, uint64_t key);
void palette_copy(struct palette *palette, const struct palette *from);
/* Drops the keys that `other` has. */
void palette_subtract(struct palette *palette, const struct palette *other);
/* Merges in the keys of `other`. False if they are too many. */
bool palette_add(struct palette *palette, const struct palette *other);

#endif

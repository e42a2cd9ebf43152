/* The bounded profile's pointer map: which word each whole 16 by 16 block of a stack holds. */
#ifndef SRU_PLANE_MAP_H
#define SRU_PLANE_MAP_H

#include "literals/literals.h"
#include "sru/dictionary.h"

enum { MAP_K = LITERAL_BLOCK_SIDE, MAX_PALETTE_BYTES = 1 << 16 };

/* A block's label is 0 for literals, odd for the one-valued word of palette value `label / 2`,
 * and otherwise stands for the dictionary's word `label / 2 - 1`. */
struct plane_map {
    struct buffer labels;  /* uint32_t, as [planes][height / 16][width / 16] */
    struct buffer covered; /* a byte for each label: whether it is a pointer */
    struct buffer palette; /* the values named so far in a chain of pieces */
    struct buffer block;   /* working memory */
    size_t pointers;
    uint64_t words; /* the dictionary's prefix that the labels need */
};

void plane_map_free(struct plane_map *map);

/* The stack of the labels of the blocks of `stack`. Its width or height may be 0. */
struct literal_stack plane_map_stack(const struct literal_stack *stack);

/* Makes room for the labels of `stack`; false for lack of memory. */
bool plane_map_reset(struct plane_map *map, const struct literal_stack *stack);

/* Labels the blocks, and adds new values to the palette. `dictionary` may be NULL. False for lack
 * of memory. */
bool plane_map_scan(struct plane_map *map, const struct literal_stack *stack,
                    const struct dictionary *dictionary, const uint8_t *cells);

/* Checks untrusted labels, and fills `covered`, `pointers` and `words` from them. */
bool plane_map_check(struct plane_map *map, const struct literal_stack *stack,
                     const struct dictionary *dictionary);

/* Fills the blocks that checked labels point to. */
void plane_map_paint(struct plane_map *map, const struct literal_stack *stack,
                     const struct dictionary *dictionary, uint8_t *cells);

#endif

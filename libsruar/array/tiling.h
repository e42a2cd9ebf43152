/* Choosing a new array's plane and tile from its first shape. */
#ifndef ARRAY_TILING_H
#define ARRAY_TILING_H

#include "format/definition.h"

/* Both need the definition's type, rank and profile; the second also its plane. */
void choose_plane(struct definition *definition, const uint64_t *shape, unsigned growth_axis);
void choose_tile(struct definition *definition, const uint64_t *shape, unsigned growth_axis);

#endif

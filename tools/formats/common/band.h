/* Between runs of any length and the rows or strips that a library works in. */
#ifndef TOOLS_FORMATS_COMMON_BAND_H
#define TOOLS_FORMATS_COMMON_BAND_H

#include "../format.h"

/* All zero is empty. */
struct band {
    uint8_t *data;
    size_t bytes; /* in use; the fill and flush functions may set it, up to what was allocated */
    size_t done;
};

/* Allocates rows * row_bytes, zeroed. */
bool band_allocate(struct band *band, uint64_t rows, uint64_t row_bytes,
                   struct format_error *error);

/* Copies cells out of the band, calling `fill` before the first and whenever it is used up. */
bool band_read(struct band *band, struct format_input *input, void *cells, size_t count,
               bool (*fill)(struct format_input *input));

/* Copies cells into the band, calling `flush` whenever it is full. */
bool band_write(struct band *band, struct format_output *output, const void *cells, size_t count,
                bool (*flush)(struct format_output *output));

/* The first box of the run of `count` cells that starts at cell `position` in C order. Returns the
 * cells in it. A run falls into fewer than 2 * rank boxes. */
uint64_t band_box(const struct format_array *array, uint64_t position, uint64_t count,
                  uint64_t *start, uint64_t *sides);

/* The size of a chunk cache that lets reading in C order decode each chunk once, within bounds. */
size_t band_cache_bytes(const struct format_array *array, const uint64_t *chunk);
#define BAND_CACHE_SLOTS 10007 /* HDF5 wants a prime */

#endif

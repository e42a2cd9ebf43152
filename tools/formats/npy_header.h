/* The header of NumPy's .npy files, versions 1 to 3. */
#ifndef TOOLS_FORMATS_NPY_HEADER_H
#define TOOLS_FORMATS_NPY_HEADER_H

#include "format.h"

enum {
    NPY_PREFIX_BYTES = 12,   /* enough to tell the header's length */
    NPY_WRITTEN_BYTES = 512, /* the most that npy_header_write needs */
};

bool npy_recognise(const uint8_t *head, size_t bytes);

/* Fills in the type, shape and order from a file's first `bytes`, and gives the header's length. */
bool npy_header_read(const uint8_t *head, size_t bytes, struct format_array *array,
                     bool *big_endian, size_t *header_bytes, struct format_error *error);

/* Writes the header for little-endian cells in C order, and returns its length. */
size_t npy_header_write(const sruar_type *type, unsigned rank, const uint64_t *shape,
                        char header[NPY_WRITTEN_BYTES]);

#endif

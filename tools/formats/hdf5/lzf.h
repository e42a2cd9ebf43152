/* Decoding LZF, which h5py has built in and HDF5 does not. */
#ifndef TOOLS_FORMATS_HDF5_LZF_H
#define TOOLS_FORMATS_HDF5_LZF_H

#include <stddef.h>
#include <stdint.h>

/* Returns the decoded length, or 0 for corrupt data. With `to` NULL it only measures; otherwise
 * `to` has room for what was measured. */
size_t lzf_decode(const uint8_t *from, size_t bytes, uint8_t *to);

#endif

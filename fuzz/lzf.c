/* HDF5's LZF filter. Decoding stays within the length that was measured. */
#include "formats/hdf5/lzf.h"
#include "fuzz.h"

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    size_t length = lzf_decode(data, bytes, NULL);
    if (length == 0)
        return 0;
    uint8_t *decoded = malloc(length);
    require(decoded && lzf_decode(data, bytes, decoded) == length);
    free(decoded);
    return 0;
}

/* Undoing gzip, xz and zstd, with their checksums checked and joined streams read to the end. */
#ifndef TOOLS_FORMATS_DECOMPRESS_H
#define TOOLS_FORMATS_DECOMPRESS_H

#include "stream.h"

#define DECOMPRESS_MAGIC_BYTES 6

struct decompressor;

bool decompress_recognise(const uint8_t *head, size_t bytes);

/* Takes its bytes from `packed`, whose head has been recognised. NULL after a failure. */
struct decompressor *decompress_open(struct stream *packed);
/* A stream_read_fn. */
bool decompress_read(void *decompressor, void *data, size_t bytes, size_t *got);
void decompress_close(struct decompressor *decompressor); /* takes NULL */

#endif

/* The members of a tar, a zip or another bundle that libarchive reads, one after the other.
 *
 * Checksums are checked, joined tars are read to the end, a cut-off bundle is refused, and names
 * come out the same in every locale. Failures go to the stream's error. */
#ifndef TOOLS_FORMATS_UNPACK_H
#define TOOLS_FORMATS_UNPACK_H

#include "stream.h"

struct unpack;

/* Whether these first bytes of a decompressed stream are a tar's or a zip's. */
bool unpack_recognise(const uint8_t *head, size_t bytes);

/* Decompresses the stream, of which nothing may have been read; it must outlive the result. NULL
 * after a failure. */
struct unpack *unpack_open(struct stream *stream);

/* Moves to the next member, which stays valid until the next call; NULL after the last. Its name is
 * as the bundle spells it, and `bytes` is 0 where the bundle does not say. After the last, call
 * stream_finish before trusting anything: it checks the compression around the bundle. */
bool unpack_next(struct unpack *unpack, const sruar_file_info **member);

/* A stream_read_fn for the member's content. Its checksum is checked when `*got` comes out 0. */
bool unpack_read(void *unpack, void *data, size_t bytes, size_t *got);

/* Whether names come in Unicode's composed form, so that two different ones may come out alike. */
bool unpack_composes_names(const struct unpack *unpack);

void unpack_close(struct unpack *unpack); /* takes NULL */

#endif

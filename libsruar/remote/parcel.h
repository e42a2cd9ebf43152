/* The checksummed parcels that a writer and its workers exchange.
 *
 * A checkpoint: its kind, the archive's id, the array's name, definition, shape, the number of
 * words, and for each its k, nesting and cells. Pieces: the kind, the checkpoint's number of words
 * and its seal, then for each piece its box, words, hash of cells and sized code. Both end in a
 * seal, the hash of all before it. */
#ifndef REMOTE_PARCEL_H
#define REMOTE_PARCEL_H

#include "base/error.h"
#include "sru/dictionary.h"

/* Change these with the layout. */
enum parcel_kind { PARCEL_CHECKPOINT = 0x314b4353, PARCEL_PIECES = 0x31435053 };

uint64_t parcel_seal(const void *data, size_t bytes);

/* Seals `parcel` and hands its memory to `out`, or frees it for lack of memory. */
SRUAR_CHECK sruar_status parcel_close(struct buffer *parcel, sruar_bytes *out, struct error *error);

/* Checks the kind and the seal, and gives what lies between them. */
SRUAR_CHECK sruar_status parcel_open(const sruar_bytes *parcel, enum parcel_kind kind,
                                     struct cursor *content, uint64_t *seal, struct error *error);

/* Fails with DAMAGED. */
SRUAR_CHECK sruar_status parcel_fail(enum parcel_kind kind, struct error *error);

#endif

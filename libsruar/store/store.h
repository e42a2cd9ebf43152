/* The archive file as a run of records: reading them, and appending them to the hash chain. */
#ifndef STORE_STORE_H
#define STORE_STORE_H

#include "base/error.h"
#include "format/record.h"

#include <openssl/sha.h>
#include <pthread.h>

/* Copies at least this far apart cannot share a 4 KiB sector, aligned or not. */
enum { TWIN_DISTANCE = 8192 };

struct store {
    struct error *error; /* where failures to write go */
    sruar_stats *stats;
    sruar_io io;
    pthread_mutex_t mutex; /* around `io`, `stats` and `unwritten` */
    uint64_t id;
    uint64_t end;            /* where the next record goes */
    struct buffer unwritten; /* the bytes just before `end` that wait for one larger write */
    SHA256_CTX chain;        /* takes in every byte appended */
};

void store_init(struct store *store, struct error *error, sruar_stats *stats);
void store_free(struct store *store);

/* Reading may go on in several threads, and may be tried and given up, so each call is told where
 * its failure goes. Bytes past the file's end are DAMAGED. */

SRUAR_CHECK sruar_status store_length(struct store *store, uint64_t *bytes, struct error *error);
SRUAR_CHECK sruar_status store_read(struct store *store, uint64_t offset, void *data, size_t bytes,
                                    struct error *error);

/* Replaces `body` by the body of the record at `ref`, which must be intact and of this kind. */
SRUAR_CHECK sruar_status store_read_record(struct store *store, struct record_ref ref,
                                           unsigned kind, struct buffer *body, struct error *error);
/* The same from whichever copy is intact. */
SRUAR_CHECK sruar_status store_read_twin(struct store *store, const struct twin *twin,
                                         unsigned kind, struct buffer *body, struct error *error);

/* Writing belongs to the handle's thread. */

SRUAR_CHECK sruar_status store_append_bytes(struct store *store, const void *data, size_t bytes);

/* Fails with NO_MEMORY where `body` has failed. `ref` may be NULL. */
SRUAR_CHECK sruar_status store_append(struct store *store, unsigned kind, const struct buffer *body,
                                      struct record_ref *ref);

/* A twin's first copy is written with store_append as early as may be, and this is called as late:
 * it writes the second copy if there is none, or a better one if the two are close and the archive
 * has since moved on. With `body` NULL, it is read from the archive where needed. */
SRUAR_CHECK sruar_status store_finish_twin(struct store *store, unsigned kind,
                                           const struct buffer *body, struct twin *twin);

SRUAR_CHECK sruar_status store_flush(struct store *store);
SRUAR_CHECK sruar_status store_sync(struct store *store);
/* Drops all bytes from `end` on, durably. */
SRUAR_CHECK sruar_status store_cut(struct store *store, uint64_t end);

#endif

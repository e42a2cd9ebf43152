/* Computing the records of a parity set. */
#ifndef STORE_PARITY_ENCODE_H
#define STORE_PARITY_ENCODE_H

#include "format/parity.h"
#include "store/medium.h"

typedef sruar_status parity_record_fn(void *context, struct record_ref ref, const void *body);

/* Reads the span once for each layer, and gives `take` the body of each record in order. Memory is
 * bounded whatever the span's length. Fails with NO_MEMORY, or as the medium or `take` does. */
SRUAR_CHECK sruar_status parity_encode(const struct parity_set *set, const struct medium *medium,
                                       parity_record_fn *take, void *context);

/* Reads `count` shards in a row into `data`, with zeros where they reach beyond the span. */
SRUAR_CHECK sruar_status read_shards(const struct parity_set *set, const struct medium *medium,
                                     uint32_t first, uint32_t count, uint8_t *data);

#endif

/* Finding and restoring the damaged shards of a parity set's span. */
#ifndef STORE_PARITY_MEND_H
#define STORE_PARITY_MEND_H

#include "format/parity.h"
#include "store/medium.h"

struct mend_counts {
    uint32_t mended;
    uint32_t lost; /* shards that are still damaged */
};

/* Writes each shard that the set can restore back to the medium, which must read as zeros where it
 * cannot be read. Fails with NO_MEMORY, or as the medium does. */
SRUAR_CHECK sruar_status parity_mend(const struct parity_set *set, const struct medium *medium,
                                     struct mend_counts *counts);

#endif

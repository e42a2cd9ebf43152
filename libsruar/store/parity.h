/* Which parity a commit gets, between its two copies. */
#ifndef STORE_PARITY_H
#define STORE_PARITY_H

#include "format/commit.h"
#include "store/parity_encode.h"
#include "store/store.h"

/* The sets that are due after one commit's first copy. */
struct parity_plan {
    uint64_t archive_id;
    uint64_t start; /* of the bytes to cover; `end` where nothing is due */
    uint64_t end;   /* of the first copy */
    uint32_t ppm;
    uint64_t records_end;     /* where the second copy goes */
    struct coverage coverage; /* what it says */
};

/* The share that wide parity gets in an archive whose own is `ppm`. */
static inline uint32_t parity_wide_ppm(uint32_t ppm)
{
    return ppm ? ppm : PARITY_DEFAULT;
}

/* `before` is the previous commit's coverage. */
struct parity_plan parity_plan_commit(uint64_t archive_id, uint64_t end, uint32_t ppm, bool wide,
                                      struct coverage before);

/* parity_encode for each set of the plan. */
SRUAR_CHECK sruar_status parity_encode_plan(const struct parity_plan *plan,
                                            const struct medium *medium, parity_record_fn *take,
                                            void *context);

/* Appends and syncs the parity that is due at the store's end, and updates `coverage`. */
SRUAR_CHECK sruar_status parity_write(struct store *store, uint32_t ppm, bool wide,
                                      struct coverage *coverage);

#endif

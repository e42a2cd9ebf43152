/* An archive with changes laid over it in memory, so that mending can be tried without writing. */
#ifndef CARE_OVERLAY_H
#define CARE_OVERLAY_H

#include "store/store.h"

struct overlay {
    struct store *below;
    uint64_t below_length;
    uint64_t length;
    struct buffer pages; /* struct page, sorted */
    bool full;           /* a write failed because the changes passed 128 MiB */
};

/* Reads as zeros what cannot be read below. It has no sync and no truncate. */
sruar_io overlay_open(struct overlay *overlay, struct store *below, uint64_t length);
void overlay_free(struct overlay *overlay);

#endif

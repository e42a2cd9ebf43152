/* An array that grows as a fuzzer chooses, beside a plain copy of its cells. */
#ifndef FUZZ_GROWTH_H
#define FUZZ_GROWTH_H

#include "format/box.h"
#include "memory.h"

struct growth {
    struct buffer file;
    const char *path; /* places the sidecar, or is NULL */
    sruar_type type;
    struct box shape;
    struct box room; /* the most that the shape can become, which `cells` holds */
    uint8_t *cells;
};

/* Commits the array "a". */
void growth_start(struct growth *growth, struct cursor *in, const char *path);
/* Commits a growth on any of its axes. Returns how that went. */
sruar_status growth_step(struct growth *growth, struct cursor *in);
/* Whether a region reads back as it was written. */
bool growth_reads_back(struct growth *growth, const struct box *region);
void growth_free(struct growth *growth);

#endif

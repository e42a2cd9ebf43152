/* Joins the netCDF coordinates that several inputs gave along one axis. */
#ifndef SRUAR_TOOLS_COORDINATE_H
#define SRUAR_TOOLS_COORDINATE_H

#include "formats/metadata.h"

struct coordinate {
    const char *name;
    const struct metadata *stored; /* the array's attributes */
    const struct metadata *first;  /* those of the input at index 0 */
    double *values;                /* NaN where unknown; NULL where there is nothing to join */
    uint64_t count;
    /* Times whose units differ are joined as seconds since the first input's date. */
    bool is_in_seconds;
};

/* Starts with the first input's values. False where it has none, or all `count` already. `name` may
 * be NULL. */
bool coordinate_start(struct coordinate *coordinate, const char *name,
                      const struct metadata *stored, const struct metadata *first, uint64_t count);

/* Adds those of an input at `start`, unless they are missing or cannot be compared. */
void coordinate_take(struct coordinate *coordinate, const struct metadata *differences,
                     uint64_t start, uint64_t count);

/* Puts the values in place of the first input's, or without `keep` only removes those. */
void coordinate_finish(struct coordinate *coordinate, bool keep, struct metadata *metadata);

#endif

/* Regions of an array, written as NumPy writes an index: "-12:,300:400,::2", "5,...". */
#ifndef SRUAR_TOOLS_REGION_H
#define SRUAR_TOOLS_REGION_H

#include <sruar.h>

#include "formats/error.h"

/* On each axis, the `count` cells at first, first + step, ... */
struct region {
    unsigned rank;
    uint64_t first[SRUAR_MAX_AXES];
    uint64_t count[SRUAR_MAX_AXES];
    int64_t step[SRUAR_MAX_AXES];
    bool dropped[SRUAR_MAX_AXES]; /* chosen by a plain index, so no axis of the result */
    bool clipped;                 /* a slice reached past the array and was cut, as in NumPy */
};

/* All the cells of a box; `start` NULL is the origin. */
struct region region_of_box(unsigned rank, const uint64_t *start, const uint64_t *count);

enum region_result { REGION_OK, REGION_MALFORMED, REGION_OUTSIDE };

/* Applies `text` to an array of this shape, whose sides are below 2^63. Unlike NumPy, it takes a
 * slice that lies wholly outside the array for a mistake. */
enum region_result region_parse(const char *text, unsigned rank, const uint64_t *shape,
                                struct region *region, struct format_error *error);

/* The shape without the dropped axes; returns its rank. */
unsigned region_shape(const struct region *region, uint64_t shape[SRUAR_MAX_AXES]);

#endif

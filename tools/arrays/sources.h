/* The metadata that is true of a region of an array which was joined from several inputs. */
#ifndef SRUAR_TOOLS_SOURCES_H
#define SRUAR_TOOLS_SOURCES_H

#include "arrays/region.h"
#include "formats/metadata.h"
#include "shell/command.h"

/* A source whose metadata differs from its array's also has this attribute, which listings leave
 * out: where its cells went, as the start and then the count on each axis, in uint64. */
#define SOURCE_BOX "_SOURCE_BOX"

/* Rewrites an array's attributes as those of the source that holds the region's lowest corner.
 * They then describe the array from `start` on, where that source begins; its coordinates run on
 * through those of the later sources. */
int sources_describe(invocation *call, const sruar_array_info *array, const struct region *region,
                     struct metadata *metadata, uint64_t start[SRUAR_MAX_AXES]);

#endif

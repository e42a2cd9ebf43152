/* All that an outside format is told of a region that is exported. */
#ifndef SRUAR_TOOLS_DESCRIBE_H
#define SRUAR_TOOLS_DESCRIBE_H

#include "arrays/region.h"
#include "formats/format.h"
#include "shell/command.h"

/* Fills in all of `described` but its file. Its attributes lie in `metadata`, which starts empty
 * and which the caller frees. */
int describe_region(invocation *call, const sruar_array_info *array, const struct region *region,
                    const struct format *format, struct metadata *metadata,
                    struct format_export *described);

#endif

/* Making the attributes that tie cells to places true for a region of the array. */
#ifndef TOOLS_FORMATS_COMMON_REGION_H
#define TOOLS_FORMATS_COMMON_REGION_H

#include "../format.h"

/* Starts the keys of a netCDF variable that describes the array: "variable:lat" has its values,
 * "variable:lat:units" an attribute. */
#define REGION_VARIABLE "variable:"
/* Room for the key of any netCDF variable's values, or of one of CF's attributes. */
#define REGION_KEY_BYTES 320
/* Longer lists are not kept as attributes. */
#define REGION_MOST_COORDINATES ((uint64_t)1 << 20)
/* Starts the keys of one band's attributes: "band:N:NAME", with N from 1. */
#define REGION_BAND "band:"

/* How an axis of the output lies in the stored array: index = origin + step * new index. */
struct region_axis {
    double origin, step;
    unsigned source; /* 0 is the stored array's fastest axis, the sample axis aside */
};

/* Fastest first, then the axes that were dropped, then ones that never were. */
struct region_map {
    struct region_axis axes[SRUAR_MAX_AXES];
};

/* Rewrites output->array.metadata for output->export's region. */
void region_apply(struct format_output *output);

/* The same for the cards of a FITS world coordinate system. */
void region_apply_wcs(struct metadata *metadata, const struct region_map *map);

#endif

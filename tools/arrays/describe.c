/* Gathers a region's metadata: the array's, its inputs', and for netCDF the dataset's around it. */
#include "arrays/describe.h"

#include <stdlib.h>
#include <string.h>

#include "arrays/sources.h"
#include "formats/common/region.h"
#include "shell/archive.h"

/* Adds the attributes of an array, or of the archive, under a prefix. Those that are there stay. */
static int add_attributes(invocation *call, const char *name, const char *prefix,
                          struct metadata *metadata)
{
    const sruar_attribute *attributes;
    size_t count = 0;
    int status =
        archive_check(call, sruar_get_attributes(call->archive, name, &attributes, &count));
    for (size_t i = 0; !status && i < count; i++) {
        sruar_attribute item = attributes[i];
        char *key;
        if (*prefix && strcmp(item.key, METADATA_AXES) == 0)
            continue;
        if (asprintf(&key, "%s%s", prefix, item.key) < 0)
            return fail_memory();
        item.key = key;
        if (!metadata_find(metadata, key))
            metadata_set(metadata, &item);
        free(key);
    }
    return status;
}

/* CF's units for the integers of a datetime64, or NULL. */
static const char *units_of_dates(const sruar_type *type)
{
    static const char *const units[][2] = {
        {"D", "days since 1970-01-01"},          {"h", "hours since 1970-01-01"},
        {"m", "minutes since 1970-01-01"},       {"s", "seconds since 1970-01-01"},
        {"ms", "milliseconds since 1970-01-01"}, {"us", "microseconds since 1970-01-01"},
        {"ns", "nanoseconds since 1970-01-01"},
    };
    for (size_t i = 0; type->kind == SRUAR_DATETIME && i < sizeof units / sizeof *units; i++)
        if (strcmp(type->unit, units[i][0]) == 0)
            return units[i][1];
    return NULL;
}

/* As in xarray, an array of one axis that is named after an axis holds its coordinates. */
static int add_coordinate(invocation *call, const char *name, uint64_t start, uint64_t side,
                          struct metadata *metadata)
{
    const sruar_array_info *found;
    char key[REGION_KEY_BYTES];
    uint64_t count = side - start;
    snprintf(key, sizeof key, REGION_VARIABLE "%s", name);
    if (metadata_find(metadata, key) || sruar_find_array(call->archive, name, &found) ||
        found->rank != 1 || found->shape[0] != side || count > REGION_MOST_COORDINATES)
        return EXIT_DONE;
    const char *units = units_of_dates(&found->type);
    sruar_type type = units ? (sruar_type){SRUAR_INT, 8, ""} : found->type;
    if (type.kind > SRUAR_FLOAT)
        return EXIT_DONE;
    void *cells = calloc(count + 1, type.bytes);
    int status = cells ? archive_check(call, sruar_read(call->archive, name, &start, &count, cells))
                       : fail_memory();
    if (!status)
        metadata_set(metadata, &(sruar_attribute){key, type, true, count, cells});
    free(cells);
    snprintf(key, sizeof key, REGION_VARIABLE "%s:units", name);
    if (units)
        metadata_set_text(metadata, key, units);
    snprintf(key, sizeof key, REGION_VARIABLE "%s:calendar", name);
    if (units)
        metadata_set_text(metadata, key, "proleptic_gregorian");
    snprintf(key, sizeof key, REGION_VARIABLE "%s:", name);
    return status ? status : add_attributes(call, name, key, metadata);
}

static int add_dataset(invocation *call, const sruar_array_info *array, const uint64_t *start,
                       struct metadata *metadata)
{
    int status = add_attributes(call, NULL, METADATA_GLOBAL, metadata);
    for (unsigned axis = 0; !status && axis < array->rank; axis++) {
        const char *name = metadata_axis(metadata, array->rank, axis);
        if (name && strcmp(name, array->name) != 0)
            status = add_coordinate(call, name, start[axis], array->shape[axis], metadata);
    }
    return status;
}

int describe_region(invocation *call, const sruar_array_info *array, const struct region *region,
                    const struct format *format, struct metadata *metadata,
                    struct format_export *described)
{
    uint64_t start[SRUAR_MAX_AXES] = {0};
    int status = EXIT_DONE;
    if (format != &format_npy && format != &format_raw) {
        status = add_attributes(call, array->name, "", metadata);
        if (!status)
            status = sources_describe(call, array, region, metadata, start);
        if (!status && format == &format_netcdf && !option_given(call, "salvage"))
            status = add_dataset(call, array, start, metadata);
    }
    *described = (struct format_export){.name = array->name,
                                        .type = array->type,
                                        .attributes = metadata->items,
                                        .attribute_count = metadata->count,
                                        .source_rank = array->rank};
    described->rank = region_shape(region, described->shape);
    for (unsigned axis = 0; axis < array->rank; axis++) {
        described->source_shape[axis] = array->shape[axis] - start[axis];
        described->origin[axis] = region->first[axis] - start[axis];
        described->step[axis] = region->step[axis];
        described->dropped[axis] = region->dropped[axis];
    }
    return !status && metadata->failed ? fail_memory() : status;
}

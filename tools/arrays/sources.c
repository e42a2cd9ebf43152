/* Finds in the log what each input of an array said of its own cells. */
#include "arrays/sources.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "arrays/coordinate.h"
#include "shell/archive.h"
#include "shell/interrupt.h"

struct source {
    struct metadata differences; /* the library's, and only read */
    uint64_t start[SRUAR_MAX_AXES], count[SRUAR_MAX_AXES];
};

struct search {
    invocation *call;
    const sruar_array_info *array;
    const struct region *region;
    struct metadata *metadata;
    uint64_t *start;
    struct coordinate coordinates[SRUAR_MAX_AXES];
};

static bool place_source(const sruar_array_info *array, const sruar_source *noted,
                         struct source *source)
{
    source->differences = (struct metadata){.items = (sruar_attribute *)noted->attributes,
                                            .count = noted->attribute_count};
    const sruar_attribute *box = metadata_find(&source->differences, SOURCE_BOX);
    size_t bytes = array->rank * sizeof *source->start;
    if (strcmp(noted->member, array->name) != 0 || !box || box->type.kind != SRUAR_UINT ||
        metadata_value_bytes(box) != 2 * bytes)
        return false;
    memcpy(source->start, box->values, bytes);
    memcpy(source->count, (const char *)box->values + bytes, bytes);
    return true;
}

/* Shows `visit` the array's sources, newest first, until it is false. */
static int visit_sources(struct search *search,
                         bool (*visit)(struct search *search, const struct source *source))
{
    invocation *call = search->call;
    for (uint64_t number = sruar_commit_count(call->archive); number > 0; number--) {
        const sruar_commit_info *commit;
        sruar_status status = sruar_get_commit(call->archive, number, &commit);
        if (status == SRUAR_DAMAGED) {
            report_warning(call->path, "%s; the metadata may be another input's",
                           sruar_message(call->archive));
            break;
        }
        if (status || interrupted())
            return status ? archive_check(call, status) : EXIT_FAILED;
        for (size_t i = commit->source_count; i--;) {
            struct source source;
            if (place_source(search->array, commit->sources[i], &source) && !visit(search, &source))
                return EXIT_DONE;
        }
    }
    return EXIT_DONE;
}

static uint64_t last_index(const struct region *region, unsigned axis)
{
    return region->first[axis] + (region->count[axis] - 1) * (uint64_t)region->step[axis];
}

static bool take_if_first(struct search *search, const struct source *source)
{
    const struct region *region = search->region;
    for (unsigned axis = 0; axis < region->rank; axis++) {
        uint64_t lowest = region->step[axis] > 0 ? region->first[axis] : last_index(region, axis);
        if (lowest < source->start[axis] || lowest - source->start[axis] >= source->count[axis])
            return true;
    }
    memcpy(search->start, source->start, region->rank * sizeof *source->start);
    metadata_merge(search->metadata, &source->differences);
    metadata_remove(search->metadata, SOURCE_BOX);
    return false;
}

static bool take_coordinates(struct search *search, const struct source *source)
{
    for (unsigned axis = 0; axis < search->array->rank; axis++) {
        if (source->start[axis] > search->start[axis])
            coordinate_take(&search->coordinates[axis], &source->differences,
                            source->start[axis] - search->start[axis], source->count[axis]);
    }
    return true;
}

/* `stored` has the attributes that the sources differ from. */
static int join_coordinates(struct search *search, const struct metadata *stored)
{
    const struct region *region = search->region;
    bool any = false;
    for (unsigned axis = 0; axis < region->rank; axis++)
        any |= coordinate_start(&search->coordinates[axis],
                                metadata_axis(stored, region->rank, axis), stored, search->metadata,
                                search->array->shape[axis] - search->start[axis]);
    int status = any ? visit_sources(search, take_coordinates) : EXIT_DONE;
    for (unsigned axis = 0; axis < region->rank; axis++) {
        struct coordinate *coordinate = &search->coordinates[axis];
        bool is_known = true;
        uint64_t index = region->first[axis] - search->start[axis];
        for (uint64_t i = 0; coordinate->values && i < region->count[axis]; i++)
            is_known &= !isnan(coordinate->values[index + i * (uint64_t)region->step[axis]]);
        if (!status && !is_known)
            report_note(search->call->path,
                        "%s: the coordinates along %s are left out, since not every input gave "
                        "them in comparable units; see 'sruar list --log'",
                        search->array->name, coordinate->name);
        coordinate_finish(coordinate, is_known, search->metadata);
    }
    return status;
}

int sources_describe(invocation *call, const sruar_array_info *array, const struct region *region,
                     struct metadata *metadata, uint64_t start[SRUAR_MAX_AXES])
{
    struct search search = {call, array, region, metadata, start, {{0}}};
    struct metadata stored = {0};
    memset(start, 0, SRUAR_MAX_AXES * sizeof *start);
    for (unsigned axis = 0; axis < region->rank; axis++) {
        if (region->count[axis] == 0)
            return EXIT_DONE;
    }
    metadata_merge(&stored, metadata);
    int status = visit_sources(&search, take_if_first);
    if (!status)
        status = join_coordinates(&search, &stored);
    metadata->failed |= stored.failed;
    metadata_free(&stored);
    return status;
}

/* The syntax of --region. Whatever is accepted lies within the array. */
#include <string.h>

#include "arrays/region.h"
#include "fuzz.h"

static void check_axis(const struct region *region, unsigned axis, uint64_t side)
{
    uint64_t first = region->first[axis];
    int64_t step = region->step[axis];
    require(step != 0 && (!region->dropped[axis] || region->count[axis] == 1));
    if (!region->count[axis])
        return;
    require(first < side);
    uint64_t further = step > 0 ? (side - 1 - first) / (uint64_t)step : first / -(uint64_t)step;
    require(region->count[axis] - 1 <= further);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    static const uint64_t shape[] = {10, INT64_MAX, 1, UINT64_C(1) << 32, 0};
    char *text = strndup((const char *)data, bytes);
    require(text);
    for (unsigned rank = 0; rank <= sizeof shape / sizeof *shape; rank++) {
        struct region region;
        struct format_error error = {0};
        if (region_parse(text, rank, shape, &region, &error) != REGION_OK) {
            require(*error.message);
            continue;
        }
        require(region.rank == rank);
        for (unsigned axis = 0; axis < rank; axis++)
            check_axis(&region, axis, shape[axis]);
    }
    free(text);
    return 0;
}

/* Round trips through random sequences of appends, with the sidecar kept, deleted or never made. */
#include <unistd.h>

#include "growth.h"

enum { MAX_COMMITS = 20 };

static struct box choose_region(struct cursor *in, struct box region)
{
    for (unsigned axis = 0; axis < region.rank; axis++) {
        region.start[axis] = choose(in, region.end[axis] + 1);
        region.end[axis] -= choose(in, box_side(&region, axis) + 1);
    }
    return region;
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct cursor in = cursor_over(data, bytes);
    struct growth growth;
    growth_start(&growth, &in, choose(&in, 2) ? scratch_archive() : NULL);
    for (unsigned commit = 1; in.left && commit < MAX_COMMITS; commit++) {
        if (choose(&in, 4) == 1)
            unlink(scratch_sidecar());
        require(growth_step(&growth, &in) == SRUAR_OK);
        struct box region = choose_region(&in, growth.shape);
        require(growth_reads_back(&growth, &region));
    }
    require(growth_reads_back(&growth, &growth.shape));
    sruar_io io;
    sruar_open_options options = memory_options(&growth.file, SRUAR_READ, &io);
    sruar_check_report report = {.size = sizeof report};
    sruar_archive *archive = sruar_new();
    require(sruar_verify(archive, growth.path, &options, NULL, &report) == SRUAR_OK);
    require(report.sidecar != SRUAR_SIDECAR_UNUSABLE);
    sruar_free(archive);
    growth_free(&growth);
    return 0;
}

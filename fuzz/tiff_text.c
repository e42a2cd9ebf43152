/* The text in a TIFF that gives its axes and attributes: ImageJ's, tifffile's, OME's and notes. */
#include <stdlib.h>
#include <string.h>

#include "formats/common/note.h"
#include "fuzz.h"

#if HAVE_TIFF
#include "formats/tiff/series.h"

enum { PAGES = 6 };

/* Whatever the text says, the axes must name pages that exist. */
static void check_series(const struct tiff_series *series)
{
    uint64_t planes = 1;
    for (unsigned axis = 0; axis < series->rank; axis++)
        planes *= series->shape[axis];
    require(planes == (series->bare_planes ? series->bare_planes : series->count));
    for (size_t i = 0; i < series->count; i++)
        require(series->pages[i] < PAGES);
}

static void read_axes(const char *text)
{
    struct tiff_directory directories[PAGES] = {{0}};
    struct tiff_kind kind = {.page = {.width = 5, .height = 4, .samples = 1}};
    struct tiff_contents contents = {directories, &kind, NULL, PAGES, 1, 0};
    require(tiff_read_ome(&contents, text, &(struct format_error){0}));
    struct tiff_series *series = tiff_add_series(&contents, PAGES);
    require(series);
    tiff_add_axis(series, "page", PAGES);
    tiff_read_description(series, &kind.page, text, strlen(text) % 2);
    for (size_t i = 0; i < contents.series_count; i++)
        check_series(&contents.series[i]);
    tiff_drop_series(&contents);
    free(contents.series);
}
#endif

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    static const char *const keys[] = {"palette", "affine", "_FillValue", METADATA_AXES};
    char *text = strndup((const char *)data, bytes);
    require(text);
    struct metadata metadata = {0};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++) {
        note_read(&metadata, &(sruar_type){SRUAR_INT, 8, ""}, keys[i], text);
        require(metadata_find(&metadata, keys[i]));
    }
    metadata_free(&metadata);
#if HAVE_TIFF
    read_axes(text);
#endif
    free(text);
    return 0;
}

/* Finding the planes and axes of OME-TIFF images in their XML. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "series.h"
#include "xml.h"

#define NO_PAGE SIZE_MAX

struct ome {
    struct tiff_contents *contents;
    bool unusable, out_of_memory;
    char uuid[80];     /* this file's */
    char order[3];     /* of Z, C and T, fastest first */
    uint64_t sides[3]; /* in that order; C counts samples until the first plane is placed */
    struct tiff_series *series; /* inside <Pixels> */
    bool is_placed;
};

static uint64_t number(const char **attributes, const char *prefix, char axis, uint64_t otherwise)
{
    char name[16];
    snprintf(name, sizeof name, "%s%c", prefix, axis);
    const char *text = xml_attribute(attributes, name, NULL);
    return text ? strtoull(text, NULL, 10) : otherwise;
}

static void keep_physical_sizes(struct metadata *metadata, const char **attributes)
{
    for (; *attributes; attributes += 2) {
        char key[48];
        if (!metadata_after(attributes[0], "PhysicalSize") &&
            !metadata_after(attributes[0], "TimeIncrement"))
            continue;
        snprintf(key, sizeof key, "ome_%.20s", attributes[0]);
        if (strstr(key, "Unit"))
            metadata_set_text(metadata, key, attributes[1]);
        else
            metadata_set_real(metadata, key, strtod(attributes[1], NULL));
    }
}

static void start_pixels(struct ome *ome, const char **attributes)
{
    const char *order = xml_attribute(attributes, "DimensionOrder", "");
    ome->unusable = ome->series || strlen(order) != 5 || !strchr(order + 2, 'Z') ||
                    !strchr(order + 2, 'C') || !strchr(order + 2, 'T');
    if (ome->unusable)
        return;
    for (size_t i = 0; i < 3; i++) {
        ome->order[i] = order[2 + i];
        ome->sides[i] = number(attributes, "Size", ome->order[i], 0);
    }
    ome->is_placed = false;
    ome->series = tiff_add_series(ome->contents, 0);
    ome->out_of_memory = ome->unusable = !ome->series;
    if (ome->series)
        keep_physical_sizes(&ome->series->metadata, attributes);
}

/* The first plane tells how many channels a page holds, and so how many pages there are. */
static bool make_pages(struct ome *ome, size_t directory)
{
    const struct tiff_contents *contents = ome->contents;
    struct tiff_series *series = ome->series;
    uint64_t samples = contents->kinds[contents->directories[directory].kind].page.samples;
    size_t count = 1;
    for (size_t i = 3; i--;) {
        if (ome->order[i] == 'C' && ome->sides[i] % samples == 0)
            ome->sides[i] /= samples;
        if (__builtin_mul_overflow(count, ome->sides[i], &count) || !count ||
            count > contents->directory_count)
            return false;
        tiff_add_axis(series,
                      ome->order[i] == 'Z'   ? "z"
                      : ome->order[i] == 'C' ? "channel"
                                             : "time",
                      ome->sides[i]);
    }
    size_t *pages = realloc(series->pages, count * sizeof *pages);
    ome->out_of_memory = !pages;
    if (!pages)
        return false;
    series->pages = pages;
    for (series->count = 0; series->count < count; series->count++)
        pages[series->count] = NO_PAGE;
    return ome->is_placed = true;
}

static bool place_planes(struct ome *ome, const char **attributes)
{
    struct tiff_series *series = ome->series;
    size_t all = ome->contents->directory_count;
    const char *first = xml_attribute(attributes, "IFD", NULL);
    const char *planes =
        xml_attribute(attributes, "PlaneCount", xml_attribute(attributes, "NumPlanes", NULL));
    uint64_t directory = first ? strtoull(first, NULL, 10) : 0;
    uint64_t count = planes ? strtoull(planes, NULL, 10) : first ? 1 : all;
    if (directory >= all || count > all - directory ||
        (!ome->is_placed && !make_pages(ome, directory)))
        return false;
    uint64_t plane = 0;
    for (size_t i = 3; i--;) {
        uint64_t index = number(attributes, "First", ome->order[i], 0);
        if (index >= ome->sides[i])
            return false;
        plane = plane * ome->sides[i] + index;
    }
    for (; count && plane < series->count; count--)
        series->pages[plane++] = directory++;
    return true;
}

static bool is_complete(const struct ome *ome)
{
    const struct tiff_series *series = ome->series;
    const struct tiff_directory *directories = ome->contents->directories;
    for (size_t i = 0; i < series->count; i++)
        if (series->pages[i] == NO_PAGE ||
            directories[series->pages[i]].kind != directories[series->pages[0]].kind)
            return false;
    return series->count > 0;
}

static void on_start(void *context, const char *name, const char **attributes)
{
    struct ome *ome = context;
    if (ome->unusable)
        return;
    if (strcmp(name, "OME") == 0)
        snprintf(ome->uuid, sizeof ome->uuid, "%s", xml_attribute(attributes, "UUID", ""));
    else if (strcmp(name, "Pixels") == 0)
        start_pixels(ome, attributes);
    else if (strcmp(name, "TiffData") == 0)
        ome->unusable = !ome->series || !place_planes(ome, attributes);
}

static void on_end(void *context, const char *name, const char *text)
{
    struct ome *ome = context;
    if (ome->unusable || !ome->series)
        return;
    if (strcmp(name, "UUID") == 0) {
        /* Without a UUID of its own, a file can only be told from others if all are one. */
        if (!ome->uuid[0])
            snprintf(ome->uuid, sizeof ome->uuid, "%s", text);
        ome->unusable = !strstr(text, ome->uuid);
    } else if (strcmp(name, "Pixels") == 0) {
        ome->unusable =
            (!ome->is_placed && !place_planes(ome, (const char *[]){NULL})) || !is_complete(ome);
        ome->series = NULL;
    }
}

/* Whether the series leave out no page but overviews and masks. */
static bool covers_all(const struct tiff_contents *contents, bool *seen)
{
    for (size_t i = 0; i < contents->series_count; i++)
        for (size_t k = 0; k < contents->series[i].count; k++)
            seen[contents->series[i].pages[k]] = true;
    for (size_t i = 0; i < contents->directory_count; i++)
        if (!seen[i] && !contents->kinds[contents->directories[i].kind].is_auxiliary)
            return false;
    return true;
}

bool tiff_read_ome(struct tiff_contents *contents, const char *xml, struct format_error *error)
{
    struct ome ome = {.contents = contents};
    bool is_well_formed;
    if (!xml_walk(xml, &(struct xml_visitor){on_start, on_end}, &ome, &is_well_formed, error))
        return false;
    bool *seen = ome.out_of_memory ? NULL : calloc(contents->directory_count, sizeof *seen);
    if (!seen)
        return format_no_memory(error);
    if (!is_well_formed || ome.unusable || !covers_all(contents, seen))
        tiff_drop_series(contents);
    free(seen);
    for (size_t i = 0; i < contents->series_count; i++)
        contents->series[i].description_key = "ome_xml";
    return true;
}

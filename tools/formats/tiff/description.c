/* The axes of a stack in a TIFF's description: ImageJ's lines, tifffile's JSON, and OME for output.
 */
#include <inttypes.h>
#include <jansson.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "series.h"

#define IMAGEJ_PREFIX "imagej_"

/* A hyperstack's axes come first, slowest first. */
static const struct axis {
    const char *name;
    char letter;
    const char *imagej;
} axes[] = {
    {"time", 'T', "frames"},
    {"z", 'Z', "slices"},
    {"channel", 'C', "channels"},
    {"page", 'I', NULL},
    {"y", 'Y', NULL},
    {"x", 'X', NULL},
    {METADATA_SAMPLE_AXIS, 'S', NULL},
};

enum { HYPERSTACK_AXES = 3, KNOWN_AXES = sizeof axes / sizeof *axes };

/* Whether `planes` fit the series' pages. */
static bool accept_planes(struct tiff_series *series, uint64_t planes, bool may_be_bare)
{
    if (planes != series->count && !(may_be_bare && planes > 1))
        return false;
    series->bare_planes = planes == series->count ? 0 : planes;
    series->description_key = NULL;
    series->rank = 0;
    return true;
}

static void read_imagej_line(struct metadata *metadata, const char *line, size_t bytes)
{
    char *key, *end;
    if (asprintf(&key, IMAGEJ_PREFIX "%.*s", (int)bytes, line) < 0) {
        metadata->failed = true;
        return;
    }
    char *value = strchr(key, '=');
    if (value) {
        *value++ = 0;
        double number = strtod(value, &end);
        if (end != value && !*end && strcmp(key, IMAGEJ_PREFIX "ImageJ") != 0)
            metadata_set_real(metadata, key, number);
        else
            metadata_set_text(metadata, key, value);
    }
    free(key);
}

static uint64_t take_count(struct metadata *metadata, const char *name, uint64_t otherwise)
{
    char key[32];
    snprintf(key, sizeof key, IMAGEJ_PREFIX "%s", name);
    double count = metadata_real(metadata, key, 0);
    metadata_remove(metadata, key);
    return count >= 1 && count <= UINT32_MAX ? (uint64_t)count : otherwise;
}

static void read_imagej(struct tiff_series *series, const struct tiff_page *page, const char *text,
                        bool may_be_bare)
{
    struct metadata *metadata = &series->metadata;
    for (const char *line = text; *line; line += strspn(line, "\r\n")) {
        size_t bytes = strcspn(line, "\r\n");
        read_imagej_line(metadata, line, bytes);
        line += bytes;
    }
    uint64_t sides[HYPERSTACK_AXES], planes = take_count(metadata, "images", 1);
    double product = 1;
    for (size_t i = 0; i < HYPERSTACK_AXES; i++)
        product *= (double)(sides[i] = take_count(metadata, axes[i].imagej, 1));
    /* Some writers count a page's samples as channels. */
    if (page->samples > 1 && sides[2] == page->samples &&
        product == (double)series->count * page->samples) {
        product = (double)(planes = series->count);
        sides[2] = 1;
    }
    if (!accept_planes(series, planes, may_be_bare))
        return;
    for (size_t i = 0; i < HYPERSTACK_AXES && product == (double)planes; i++)
        tiff_add_axis(series, axes[i].name, sides[i]);
    if (!series->rank)
        tiff_add_axis(series, "page", planes);
    /* A straight-line calibration: value = c0 + c1 * cell. */
    if (metadata_real(metadata, IMAGEJ_PREFIX "cf", -1) == 0)
        metadata_set_scaling(metadata, metadata_real(metadata, IMAGEJ_PREFIX "c1", 1),
                             metadata_real(metadata, IMAGEJ_PREFIX "c0", 0));
}

static const char *name_of_letter(char letter)
{
    for (size_t i = 0; i < KNOWN_AXES; i++)
        if (axes[i].letter == letter)
            return axes[i].name;
    return NULL;
}

static void read_shape(struct tiff_series *series, const struct tiff_page *page, const json_t *root,
                       bool may_be_bare)
{
    const json_t *shape = json_object_get(root, "shape");
    const char *letters = json_string_value(json_object_get(root, "axes"));
    size_t rank = json_array_size(shape), page_rank = page->samples > 1 ? 3 : 2;
    bool has_unit_axis = page_rank == 2 && rank > 2 && page->width > 1 &&
                         json_integer_value(json_array_get(shape, rank - 1)) == 1;
    page_rank += has_unit_axis;
    if (rank < page_rank || rank - page_rank > TIFF_MOST_LEADING_AXES)
        return;
    uint64_t sides[SRUAR_MAX_AXES], planes = 1, cells = 1;
    for (size_t i = 0; i < rank; i++) {
        uint64_t *product = i < rank - page_rank ? &planes : &cells;
        sides[i] = (uint64_t)json_integer_value(json_array_get(shape, i));
        if (__builtin_mul_overflow(*product, sides[i], product))
            return;
    }
    if ((double)cells != (double)page->width * page->height * page->samples ||
        !accept_planes(series, planes,
                       may_be_bare && json_is_true(json_object_get(root, "truncated"))))
        return;
    series->has_unit_axis = has_unit_axis;
    for (; series->rank < rank - page_rank; series->rank++) {
        series->shape[series->rank] = sides[series->rank];
        series->names[series->rank] =
            letters && strlen(letters) == rank ? name_of_letter(letters[series->rank]) : NULL;
    }
    for (size_t i = 0; page_rank == 2 && letters && strlen(letters) == rank && i < 2; i++)
        series->plane_names[i] = name_of_letter(letters[series->rank + i]);
    if (json_object_size(root) > 1U + (letters != NULL))
        series->description_key = "description";
}

void tiff_read_description(struct tiff_series *series, const struct tiff_page *page,
                           const char *text, bool may_be_bare)
{
    if (metadata_after(text, "ImageJ=") || metadata_after(text, "SCIFIO=")) {
        read_imagej(series, page, text, may_be_bare);
    } else if (*text == '{') {
        json_t *root = json_loads(text, 0, NULL);
        read_shape(series, page, root, may_be_bare);
        json_decref(root);
    }
}

/* ---- Writing ---- */

/* The axis' place in `axes`, or KNOWN_AXES. */
static size_t find_axis(const struct format_array *array, unsigned axis)
{
    const char *name = metadata_axis(&array->metadata, array->rank, axis);
    size_t i = name ? 0 : KNOWN_AXES;
    while (i < KNOWN_AXES && strcmp(axes[i].name, name) != 0)
        i++;
    return i;
}

/* A stack whose leading axes are among a hyperstack's, each once and longer than one. */
struct hyperstack {
    uint64_t sides[HYPERSTACK_AXES], planes;
    char order[HYPERSTACK_AXES + 1]; /* the letters, fastest first */
    bool in_imagej_order;
};

static bool find_hyperstack(const struct format_array *array, unsigned leading,
                            struct hyperstack *stack)
{
    *stack = (struct hyperstack){{1, 1, 1}, 1, "", true};
    size_t used = 0, faster = HYPERSTACK_AXES;
    for (unsigned axis = leading; axis--;) {
        size_t i = find_axis(array, axis);
        if (i >= HYPERSTACK_AXES || stack->sides[i] > 1 || array->shape[axis] == 1)
            return false;
        stack->planes *= stack->sides[i] = array->shape[axis];
        stack->order[used++] = axes[i].letter;
        stack->in_imagej_order &= i < faster;
        faster = i;
    }
    for (size_t i = 0; i < HYPERSTACK_AXES; i++)
        if (stack->sides[i] == 1)
            stack->order[used++] = axes[i].letter;
    return true;
}

/* Moves the attributes whose keys have this prefix into the description, where they are plain
 * enough for it. */
static void move_attributes(FILE *out, struct metadata *metadata, const char *prefix, bool as_xml)
{
    for (size_t i = 0; i < metadata->count;) {
        const char *name = metadata_after(metadata->items[i].key, prefix);
        char *value = name && strcmp(name, "xml") != 0 ? note_write(&metadata->items[i]) : NULL;
        const char *special = as_xml ? "\"&<\n" : "\n";
        if (value && !strpbrk(value, special) && !strpbrk(name, " =\"&<\n")) {
            fprintf(out, as_xml ? " %s=\"%s\"" : "%s=%s\n", name, value);
            metadata_remove(metadata, metadata->items[i].key);
        } else {
            i++;
        }
        free(value);
    }
}

static void write_imagej(FILE *out, struct metadata *metadata, const struct hyperstack *stack)
{
    fprintf(out, "ImageJ=%s\nimages=%" PRIu64 "\n", metadata_text(metadata, IMAGEJ_PREFIX "ImageJ"),
            stack->planes);
    metadata_remove(metadata, IMAGEJ_PREFIX "ImageJ");
    for (size_t i = HYPERSTACK_AXES; i--;)
        if (stack->sides[i] > 1)
            fprintf(out, "%s=%" PRIu64 "\n", axes[i].imagej, stack->sides[i]);
    move_attributes(out, metadata, IMAGEJ_PREFIX, false);
}

static void write_ome(FILE *out, struct format_array *array, unsigned leading,
                      const struct hyperstack *stack)
{
    char type[SRUAR_TYPE_NAME_BYTES];
    uint64_t samples = leading + 2 < array->rank ? array->shape[leading + 2] : 1;
    fprintf(
        out,
        "<?xml version=\"1.0\" encoding=\"UTF-8\"?>"
        "<OME xmlns=\"http://www.openmicroscopy.org/Schemas/OME/2016-06\"><Image ID=\"Image:0\">"
        "<Pixels ID=\"Pixels:0\" DimensionOrder=\"XY%s\" Type=\"%s\" SizeX=\"%" PRIu64
        "\" SizeY=\"%" PRIu64 "\" SizeT=\"%" PRIu64 "\" SizeZ=\"%" PRIu64 "\" SizeC=\"%" PRIu64
        "\"",
        stack->order,
        array->type.kind != SRUAR_FLOAT ? sruar_type_name(&array->type, type)
        : array->type.bytes == 4        ? "float"
                                        : "double",
        array->shape[leading + 1], array->shape[leading], stack->sides[0], stack->sides[1],
        stack->sides[2] * samples);
    move_attributes(out, &array->metadata, "ome_", true);
    fputc('>', out);
    for (uint64_t channel = 0; channel < stack->sides[2]; channel++)
        fprintf(out, "<Channel ID=\"Channel:0:%" PRIu64 "\" SamplesPerPixel=\"%" PRIu64 "\"/>",
                channel, samples);
    fprintf(out, "<TiffData IFD=\"0\" PlaneCount=\"%" PRIu64 "\"/></Pixels></Image></OME>",
            stack->planes);
}

static void write_shape(FILE *out, const struct format_array *array, unsigned leading)
{
    for (unsigned axis = 0; axis < array->rank; axis++)
        fprintf(out, "%s%" PRIu64, axis ? ", " : "{\"shape\": [", array->shape[axis]);
    fputs("], \"axes\": \"", out);
    for (unsigned axis = 0; axis < leading; axis++)
        fputc(find_axis(array, axis) <= HYPERSTACK_AXES ? axes[find_axis(array, axis)].letter : 'Q',
              out);
    fputs(leading + 2 < array->rank ? "YXS\"}" : "YX\"}", out);
}

char *tiff_write_description(struct format_array *array, bool has_samples)
{
    char *text = NULL;
    size_t bytes;
    FILE *out = open_memstream(&text, &bytes);
    if (!out)
        return NULL;
    unsigned leading = array->rank - 2 - has_samples;
    struct metadata *metadata = &array->metadata;
    struct hyperstack stack;
    sruar_kind kind = array->type.kind;
    bool fits =
        find_hyperstack(array, leading, &stack) &&
        (kind == SRUAR_FLOAT ? array->type.bytes >= 4
                             : (kind == SRUAR_INT || kind == SRUAR_UINT) && array->type.bytes <= 4);
    if (fits && stack.in_imagej_order && metadata_text(metadata, IMAGEJ_PREFIX "ImageJ"))
        write_imagej(out, metadata, &stack);
    else if (fits && metadata_text(metadata, "ome_xml"))
        write_ome(out, array, leading, &stack);
    else if (leading)
        write_shape(out, array, leading);
    bool is_told = true;
    for (unsigned axis = 0; axis < array->rank; axis++)
        is_told &= axis < leading ? find_axis(array, axis) <= HYPERSTACK_AXES
                                  : find_axis(array, axis) == HYPERSTACK_AXES + 1 + axis - leading;
    if (is_told)
        metadata_remove(metadata, METADATA_AXES);
    bool failed = ferror(out);
    if (fclose(out) == 0 && !failed)
        return text;
    free(text);
    return NULL;
}

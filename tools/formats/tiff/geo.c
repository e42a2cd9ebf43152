/* GeoTIFF's tags. The place becomes `geotransform`, in GDAL's order and for the pixels' corners;
 * the coordinate system's keys are kept as they are. */
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/region.h"
#include "tags.h"

enum { KEY_MODEL = 1024, KEY_RASTER = 1025, KEY_GEOGRAPHIC = 2048, KEY_PROJECTED = 3072 };
enum { MODEL_PROJECTED = 1, MODEL_GEOGRAPHIC = 2, PIXEL_IS_POINT = 2, USER_DEFINED = 32767 };

static const struct list {
    uint32_t tag;
    TIFFDataType type;
    sruar_type cells;
    const char *key;
} lists[] = {
    {TIFF_GEO_KEYS, TIFF_SHORT, {SRUAR_UINT, 2, ""}, "geo_keys"},
    {TIFF_GEO_DOUBLES, TIFF_DOUBLE, {SRUAR_FLOAT, 8, ""}, "geo_doubles"},
    {TIFF_GEO_TIEPOINTS, TIFF_DOUBLE, {SRUAR_FLOAT, 8, ""}, "geo_tiepoints"},
    {TIFF_GEO_RPC, TIFF_DOUBLE, {SRUAR_FLOAT, 8, ""}, "geo_rpc"},
    {0},
};

/* The value of a key that holds a code, or 0. Each key is four numbers: id, place, count, value. */
static int key_value(const struct metadata *metadata, int id)
{
    const sruar_attribute *keys = metadata_find(metadata, "geo_keys");
    if (!keys || keys->type.kind != SRUAR_UINT || keys->type.bytes != 2)
        return 0;
    const uint16_t *values = keys->values;
    for (size_t i = 4; i + 4 <= keys->count; i += 4)
        if (values[i] == id && values[i + 1] == 0)
            return values[i + 3];
    return 0;
}

/* Where the tags count from the first pixel's centre, moves the origin by `pixels` on both axes. */
static void shift_if_centred(const struct metadata *metadata, double *transform, double pixels)
{
    if (key_value(metadata, KEY_RASTER) == PIXEL_IS_POINT)
        for (double *row = transform; row < transform + 6; row += 3)
            row[0] += row[1] * pixels + row[2] * pixels;
}

static void read_transform(const struct tiff_file *file, struct metadata *metadata)
{
    size_t scale_count, point_count, matrix_count;
    const double *scale = tiff_get_list(file, TIFF_GEO_PIXEL_SCALE, TIFF_DOUBLE, &scale_count);
    const double *point = tiff_get_list(file, TIFF_GEO_TIEPOINTS, TIFF_DOUBLE, &point_count);
    const double *m = tiff_get_list(file, TIFF_GEO_MATRIX, TIFF_DOUBLE, &matrix_count);
    double transform[6];
    if (scale_count >= 2 && point_count >= 6 && scale[0] != 0 && scale[1] != 0) {
        memcpy(transform,
               (double[]){point[3] - point[0] * scale[0], scale[0], 0,
                          point[4] + point[1] * scale[1], 0, -scale[1]},
               sizeof transform);
        metadata_remove(metadata, "geo_tiepoints");
    } else if (matrix_count == 16) {
        memcpy(transform, (double[]){m[3], m[0], m[1], m[7], m[4], m[5]}, sizeof transform);
    } else {
        return;
    }
    shift_if_centred(metadata, transform, -0.5);
    metadata_set_cells(metadata, "geotransform", SRUAR_FLOAT, 8, transform, 6);
}

void tiff_read_geo(const struct tiff_file *file, struct metadata *metadata)
{
    for (const struct list *list = lists; list->key; list++) {
        size_t count;
        const void *values = tiff_get_list(file, list->tag, list->type, &count);
        if (values)
            metadata_set(metadata, &(sruar_attribute){list->key, list->cells, true, count, values});
    }
    read_transform(file, metadata);
    int model = key_value(metadata, KEY_MODEL);
    int code = model == MODEL_PROJECTED    ? key_value(metadata, KEY_PROJECTED)
               : model == MODEL_GEOGRAPHIC ? key_value(metadata, KEY_GEOGRAPHIC)
                                           : 0;
    char name[16];
    snprintf(name, sizeof name, "EPSG:%d", code);
    if (code && code < USER_DEFINED)
        metadata_set_text(metadata, "crs", name);
}

/* The first edge and the step of an axis whose netCDF coordinates are evenly spaced. */
static bool find_spacing(const struct format_array *array, unsigned axis, double *edge,
                         double *step)
{
    const char *name = metadata_axis(&array->metadata, array->rank, axis);
    char key[REGION_KEY_BYTES];
    snprintf(key, sizeof key, REGION_VARIABLE "%s", name ? name : "");
    const sruar_attribute *values = metadata_find(&array->metadata, key);
    double first, value;
    if (!values || values->count < 2 || !metadata_number(values, 0, &first) ||
        !metadata_number(values, values->count - 1, &value))
        return false;
    *step = (value - first) / (double)(values->count - 1);
    *edge = first - *step / 2;
    for (size_t i = 0; metadata_number(values, i, &value); i++)
        if (!(fabs(value - first - *step * (double)i) < fabs(*step) / 100))
            return false;
    return true;
}

static bool write_transform(struct tiff_file *file, struct format_array *array, unsigned y_axis)
{
    double t[6] = {0};
    if (!metadata_reals(&array->metadata, "geotransform", t, 6) &&
        !(find_spacing(array, y_axis + 1, &t[0], &t[1]) &&
          find_spacing(array, y_axis, &t[3], &t[5])))
        return true;
    metadata_remove(&array->metadata, "geotransform");
    shift_if_centred(&array->metadata, t, 0.5);
    if (t[2] == 0 && t[4] == 0 && t[1] > 0 && t[5] < 0)
        return tiff_set_list(file, TIFF_GEO_PIXEL_SCALE, TIFF_DOUBLE, (double[]){t[1], -t[5], 0},
                             3) &&
               tiff_set_list(file, TIFF_GEO_TIEPOINTS, TIFF_DOUBLE,
                             (double[]){0, 0, 0, t[0], t[3], 0}, 6);
    return tiff_set_list(file, TIFF_GEO_MATRIX, TIFF_DOUBLE,
                         (double[16]){t[1], t[2], 0, t[0], t[4], t[5], 0, t[3], [15] = 1}, 16);
}

/* Makes the keys for an array that has only a `crs` of the form EPSG:N. */
static void make_keys(struct metadata *metadata)
{
    const char *crs = metadata_text(metadata, "crs");
    const char *digits = crs ? metadata_after(crs, "EPSG:") : NULL;
    unsigned long code = digits ? strtoul(digits, NULL, 10) : 0;
    if (!code || code >= USER_DEFINED)
        return;
    bool is_geographic = code >= 4000 && code < 5000; /* GeoTIFF's range for them */
    uint16_t keys[] = {1,
                       1,
                       0,
                       2,
                       KEY_MODEL,
                       0,
                       1,
                       is_geographic ? MODEL_GEOGRAPHIC : MODEL_PROJECTED,
                       is_geographic ? KEY_GEOGRAPHIC : KEY_PROJECTED,
                       0,
                       1,
                       (uint16_t)code};
    if (!metadata_find(metadata, "geo_keys"))
        metadata_set_cells(metadata, "geo_keys", SRUAR_UINT, 2, keys, sizeof keys / sizeof *keys);
    metadata_remove(metadata, "crs");
}

bool tiff_write_geo(struct tiff_file *file, struct format_array *array, unsigned y_axis)
{
    struct metadata *metadata = &array->metadata;
    make_keys(metadata);
    if (!write_transform(file, array, y_axis))
        return false;
    for (const struct list *list = lists; list->key; list++) {
        const sruar_attribute *item = metadata_find(metadata, list->key);
        if (!item || !item->count || item->type.kind != list->cells.kind ||
            item->type.bytes != list->cells.bytes)
            continue;
        if (!tiff_set_list(file, list->tag, list->type, item->values, item->count))
            return false;
        metadata_remove(metadata, list->key);
    }
    return true;
}

/* Making the attributes that tie cells to places true for a region of the array. */
#include "region.h"

#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

static bool is_whole(const struct format_export *export, unsigned axis, uint64_t side)
{
    return !export->dropped[axis] && export->origin[axis] == 0 && export->step[axis] == 1 &&
           side == export->source_shape[axis];
}

/* Orders the fastest `count` axes so that those which remain come first. */
static struct region_map map_axes(const struct format_export *export, unsigned rank, unsigned count)
{
    struct region_map map;
    unsigned used = 0;
    for (int dropped = 0; dropped < 2; dropped++)
        for (unsigned source = 0; source < count && source < rank; source++) {
            unsigned axis = rank - 1 - source;
            if (export->dropped[axis] == dropped)
                map.axes[used++] = (struct region_axis){
                    (double)export->origin[axis], dropped ? 1 : (double)export->step[axis], source};
        }
    for (; used < SRUAR_MAX_AXES; used++)
        map.axes[used] = (struct region_axis){0, 1, used};
    return map;
}

static void set_reals(struct metadata *metadata, const char *key, const double *values,
                      size_t count)
{
    metadata_set_cells(metadata, key, SRUAR_FLOAT, sizeof *values, values, count);
}

/* A 4x4 matrix from cell centres (x, y, z) to the world. */
static void move_affine(struct metadata *metadata, const char *key, const struct region_map *map)
{
    double old[16], moved[16];
    if (!metadata_reals(metadata, key, old, 16))
        return;
    memcpy(moved, old, sizeof old);
    for (unsigned row = 0; row < 12; row += 4)
        for (unsigned column = 0; column < 3; column++) {
            const struct region_axis *axis = &map->axes[column];
            moved[row + column] = old[row + axis->source] * axis->step;
            moved[row + 3] += old[row + axis->source] * axis->origin;
        }
    set_reals(metadata, key, moved, 16);
}

static void move_volume(struct metadata *metadata, const struct format_export *export,
                        unsigned rank)
{
    struct region_map map = map_axes(export, rank, 3);
    move_affine(metadata, "affine", &map);
    move_affine(metadata, "nifti_qform", &map);
    double old[7], moved[7];
    if (!metadata_reals(metadata, "nifti_pixdim", old, 7))
        return;
    memcpy(moved, old, sizeof old);
    for (unsigned i = 0; i < 3; i++)
        moved[i] = old[map.axes[i].source] * fabs(map.axes[i].step);
    if (rank > 3) {
        double start = metadata_real(metadata, "nifti_toffset", 0);
        if (export->origin[rank - 4])
            metadata_set_real(metadata, "nifti_toffset",
                              start + old[3] * (double)export->origin[rank - 4]);
        moved[3] *= export->dropped[rank - 4] ? 1 : fabs((double)export->step[rank - 4]);
    }
    set_reals(metadata, "nifti_pixdim", moved, 7);
}

/* Where the region's first edge lies, in cells from the stored array's. Centres stay in place. */
static double edge(const struct region_axis *axis)
{
    return axis->origin + (1 - axis->step) / 2;
}

static void move_tiepoints(struct metadata *metadata, const struct region_axis *xy)
{
    const sruar_attribute *found = metadata_find(metadata, "geo_tiepoints");
    size_t count = found ? found->count : 0;
    double *points = count ? malloc(count * sizeof *points) : NULL;
    metadata->failed |= count && !points;
    if (points && metadata_reals(metadata, "geo_tiepoints", points, count)) {
        for (size_t i = 0; i < count; i++)
            if (i % 6 < 2)
                points[i] = (points[i] - edge(&xy[i % 6])) / xy[i % 6].step;
        set_reals(metadata, "geo_tiepoints", points, count);
    }
    free(points);
}

static void move_plane(struct metadata *metadata, const struct region_axis *xy)
{
    enum {
        RPC_VALUES = 92,
        RPC_COLUMN_OFFSET = 3,
        RPC_COLUMN_SCALE = 8
    }; /* the row's are before */
    double values[RPC_VALUES];
    if (metadata_reals(metadata, "geotransform", values, 6)) {
        for (double *row = values; row < values + 6; row += 3) {
            row[0] += row[1] * edge(&xy[0]) + row[2] * edge(&xy[1]);
            row[1] *= xy[0].step;
            row[2] *= xy[1].step;
        }
        set_reals(metadata, "geotransform", values, 6);
    }
    if (metadata_reals(metadata, "geo_rpc", values, RPC_VALUES)) {
        for (unsigned i = 0; i < 2; i++) {
            values[RPC_COLUMN_OFFSET - i] =
                (values[RPC_COLUMN_OFFSET - i] - xy[i].origin) / xy[i].step;
            values[RPC_COLUMN_SCALE - i] /= xy[i].step;
        }
        set_reals(metadata, "geo_rpc", values, RPC_VALUES);
    }
    if (metadata_reals(metadata, "resolution", values, 2)) {
        for (unsigned i = 0; i < 2; i++)
            values[i] /= fabs(xy[i].step);
        set_reals(metadata, "resolution", values, 2);
    }
    move_tiepoints(metadata, xy);
}

/* Removes every key that starts with one of the prefixes, which end with NULL. */
static void remove_all(struct metadata *metadata, const char *const *prefixes)
{
    for (; *prefixes; prefixes++)
        for (size_t i = metadata->count; i--;)
            if (metadata_after(metadata->items[i].key, *prefixes))
                metadata_remove(metadata, metadata->items[i].key);
}

/* Cuts a list with one value for each index of an axis. One that appends have outgrown is removed.
 */
static void cut_list(struct metadata *metadata, const char *key, const struct format_export *export,
                     unsigned axis, uint64_t side)
{
    const sruar_attribute *old = metadata_find(metadata, key);
    if (!old || old->type.kind == SRUAR_TEXT)
        return;
    uint64_t last = export->origin[axis] + (side - 1) * (uint64_t) export->step[axis];
    if (old->count != export->source_shape[axis] || export->origin[axis] >= old->count ||
        last >= old->count) {
        metadata_remove(metadata, key);
        return;
    }
    size_t bytes = old->type.bytes;
    char *values = malloc(side * bytes + 1);
    metadata->failed |= !values;
    for (uint64_t i = 0; values && i < side; i++) {
        uint64_t index = export->origin[axis] + i * (uint64_t) export->step[axis];
        memcpy(values + i * bytes, (const char *)old->values + index * bytes, bytes);
    }
    if (values)
        metadata_set(metadata,
                     &(sruar_attribute){key, old->type, !export->dropped[axis], side, values});
    free(values);
}

static void scale_spacing(struct metadata *metadata, const char *name, double step)
{
    static const char *const spacings[][2] = {
        {"x", "ome_PhysicalSizeX"}, {"y", "ome_PhysicalSizeY"},    {"z", "ome_PhysicalSizeZ"},
        {"z", "imagej_spacing"},    {"time", "ome_TimeIncrement"}, {"time", "imagej_finterval"},
    };
    for (size_t i = 0; i < sizeof spacings / sizeof *spacings; i++) {
        double spacing = metadata_real(metadata, spacings[i][1], 0);
        if (spacing != 0 && strcmp(name, spacings[i][0]) == 0)
            metadata_set_real(metadata, spacings[i][1], spacing * fabs(step));
    }
}

static void cut_named_axes(struct metadata *metadata, const struct format_export *export,
                           const uint64_t *sides)
{
    if (!metadata_axis(metadata, export->source_rank, 0)) {
        metadata_remove(metadata, METADATA_AXES);
        return;
    }
    const char *names[SRUAR_MAX_AXES];
    size_t count = 0;
    for (unsigned axis = 0; axis < export->source_rank; axis++) {
        const char *name = metadata_axis(metadata, export->source_rank, axis);
        char key[REGION_KEY_BYTES];
        snprintf(key, sizeof key, REGION_VARIABLE "%s", name);
        cut_list(metadata, key, export, axis, sides[axis]);
        if (!export->dropped[axis]) {
            scale_spacing(metadata, name, (double)export->step[axis]);
            names[count++] = name;
        }
    }
    metadata_set_texts(metadata, METADATA_AXES, names, count);
}

/* GDAL repeats a netCDF grid's place as text, which would contradict the coordinates, and
 * keeps statistics of all a band's cells. */
static void remove_stale_texts(struct metadata *metadata)
{
    for (size_t i = metadata->count; i--;) {
        const char *key = metadata->items[i].key;
        if ((metadata_after(key, REGION_VARIABLE) &&
             strcmp(strrchr(key, ':'), ":GeoTransform") == 0) ||
            (metadata_after(key, REGION_BAND) && strstr(key, ":STATISTICS_")))
            metadata_remove(metadata, key);
    }
}

/* Renumbers the attributes of the bands that remain, and drops those of the others. */
static void cut_band_items(struct metadata *metadata, const struct format_export *export,
                           unsigned axis, uint64_t side)
{
    struct metadata kept = {.failed = metadata->failed};
    for (size_t i = 0; i < metadata->count; i++) {
        sruar_attribute item = metadata->items[i];
        char key[600], *rest = NULL;
        const char *digits = metadata_after(item.key, REGION_BAND);
        uint64_t band = digits ? strtoull(digits, &rest, 10) : 0;
        if (band > 0 && band <= export->source_shape[axis] && *rest == ':') {
            int64_t distance = (int64_t)(band - 1 - export->origin[axis]);
            int64_t index = distance / export->step[axis];
            if (distance % export->step[axis] || index < 0 || (uint64_t)index >= side)
                continue;
            snprintf(key, sizeof key, REGION_BAND "%" PRId64 "%s", index + 1, rest);
            item.key = key;
        }
        metadata_set(&kept, &item);
    }
    metadata_free(metadata);
    *metadata = kept;
}

static void cut_samples(struct metadata *metadata, const struct format_export *export,
                        unsigned axis, uint64_t side)
{
    static const char *const of_samples[] = {"icc_profile",       "png_chunk_",
                                             "transparent_color", "tiff_extra_samples",
                                             "photometric",       NULL};
    static const char *const of_band[][2] = {{"band_scales", "scale_factor"},
                                             {"band_offsets", "add_offset"},
                                             {REGION_BAND "1:UNITTYPE", "units"}};
    if (is_whole(export, axis, side))
        return;
    remove_all(metadata, of_samples);
    cut_list(metadata, "band_scales", export, axis, side);
    cut_list(metadata, "band_offsets", export, axis, side);
    cut_band_items(metadata, export, axis, side);
    /* What is true of the only band left is true of the array, in every format's terms. */
    for (size_t i = 0; side == 1 && i < sizeof of_band / sizeof *of_band; i++) {
        const sruar_attribute *item = metadata_find(metadata, of_band[i][0]);
        if (item)
            metadata_set(metadata,
                         &(sruar_attribute){of_band[i][1], item->type, false, 1, item->values});
        metadata_remove(metadata, of_band[i][0]);
    }
}

/* Places count the fastest axes, so an axis of frames among those is taken out. False where it is
 * in the output, and nothing can be placed. */
static bool pass_over_frames(struct format_export *export, const struct metadata *metadata,
                             uint64_t *sides)
{
    unsigned rank = export->source_rank;
    unsigned frames = metadata_axis_number(metadata, rank, METADATA_FRAME_AXIS);
    if (frames == rank || (frames < metadata_axis_number(metadata, rank, "y") &&
                           frames < metadata_axis_number(metadata, rank, "z")))
        return true;
    if (!export->dropped[frames])
        return false;
    for (unsigned axis = frames; axis + 1 < rank; axis++) {
        sides[axis] = sides[axis + 1];
        export->source_shape[axis] = export->source_shape[axis + 1];
        export->origin[axis] = export->origin[axis + 1];
        export->step[axis] = export->step[axis + 1];
        export->dropped[axis] = export->dropped[axis + 1];
    }
    export->source_rank--;
    return true;
}

void region_apply(struct format_output *output)
{
    static const char *const of_plane[] = {"geotransform", "geo_", "resolution", NULL};
    static const char *const of_space[] = {"affine", "nifti_qform", "nifti_sform", "nifti_pixdim",
                                           "CRPIX",  "CRVAL",       "CTYPE",       NULL};
    const struct format_export *stored = &output->export;
    struct format_export export = *stored;
    struct metadata *metadata = &output->array.metadata;
    uint64_t stored_sides[SRUAR_MAX_AXES] = {0}, sides[SRUAR_MAX_AXES];
    bool whole = true;
    for (unsigned axis = 0, kept = 0; axis < stored->source_rank; axis++) {
        stored_sides[axis] = stored->dropped[axis] ? 1 : stored->shape[kept++];
        whole = whole && is_whole(stored, axis, stored_sides[axis]);
    }
    memcpy(sides, stored_sides, sizeof sides);
    if (!pass_over_frames(&export, metadata, sides)) {
        remove_all(metadata, of_plane);
        remove_all(metadata, of_space);
    }
    unsigned rank = export.source_rank;
    unsigned samples = metadata_axis_number(metadata, stored->source_rank, METADATA_SAMPLE_AXIS);
    bool has_samples = rank >= 3 && samples < stored->source_rank && samples >= rank - 1;
    cut_named_axes(metadata, stored, stored_sides);
    if (whole)
        return;
    if (has_samples) {
        rank--;
        cut_samples(metadata, &export, rank, sides[rank]);
    }
    struct region_map map = map_axes(&export, rank, SRUAR_MAX_AXES);
    if (rank >= 2 && !export.dropped[rank - 1] && !export.dropped[rank - 2])
        move_plane(metadata, map.axes);
    else
        remove_all(metadata, of_plane);
    remove_stale_texts(metadata);
    move_volume(metadata, &export, rank);
    region_apply_wcs(metadata, &map);
}

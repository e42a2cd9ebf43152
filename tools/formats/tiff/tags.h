/* Between a TIFF page's tags and attributes. Each writer takes the attributes that it has placed
 * out of the list, and tiff_write_gdal, the last, places all that are left. */
#ifndef TOOLS_FORMATS_TIFF_TAGS_H
#define TOOLS_FORMATS_TIFF_TAGS_H

#include "page.h"

enum {
    TIFF_GEO_PIXEL_SCALE = 33550,
    TIFF_GEO_TIEPOINTS = 33922,
    TIFF_GEO_MATRIX = 34264,
    TIFF_GEO_KEYS = 34735,
    TIFF_GEO_DOUBLES = 34736,
    TIFF_GEO_ASCII = 34737,
    TIFF_GDAL_METADATA = 42112,
    TIFF_GDAL_NODATA = 42113,
    TIFF_GEO_RPC = 50844
};

/* Colour, resolution and text. `description_key` may be NULL. */
void tiff_read_tags(const struct tiff_file *file, const struct tiff_page *page,
                    const char *description_key, struct metadata *metadata);
/* What each page of a stack needs: colour and resolution. */
bool tiff_write_colors(struct tiff_file *file, const struct tiff_page *page,
                       struct format_array *array);
bool tiff_write_texts(struct tiff_file *file, struct metadata *metadata);

/* GeoTIFF's place and coordinate system. */
void tiff_read_geo(const struct tiff_file *file, struct metadata *metadata);
bool tiff_write_geo(struct tiff_file *file, struct format_array *array, unsigned y_axis);

/* GDAL's fill value, scale, offset, units and named items. */
bool tiff_read_gdal(const struct tiff_file *file, const struct tiff_page *page,
                    struct metadata *metadata);
bool tiff_write_gdal(struct tiff_file *file, const struct tiff_page *page,
                     struct metadata *metadata);

#endif

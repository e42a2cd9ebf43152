/* A TIFF page's colour, resolution and text tags. */
#include "tags.h"

#include <assert.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/image.h"

/* Then the number of a text tag that has no name here. */
#define OTHER_PREFIX "tiff_tag_"

struct name {
    uint32_t code;
    const char *name;
};

static const struct name text_tags[] = {
    {TIFFTAG_DOCUMENTNAME, "tiff_document_name"},
    {TIFFTAG_IMAGEDESCRIPTION, "description"},
    {TIFFTAG_MAKE, "tiff_make"},
    {TIFFTAG_MODEL, "tiff_model"},
    {TIFFTAG_PAGENAME, "tiff_page_name"},
    {TIFFTAG_SOFTWARE, "tiff_software"},
    {TIFFTAG_DATETIME, "tiff_datetime"},
    {TIFFTAG_ARTIST, "tiff_artist"},
    {TIFFTAG_HOSTCOMPUTER, "tiff_host_computer"},
    {TIFFTAG_COPYRIGHT, "tiff_copyright"},
    {TIFF_GEO_ASCII, "geo_ascii"},
    {0},
};

/* Grey that rises, RGB and palettes need no attribute, as in any other array. */
static const struct name photometrics[] = {
    {PHOTOMETRIC_MINISWHITE, "min-is-white"},
    {PHOTOMETRIC_SEPARATED, "cmyk"},
    {PHOTOMETRIC_YCBCR, "ycbcr"},
    {PHOTOMETRIC_CIELAB, "cielab"},
    {PHOTOMETRIC_ICCLAB, "icclab"},
    {PHOTOMETRIC_ITULAB, "itulab"},
    {PHOTOMETRIC_CFA, "cfa"},
    {PHOTOMETRIC_LOGLUV, "xyz"},
    {0},
};

static const struct name units[] = {{RESUNIT_INCH, "inch"}, {RESUNIT_CENTIMETER, "cm"}, {0}};

static const char *name_of(const struct name *names, uint32_t code)
{
    while (names->name && names->code != code)
        names++;
    return names->name;
}

static uint32_t code_of(const struct name *names, const char *name, uint32_t otherwise)
{
    while (name && names->name && strcmp(names->name, name) != 0)
        names++;
    return name && names->name ? names->code : otherwise;
}

/* A palette that was widened from 8 bits is narrowed again, so that it equals a PNG's. */
static void read_palette(const struct tiff_file *file, unsigned bits, struct metadata *metadata)
{
    const uint16_t *colors[3];
    if (bits > 16 ||
        !libtiff.TIFFGetField(file->tiff, TIFFTAG_COLORMAP, &colors[0], &colors[1], &colors[2]))
        return;
    size_t count = (size_t)3 << bits;
    assert(count > 0);
    uint32_t bytes = 1;
    for (size_t i = 0; i < count; i++)
        bytes = colors[i % 3][i / 3] % 257 ? 2 : bytes;
    uint8_t *palette = malloc(count * bytes);
    metadata->failed |= !palette;
    for (size_t i = 0; palette && i < count; i++)
        memcpy(palette + i * bytes, &colors[i % 3][i / 3], bytes);
    if (palette)
        metadata_set_cells(metadata, "palette", SRUAR_UINT, bytes, palette, count);
    free(palette);
}

static void read_colors(const struct tiff_file *file, const struct tiff_page *page,
                        struct metadata *metadata)
{
    if (name_of(photometrics, page->photometric))
        metadata_set_text(metadata, "photometric", name_of(photometrics, page->photometric));
    if (page->photometric == PHOTOMETRIC_PALETTE)
        read_palette(file, page->bits, metadata);
    else if ((page->type.kind == SRUAR_UINT || page->type.kind == SRUAR_INT) &&
             page->bits < 8 * page->type.bytes)
        metadata_set_integer(
            metadata, "sample_max",
            (int64_t)(((uint64_t)1 << (page->bits - (page->type.kind == SRUAR_INT))) - 1));
    uint16_t count = 0, *extras;
    if (libtiff.TIFFGetField(file->tiff, TIFFTAG_EXTRASAMPLES, &count, &extras) && count)
        metadata_set_cells(metadata, "tiff_extra_samples", SRUAR_UINT, 2, extras, count);
    size_t bytes;
    const void *profile = tiff_get_list(file, TIFFTAG_ICCPROFILE, TIFF_UNDEFINED, &bytes);
    if (profile)
        metadata_set_cells(metadata, "icc_profile", SRUAR_UINT, 1, profile, bytes);
}

static void read_texts(const struct tiff_file *file, const char *description_key,
                       struct metadata *metadata)
{
    size_t bytes;
    for (int i = 0; i < libtiff.TIFFGetTagListCount(file->tiff); i++) {
        uint32_t tag = libtiff.TIFFGetTagListEntry(file->tiff, i);
        const char *text = tiff_get_list(file, tag, TIFF_ASCII, &bytes);
        char other[32];
        snprintf(other, sizeof other, OTHER_PREFIX "%u", tag);
        const char *key = tag == TIFFTAG_IMAGEDESCRIPTION ? description_key
                          : name_of(text_tags, tag)       ? name_of(text_tags, tag)
                                                          : other;
        if (text && bytes && key && tag != TIFF_GDAL_METADATA && tag != TIFF_GDAL_NODATA)
            metadata_set_chars(metadata, key, text, bytes);
    }
    const char *xmp = tiff_get_list(file, TIFFTAG_XMLPACKET, TIFF_BYTE, &bytes);
    if (xmp)
        metadata_set_chars(metadata, "xmp", xmp, bytes);
}

void tiff_read_tags(const struct tiff_file *file, const struct tiff_page *page,
                    const char *description_key, struct metadata *metadata)
{
    float x, y;
    uint16_t unit, orientation;
    read_colors(file, page, metadata);
    read_texts(file, description_key, metadata);
    libtiff.TIFFGetFieldDefaulted(file->tiff, TIFFTAG_RESOLUTIONUNIT, &unit);
    if (libtiff.TIFFGetField(file->tiff, TIFFTAG_XRESOLUTION, &x) &&
        libtiff.TIFFGetField(file->tiff, TIFFTAG_YRESOLUTION, &y)) {
        metadata_set_cells(metadata, "resolution", SRUAR_FLOAT, 8, (double[]){x, y}, 2);
        if (name_of(units, unit))
            metadata_set_text(metadata, "resolution_unit", name_of(units, unit));
    }
    if (libtiff.TIFFGetField(file->tiff, TIFFTAG_ORIENTATION, &orientation) &&
        orientation != ORIENTATION_TOPLEFT)
        metadata_set_integer(metadata, "orientation", orientation);
}

/* ---- Writing ---- */

static bool write_palette(struct tiff_file *file, unsigned bits, struct format_array *array)
{
    const sruar_attribute *palette = image_palette(array);
    size_t room = (size_t)1 << bits;
    uint16_t *colors = calloc(3 * room, sizeof *colors);
    if (!colors)
        return format_no_memory(file->error);
    for (size_t i = 0; i < palette->count; i++)
        colors[i % 3 * room + i / 3] = image_palette_value(palette, i);
    bool done = libtiff.TIFFSetField(file->tiff, TIFFTAG_COLORMAP, colors, colors + room,
                                     colors + 2 * room);
    free(colors);
    if (palette->count == 3 * room) /* otherwise its true length survives as text */
        metadata_remove(&array->metadata, "palette");
    return tiff_check(file, done);
}

static uint16_t choose_photometric(const struct tiff_page *page, const struct format_array *array)
{
    const sruar_attribute *palette = image_palette(array);
    const sruar_attribute *extras = metadata_find(&array->metadata, "tiff_extra_samples");
    uint32_t named = code_of(photometrics, metadata_text(&array->metadata, "photometric"),
                             PHOTOMETRIC_MINISBLACK);
    if (palette && page->bits <= 16 && palette->count <= (size_t)3 << page->bits &&
        (page->type.kind == SRUAR_UINT || page->type.kind == SRUAR_BOOL))
        return PHOTOMETRIC_PALETTE;
    if (named == PHOTOMETRIC_MINISWHITE || (named == PHOTOMETRIC_SEPARATED && page->samples >= 4) ||
        (named >= PHOTOMETRIC_YCBCR && named <= PHOTOMETRIC_ITULAB && page->samples == 3))
        return (uint16_t)named;
    bool is_rgb =
        extras ? extras->count + 3 == page->samples : page->samples == 3 || page->samples == 4;
    return is_rgb ? PHOTOMETRIC_RGB : PHOTOMETRIC_MINISBLACK;
}

static bool write_extra_samples(struct tiff_file *file, const struct tiff_page *page,
                                unsigned colors, struct metadata *metadata)
{
    size_t count = page->samples - colors;
    uint16_t *kinds = calloc(count + 1, sizeof *kinds);
    if (!kinds)
        return format_no_memory(file->error);
    const sruar_attribute *known = metadata_find(metadata, "tiff_extra_samples");
    if (known && known->count == count && known->type.bytes == sizeof *kinds)
        memcpy(kinds, known->values, count * sizeof *kinds);
    else if (count == 1 && page->type.kind == SRUAR_UINT) /* as in PNG */
        kinds[0] = EXTRASAMPLE_UNASSALPHA;
    bool done = !count || libtiff.TIFFSetField(file->tiff, TIFFTAG_EXTRASAMPLES, (int)count, kinds);
    free(kinds);
    metadata_remove(metadata, "tiff_extra_samples");
    return tiff_check(file, done);
}

static void write_resolution(struct tiff_file *file, struct metadata *metadata)
{
    double xy[2], orientation = metadata_real(metadata, "orientation", 0);
    if (orientation >= ORIENTATION_TOPLEFT && orientation <= ORIENTATION_LEFTBOT) {
        libtiff.TIFFSetField(file->tiff, TIFFTAG_ORIENTATION, (int)orientation);
        metadata_remove(metadata, "orientation");
    }
    if (!metadata_reals(metadata, "resolution", xy, 2) ||
        !(xy[0] >= 0 && xy[1] >= 0 && xy[0] + xy[1] < UINT32_MAX))
        return;
    const char *unit = metadata_text(metadata, "resolution_unit");
    bool in_metres = unit && strcmp(unit, "m") == 0;
    libtiff.TIFFSetField(file->tiff, TIFFTAG_XRESOLUTION, in_metres ? xy[0] / 100 : xy[0]);
    libtiff.TIFFSetField(file->tiff, TIFFTAG_YRESOLUTION, in_metres ? xy[1] / 100 : xy[1]);
    libtiff.TIFFSetField(file->tiff, TIFFTAG_RESOLUTIONUNIT,
                         code_of(units, in_metres ? "cm" : unit, RESUNIT_NONE));
    metadata_remove(metadata, "resolution");
    metadata_remove(metadata, "resolution_unit");
}

bool tiff_write_colors(struct tiff_file *file, const struct tiff_page *page,
                       struct format_array *array)
{
    struct metadata *metadata = &array->metadata;
    uint16_t photometric = choose_photometric(page, array);
    unsigned colors = photometric == PHOTOMETRIC_SEPARATED                                 ? 4
                      : photometric == PHOTOMETRIC_RGB || photometric >= PHOTOMETRIC_YCBCR ? 3
                                                                                           : 1;
    libtiff.TIFFSetField(file->tiff, TIFFTAG_PHOTOMETRIC, photometric);
    if (photometric == PHOTOMETRIC_YCBCR)
        libtiff.TIFFSetField(file->tiff, TIFFTAG_YCBCRSUBSAMPLING, 1, 1);
    if (name_of(photometrics, photometric))
        metadata_remove(metadata, "photometric");
    if (page->bits < 8)
        metadata_remove(metadata, "sample_max");
    write_resolution(file, metadata);
    return (photometric != PHOTOMETRIC_PALETTE || write_palette(file, page->bits, array)) &&
           write_extra_samples(file, page, colors, metadata);
}

bool tiff_write_texts(struct tiff_file *file, struct metadata *metadata)
{
    for (size_t i = metadata->count; i--;) {
        const sruar_attribute *item = &metadata->items[i];
        const char *number = metadata_after(item->key, OTHER_PREFIX);
        const char *text = item->type.kind == SRUAR_TEXT && item->count == 1 ? item->values : NULL;
        unsigned long tag = number ? strtoul(number, NULL, 10) : code_of(text_tags, item->key, 0);
        bool is_private = tag >= 0x8000 && tag <= UINT16_MAX &&
                          !libtiff.TIFFFindField(file->tiff, (uint32_t)tag, TIFF_ANY);
        bool done;
        if (text && tag && (!number || is_private))
            done = tiff_set_list(file, (uint32_t)tag, TIFF_ASCII, text, strlen(text) + 1);
        else if (text && *text && strcmp(item->key, "xmp") == 0)
            done = tiff_set_list(file, TIFFTAG_XMLPACKET, TIFF_BYTE, text, strlen(text));
        else if (item->type.bytes == 1 && item->count && strcmp(item->key, "icc_profile") == 0)
            done =
                tiff_set_list(file, TIFFTAG_ICCPROFILE, TIFF_UNDEFINED, item->values, item->count);
        else
            continue;
        if (!done)
            return false;
        metadata_remove(metadata, item->key);
    }
    return true;
}

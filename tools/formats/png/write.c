/* Writing PNG. Attributes that have no chunk of their own become text chunks. */
#include <assert.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../common/image.h"
#include "../common/note.h"
#include "png_format.h"

#define MOST_KEY_BYTES 79

static void ignore_warning(png_structp png, const char *message)
{
    (void)png;
    (void)message;
}

static void write_bytes(png_structp png, png_bytep data, size_t bytes)
{
    if (!format_put(libpng.png_get_io_ptr(png), data, bytes))
        png_file_fail(png, "");
}

static void flush_nothing(png_structp png)
{
    (void)png;
}

/* The writer takes each attribute out of the list once it has a place. */
static void set_palette(struct png_file *file, struct format_array *array)
{
    const sruar_attribute *palette = image_palette(array);
    png_color colors[PNG_MAX_PALETTE_LENGTH];
    size_t count = palette->count / 3;
    for (size_t i = 0; i < count; i++)
        colors[i] = (png_color){image_palette_value(palette, 3 * i) >> 8,
                                image_palette_value(palette, 3 * i + 1) >> 8,
                                image_palette_value(palette, 3 * i + 2) >> 8};
    libpng.png_set_PLTE(file->png, file->info, colors, (int)count);
    file->most = (unsigned)count - 1;
    if (palette->type.bytes == 1) /* the low bytes of a wider one survive as text */
        metadata_remove(&array->metadata, "palette");
    const sruar_attribute *alpha = metadata_find(&array->metadata, "palette_alpha");
    if (alpha && alpha->type.bytes == 1 && alpha->count <= count) {
        libpng.png_set_tRNS(file->png, file->info, alpha->values, (int)alpha->count, NULL);
        metadata_remove(&array->metadata, "palette_alpha");
    }
}

static void set_colors(struct png_file *file, struct metadata *metadata, uint64_t samples)
{
    double values[3] = {0};
    if (samples % 2 && metadata_reals(metadata, "transparent_color", values, samples)) {
        png_color_16 color = {0, (uint16_t)lrint(values[0]), (uint16_t)lrint(values[1]),
                              (uint16_t)lrint(values[2]), (uint16_t)lrint(values[0])};
        libpng.png_set_tRNS(file->png, file->info, NULL, 1, &color);
        metadata_remove(metadata, "transparent_color");
    }
    const sruar_attribute *profile = metadata_find(metadata, "icc_profile");
    if (profile && profile->type.bytes == 1) {
        libpng.png_set_iCCP(file->png, file->info, "ICC profile", PNG_COMPRESSION_TYPE_BASE,
                            profile->values, (png_uint_32)profile->count);
        metadata_remove(metadata, "icc_profile");
    }
}

static void set_resolution(struct png_file *file, struct metadata *metadata)
{
    double xy[2];
    if (!metadata_reals(metadata, "resolution", xy, 2))
        return;
    const char *unit = metadata_text(metadata, "resolution_unit");
    double per_metre = !unit                       ? 1
                       : strcmp(unit, "inch") == 0 ? 1 / 0.0254
                       : strcmp(unit, "cm") == 0   ? 100
                                                   : 1;
    double x = round(xy[0] * per_metre), y = round(xy[1] * per_metre);
    if (!(x >= 1 && y >= 1 && x <= PNG_UINT_31_MAX && y <= PNG_UINT_31_MAX))
        return;
    libpng.png_set_pHYs(file->png, file->info, (png_uint_32)x, (png_uint_32)y,
                        unit ? PNG_RESOLUTION_METER : PNG_RESOLUTION_UNKNOWN);
    if (x == xy[0] && y == xy[1]) {
        metadata_remove(metadata, "resolution");
        metadata_remove(metadata, "resolution_unit");
    }
}

static bool set_text(struct png_file *file, const sruar_attribute *attribute)
{
    char key[MOST_KEY_BYTES + 1] = "_";
    for (size_t i = 0; i < MOST_KEY_BYTES && attribute->key[i]; i++) {
        char c = attribute->key[i];
        key[i] = (char)((c > ' ' && c <= '~') || (c == ' ' && i) ? c : '_');
    }
    if (!(file->note = note_write(attribute)))
        return format_no_memory(file->error);
    png_text text = {.compression = PNG_ITXT_COMPRESSION_NONE, .key = key, .text = file->note};
    libpng.png_set_text(file->png, file->info, &text, 1);
    free(file->note);
    file->note = NULL;
    return true;
}

static bool write_header(struct format_output *output, uint64_t samples, bool is_indexed)
{
    static const int color_types[] = {PNG_COLOR_TYPE_GRAY, PNG_COLOR_TYPE_GRAY_ALPHA,
                                      PNG_COLOR_TYPE_RGB, PNG_COLOR_TYPE_RGB_ALPHA};
    struct png_file *file = output->state;
    struct format_array *array = &output->array;
    struct metadata *metadata = &array->metadata;
    assert(samples >= 1 && samples <= 4);
    libpng.png_set_IHDR(file->png, file->info, (png_uint_32)array->shape[1],
                        (png_uint_32)array->shape[0], (int)file->bits,
                        is_indexed ? PNG_COLOR_TYPE_PALETTE : color_types[samples - 1],
                        PNG_INTERLACE_NONE, PNG_COMPRESSION_TYPE_DEFAULT, PNG_FILTER_TYPE_DEFAULT);
    if (is_indexed)
        set_palette(file, array);
    set_colors(file, metadata, samples);
    set_resolution(file, metadata);
    if (!image_has_own_axes(array))
        metadata_remove(metadata, METADATA_AXES);
    if (file->bits < 8)
        metadata_remove(metadata, "sample_max");
    libpng.png_write_info_before_PLTE(file->png, file->info);
    for (size_t i = 0; i < metadata->count; i++) {
        const sruar_attribute *item = &metadata->items[i];
        const char *chunk = metadata_after(item->key, PNG_CHUNK_PREFIX);
        if (chunk && strlen(chunk) == 4 && item->type.bytes == 1 &&
            memmem(PNG_KEPT_CHUNKS, sizeof PNG_KEPT_CHUNKS, chunk, PNG_CHUNK_NAME_BYTES))
            libpng.png_write_chunk(file->png, (png_const_bytep)chunk, item->values, item->count);
        else if (!set_text(file, item))
            return false;
    }
    libpng.png_write_info(file->png, file->info);
    libpng.png_set_swap(file->png);
    return true;
}

/* PNG has no min-is-white, so such cells keep their look through a palette that runs downwards. */
static void add_falling_palette(struct format_array *array, unsigned bits)
{
    uint8_t colors[3 * PNG_MAX_PALETTE_LENGTH];
    unsigned most = (1U << bits) - 1;
    for (unsigned i = 0; i < 3 * (most + 1); i++)
        colors[i] = (uint8_t)(255 - i / 3 * 255 / most);
    metadata_set_cells(&array->metadata, "palette", SRUAR_UINT, 1, colors, (size_t)3 * (most + 1));
}

static bool check_array(struct format_output *output, uint64_t samples)
{
    struct png_file *file = output->state;
    struct format_array *array = &output->array;
    if (array->type.kind != SRUAR_BOOL && (array->type.kind != SRUAR_UINT || array->type.bytes > 2))
        return format_refuse_type(output);
    if (samples < 1 || samples > 4 || array->shape[0] - 1 >= PNG_UINT_31_MAX ||
        array->shape[1] - 1 >= PNG_UINT_31_MAX || (samples > 1 && array->type.kind == SRUAR_BOOL))
        return format_fail(output->error,
                           "PNG holds one image: height x width, with 2 to 4 "
                           "channels of 8 or 16 bits last; pick one with --region, or try TIFF");
    file->bits = samples > 1 ? 8 * array->type.bytes : image_bits(array);
    file->most = (1U << file->bits) - 1;
    const char *photometric = metadata_text(&array->metadata, "photometric");
    bool can_index = samples == 1 && file->bits <= 8;
    if (photometric && !(can_index && strcmp(photometric, "min-is-white") == 0))
        return format_fail(output->error, "PNG cannot hold these %s cells; try TIFF", photometric);
    if (photometric)
        add_falling_palette(array, file->bits);
    const sruar_attribute *palette = image_palette(array);
    if (palette && !(can_index && palette->count / 3 <= file->most + 1))
        return format_fail(output->error, "PNG cannot hold this palette; try TIFF");
    return true;
}

static bool start(struct format_output *output)
{
    struct png_file *file = output->state;
    const struct format_array *array = &output->array;
    uint64_t samples = array->rank == 2                          ? 1
                       : array->rank == 3 && array->shape[2] > 1 ? array->shape[2]
                                                                 : 0;
    if (!check_array(output, samples) ||
        !band_allocate(&file->band, array->shape[1], samples * array->type.bytes, output->error))
        return false;
    file->png =
        libpng.png_create_write_struct(PNG_LIBPNG_VER_STRING, file, png_file_fail, ignore_warning);
    if (!file->png || !(file->info = libpng.png_create_info_struct(file->png)))
        return format_no_memory(output->error);
    libpng.png_set_benign_errors(file->png, 1);
    libpng.png_set_user_limits(file->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    libpng.png_set_write_fn(file->png, output, write_bytes, flush_nothing);
    return write_header(output, samples, image_palette(array) != NULL);
}

static bool write_row(struct format_output *output)
{
    struct png_file *file = output->state;
    if (file->most < UINT8_MAX &&
        !image_pack(file->band.data, file->band.bytes, file->bits, file->most, output->error))
        return false;
    libpng.png_write_row(file->png, file->band.data);
    return true;
}

static bool write_end(struct format_output *output)
{
    struct png_file *file = output->state;
    libpng.png_write_end(file->png, NULL);
    return true;
}

static bool guarded(struct format_output *output, bool (*step)(struct format_output *output))
{
    struct png_file *file = output->state;
    file->error = output->error;
    if (setjmp(file->escape))
        return false;
    return step(output);
}

static bool flush_row(struct format_output *output)
{
    return guarded(output, write_row);
}

bool png_output_create(struct format_output *output)
{
    return guarded(output, start);
}

bool png_output_write(struct format_output *output, const void *cells, size_t count)
{
    struct png_file *file = output->state;
    return band_write(&file->band, output, cells, count, flush_row);
}

bool png_output_complete(struct format_output *output)
{
    return guarded(output, write_end);
}

void png_output_release(struct format_output *output)
{
    struct png_file *file = output->state;
    libpng.png_destroy_write_struct(&file->png, &file->info);
    free(file->band.data);
    free(file->note);
}

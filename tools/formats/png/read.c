/* Reading PNG. The whole image is decoded at opening: interlacing needs that, and text may follow
 * the pixels. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/image.h"
#include "../common/note.h"
#include "png_format.h"

/* libpng only warns of a wrong checksum at the end of the pixels' deflate stream. */
static void check_warning(png_structp png, const char *message)
{
    if (metadata_after(message, "IDAT: ") && !strstr(message, "Extra compressed data"))
        png_file_fail(png, message);
}

static void read_bytes(png_structp png, png_bytep data, size_t bytes)
{
    struct format_input *input = libpng.png_get_io_ptr(png);
    if (!stream_read(input->stream, data, bytes))
        png_file_fail(png, "");
}

static int keep_chunk(png_structp png, png_unknown_chunkp chunk)
{
    struct format_input *input = libpng.png_get_io_ptr(png);
    const char *name = (const char *)chunk->name;
    if (strcmp(name, "acTL") == 0) {
        format_report(input->error, "animated PNG is not read; split it into frames and --stack");
        return -1;
    }
    if (memmem(PNG_KEPT_CHUNKS, sizeof PNG_KEPT_CHUNKS, name, PNG_CHUNK_NAME_BYTES)) {
        char key[32];
        snprintf(key, sizeof key, PNG_CHUNK_PREFIX "%s", name);
        metadata_set(&input->array.metadata,
                     &(sruar_attribute){key, {SRUAR_UINT, 1, ""}, true, chunk->size, chunk->data});
    }
    /* An unknown chunk with a capital initial is one that the pixels depend on. */
    return name[0] >= 'a' ? 1 : -1;
}

static void describe_colors(const struct png_file *file, struct metadata *metadata, int color_type)
{
    png_colorp palette;
    png_bytep alpha;
    png_color_16p color;
    int count;
    bool is_indexed = color_type == PNG_COLOR_TYPE_PALETTE;
    if (is_indexed && libpng.png_get_PLTE(file->png, file->info, &palette, &count))
        metadata_set_cells(metadata, "palette", SRUAR_UINT, 1, palette, 3 * (size_t)count);
    if (!libpng.png_get_tRNS(file->png, file->info, &alpha, &count, &color))
        return;
    if (is_indexed)
        metadata_set_cells(metadata, "palette_alpha", SRUAR_UINT, 1, alpha, (size_t)count);
    else if (color_type == PNG_COLOR_TYPE_GRAY)
        metadata_set_cells(metadata, "transparent_color", SRUAR_UINT, 2, &color->gray, 1);
    else
        metadata_set_cells(metadata, "transparent_color", SRUAR_UINT, 2,
                           (uint16_t[]){color->red, color->green, color->blue}, 3);
}

static void describe_rest(const struct png_file *file, struct format_array *array)
{
    struct metadata *metadata = &array->metadata;
    png_uint_32 x, y, bytes;
    int unit, method;
    if (libpng.png_get_pHYs(file->png, file->info, &x, &y, &unit)) {
        metadata_set_cells(metadata, "resolution", SRUAR_FLOAT, 8, (double[]){x, y}, 2);
        if (unit == PNG_RESOLUTION_METER)
            metadata_set_text(metadata, "resolution_unit", "m");
    }
    png_charp name;
    png_bytep profile;
    if (libpng.png_get_iCCP(file->png, file->info, &name, &method, &profile, &bytes))
        metadata_set_cells(metadata, "icc_profile", SRUAR_UINT, 1, profile, bytes);
    png_textp texts;
    int count = libpng.png_get_text(file->png, file->info, &texts, NULL);
    for (int i = 0; i < count; i++)
        note_read(metadata, &array->type, texts[i].key, texts[i].text ? texts[i].text : "");
}

static bool decode(struct format_input *input)
{
    struct png_file *file = input->state;
    struct format_array *array = &input->array;
    png_uint_32 width, height;
    int bits, color_type;
    libpng.png_read_info(file->png, file->info);
    libpng.png_get_IHDR(file->png, file->info, &width, &height, &bits, &color_type, NULL, NULL,
                        NULL);
    uint64_t samples = libpng.png_get_channels(file->png, file->info);
    array->type = (sruar_type){bits == 1 ? SRUAR_BOOL : SRUAR_UINT, bits == 16 ? 2 : 1, ""};
    image_add_plane(array, NULL, height, width, samples);
    if (color_type == PNG_COLOR_TYPE_GRAY && (bits == 2 || bits == 4))
        metadata_set_integer(&array->metadata, "sample_max", (1 << bits) - 1);

    uint64_t row_bytes = width * samples * array->type.bytes;
    if (!band_allocate(&file->band, height, row_bytes, input->error))
        return false;
    libpng.png_set_packing(file->png);
    libpng.png_set_swap(file->png);
    int passes = libpng.png_set_interlace_handling(file->png);
    libpng.png_read_update_info(file->png, file->info);
    while (passes--)
        for (png_uint_32 y = 0; y < height; y++)
            libpng.png_read_row(file->png, file->band.data + y * row_bytes, NULL);
    libpng.png_read_end(file->png, file->info);
    describe_colors(file, &array->metadata, color_type);
    describe_rest(file, array);
    return true;
}

bool png_input_open(struct format_input *input, const char *pick)
{
    (void)pick;
    struct png_file *file = input->state;
    file->error = input->error;
    if (setjmp(file->escape))
        return false;
    file->png =
        libpng.png_create_read_struct(PNG_LIBPNG_VER_STRING, file, png_file_fail, check_warning);
    if (!file->png || !(file->info = libpng.png_create_info_struct(file->png)))
        return format_no_memory(input->error);
    libpng.png_set_read_fn(file->png, input, read_bytes);
    libpng.png_set_crc_action(file->png, PNG_CRC_ERROR_QUIT, PNG_CRC_ERROR_QUIT);
    libpng.png_set_user_limits(file->png, PNG_UINT_31_MAX, PNG_UINT_31_MAX);
    libpng.png_set_keep_unknown_chunks(file->png, PNG_HANDLE_CHUNK_ALWAYS,
                                       (png_const_bytep)PNG_KEPT_CHUNKS,
                                       sizeof PNG_KEPT_CHUNKS / PNG_CHUNK_NAME_BYTES);
    libpng.png_set_read_user_chunk_fn(file->png, NULL, keep_chunk);
    return decode(input);
}

static bool already_filled(struct format_input *input)
{
    (void)input;
    return true;
}

bool png_input_read(struct format_input *input, void *cells, size_t count)
{
    struct png_file *file = input->state;
    return band_read(&file->band, input, cells, count, already_filled);
}

void png_input_close(struct format_input *input)
{
    struct png_file *file = input->state;
    libpng.png_destroy_read_struct(&file->png, &file->info, NULL);
    free(file->band.data);
}

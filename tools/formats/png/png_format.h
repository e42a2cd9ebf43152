/* What the PNG reader and writer share. */
#ifndef TOOLS_FORMATS_PNG_FORMAT_H
#define TOOLS_FORMATS_PNG_FORMAT_H

#include <png.h>

#include "../common/band.h"
#include "../loader.h"

// clang-format off
#define PNG_SYMBOLS(X) \
    X(png_create_read_struct) X(png_create_write_struct) X(png_create_info_struct) \
    X(png_destroy_read_struct) X(png_destroy_write_struct) X(png_get_error_ptr) X(png_get_io_ptr) \
    X(png_error) X(png_set_read_fn) X(png_set_write_fn) X(png_set_crc_action) \
    X(png_set_user_limits) X(png_set_keep_unknown_chunks) X(png_set_read_user_chunk_fn) \
    X(png_read_info) X(png_read_update_info) X(png_read_row) X(png_read_end) X(png_set_packing) \
    X(png_set_swap) X(png_set_interlace_handling) X(png_get_IHDR) X(png_get_channels) \
    X(png_get_PLTE) X(png_get_tRNS) X(png_get_pHYs) X(png_get_text) X(png_get_iCCP) \
    X(png_set_IHDR) X(png_set_PLTE) X(png_set_tRNS) X(png_set_pHYs) X(png_set_text) \
    X(png_set_iCCP) X(png_set_benign_errors) X(png_write_info_before_PLTE) X(png_write_info) \
    X(png_write_chunk) X(png_write_row) X(png_write_end)
// clang-format on

extern struct png_library {
    PNG_SYMBOLS(LOADER_FIELD)
} libpng;

/* Chunks that are kept as bytes under this prefix and their name. None depends on the pixels'
 * place, and all may stand before the palette. */
#define PNG_CHUNK_PREFIX "png_chunk_"
#define PNG_KEPT_CHUNKS "gAMA\0cHRM\0sRGB\0cICP\0sBIT\0tIME\0eXIf"
#define PNG_CHUNK_NAME_BYTES 5

struct png_file {
    png_structp png;
    png_infop info;
    struct format_error *error;
    jmp_buf escape;
    struct band band; /* reading: the whole image; writing: a row */
    unsigned bits, most;
    char *note;
};

/* libpng's error function: reports, and leaves through `escape`. */
void png_file_fail(png_structp png, const char *message);

bool png_input_open(struct format_input *input, const char *pick);
bool png_input_read(struct format_input *input, void *cells, size_t count);
void png_input_close(struct format_input *input);

bool png_output_create(struct format_output *output);
bool png_output_write(struct format_output *output, const void *cells, size_t count);
bool png_output_complete(struct format_output *output);
void png_output_release(struct format_output *output);

#endif

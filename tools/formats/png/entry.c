/* PNG's entry in the table of formats. */
#include <string.h>

#include "../format.h"

#if HAVE_PNG
#include "png_format.h"

struct png_library libpng;

static bool load(struct format_error *error)
{
    return loader_load(PNG_SONAME, "PNG", PNG_SYMBOLS(LOADER_NAME), &libpng, error);
}

void png_file_fail(png_structp png, const char *message)
{
    struct png_file *file = libpng.png_get_error_ptr(png);
    format_report(file->error, "not a valid PNG (%s)", message);
    longjmp(file->escape, 1);
}
#endif

static bool recognise(const uint8_t *head, size_t bytes)
{
    return bytes >= 8 && memcmp(head, "\x89PNG\r\n\x1a\n", 8) == 0;
}

const struct format format_png = {
    .name = "png",
    .title = "PNG",
    .endings = "png",
    .recognise = recognise,
#if HAVE_PNG
    .load = load,
    .reader_bytes = sizeof(struct png_file),
    .open = png_input_open,
    .read = png_input_read,
    .close = png_input_close,
    .writer_bytes = sizeof(struct png_file),
    .create = png_output_create,
    .write = png_output_write,
    .complete = png_output_complete,
    .release = png_output_release,
#endif
};

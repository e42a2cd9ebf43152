/* The functions behind TIFF's entry in the table of formats. */
#ifndef TOOLS_FORMATS_TIFF_FORMAT_H
#define TOOLS_FORMATS_TIFF_FORMAT_H

#include "series.h"

struct tiff_reader {
    struct tiff_file file;
    struct tiff_contents contents;
    const struct tiff_series *series;
    struct tiff_decoder decoder;
    size_t pages_started;
    uint64_t bare_offset; /* of the next cell, where planes follow each other undescribed */
};

bool tiff_input_open(struct format_input *input, const char *pick);
bool tiff_input_read(struct format_input *input, void *cells, size_t count);
void tiff_input_close(struct format_input *input);

struct tiff_writer {
    struct tiff_file file;
    struct tiff_page page;
    unsigned y_axis;
    char *description;
    struct band strip;
    uint64_t pages_done;
    uint32_t row;
};

bool tiff_output_create(struct format_output *output);
bool tiff_output_write(struct format_output *output, const void *cells, size_t count);
void tiff_output_release(struct format_output *output);

#endif

/* Reading one series of a TIFF as an array. */
#include <stdio.h>
#include <string.h>

#include "../common/choice.h"
#include "../common/image.h"
#include "tags.h"
#include "tiff_format.h"

static void set_shape(const struct tiff_contents *contents, const struct tiff_series *series,
                      struct format_array *array)
{
    const struct tiff_page *page =
        &contents->kinds[contents->directories[series->pages[0]].kind].page;
    char unnamed[TIFF_MOST_LEADING_AXES][16];
    const char *names[SRUAR_MAX_AXES];
    array->type = page->type;
    for (array->rank = 0; array->rank < series->rank; array->rank++) {
        unsigned axis = array->rank;
        snprintf(unnamed[axis], sizeof unnamed[axis], series->rank > 1 ? "page_%u" : "page", axis);
        names[axis] = series->names[axis] ? series->names[axis] : unnamed[axis];
        array->shape[axis] = series->shape[axis];
    }
    image_add_plane(array, names, page->height, page->width,
                    series->has_unit_axis ? 2 : page->cells);
    if (series->has_unit_axis)
        array->shape[array->rank - 1] = 1;
    if (series->plane_names[0] && series->plane_names[1]) {
        memcpy(names + series->rank, series->plane_names, sizeof series->plane_names);
        metadata_set_texts(&array->metadata, METADATA_AXES, names, array->rank);
    }
}

static const struct tiff_series *choose_series(struct format_input *input, const char *pick)
{
    const struct tiff_contents *contents = &((struct tiff_reader *)input->state)->contents;
    if (contents->series_count == 1 && !pick)
        return contents->series;
    struct choice choice = {0};
    for (size_t i = 0; i < contents->series_count; i++) {
        struct format_array array = {0};
        char number[24];
        snprintf(number, sizeof number, "%zu", i);
        set_shape(contents, &contents->series[i], &array);
        choice_add(&choice, number, array.rank, array.shape);
        metadata_free(&array.metadata);
    }
    const struct candidate *found = choice_pick(&choice, input, pick);
    const struct tiff_series *series = found ? &contents->series[found - choice.items] : NULL;
    choice_free(&choice);
    return series;
}

static bool start_page(struct tiff_reader *reader)
{
    size_t number = reader->series->pages[reader->pages_started++];
    const struct tiff_directory *directory = &reader->contents.directories[number];
    const struct tiff_page *expected = &reader->contents.kinds[directory->kind].page;
    const struct tiff_page *page = &reader->decoder.page;
    /* libtiff finds the next directory at once, but any other by a walk from the first. */
    bool is_next =
        number && libtiff.TIFFCurrentDirOffset(reader->file.tiff) == directory[-1].offset;
    return tiff_check(&reader->file, is_next ? libtiff.TIFFReadDirectory(reader->file.tiff)
                                             : libtiff.TIFFSetSubDirectory(reader->file.tiff,
                                                                           directory->offset)) &&
           tiff_decoder_start(&reader->decoder, &reader->file) &&
           tiff_check(&reader->file,
                      page->width == expected->width && page->height == expected->height &&
                          page->cells == expected->cells && page->bits == expected->bits);
}

bool tiff_input_open(struct format_input *input, const char *pick)
{
    struct tiff_reader *reader = input->state;
    struct metadata *metadata = &input->array.metadata;
    struct stream_file file;
    if (!stream_to_file(input->stream, &file) ||
        !tiff_open(&reader->file, file.fd, file.bytes, "rm", input->error) ||
        !tiff_contents_read(&reader->contents, &reader->file) ||
        !(reader->series = choose_series(input, pick)) || !start_page(reader))
        return false;
    const struct tiff_series *series = reader->series;
    const struct tiff_page *page = &reader->decoder.page;
    set_shape(&reader->contents, series, &input->array);
    tiff_read_tags(&reader->file, page, series->description_key, metadata);
    tiff_read_geo(&reader->file, metadata);
    metadata_merge(metadata, &series->metadata);
    if (!tiff_read_gdal(&reader->file, page, metadata))
        return false;
    const sruar_attribute *fill = metadata_find(metadata, "_FillValue");
    if (fill && fill->count == 1 && fill->type.kind == page->type.kind &&
        fill->type.bytes == page->type.bytes)
        memcpy(&reader->decoder.fill, fill->values, fill->type.bytes);
    reader->bare_offset = libtiff.TIFFGetStrileOffset(reader->file.tiff, 0);
    return true;
}

static bool decode_more(struct format_input *input)
{
    struct tiff_reader *reader = input->state;
    return (reader->decoder.row < reader->decoder.page.height || start_page(reader)) &&
           tiff_decoder_step(&reader->decoder, &reader->file);
}

bool tiff_input_read(struct format_input *input, void *cells, size_t count)
{
    struct tiff_reader *reader = input->state;
    if (!reader->series->bare_planes)
        return band_read(&reader->decoder.rows, input, cells, count, decode_more);
    size_t bytes = count * input->array.type.bytes;
    if (!tiff_read_at(&reader->file, reader->bare_offset, cells, bytes))
        return false;
    reader->bare_offset += bytes;
    if (libtiff.TIFFIsBigEndian(reader->file.tiff))
        format_swap(&input->array.type, cells, count);
    return true;
}

void tiff_input_close(struct format_input *input)
{
    struct tiff_reader *reader = input->state;
    tiff_decoder_free(&reader->decoder);
    tiff_contents_free(&reader->contents);
    tiff_close(&reader->file);
}

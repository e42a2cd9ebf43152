/* Writing an array as uncompressed TIFF pages, which every reader takes; BigTIFF where it must. */
#include <stdlib.h>
#include <string.h>

#include "../common/image.h"
#include "tags.h"
#include "tiff_format.h"

#define STRIP_BYTES ((size_t)1 << 18)
/* Generous room for one page's tags, apart from the attributes' own size. */
#define PAGE_OVERHEAD_BYTES 4096

static uint16_t sample_format(sruar_kind kind)
{
    return kind == SRUAR_INT       ? SAMPLEFORMAT_INT
           : kind == SRUAR_FLOAT   ? SAMPLEFORMAT_IEEEFP
           : kind == SRUAR_COMPLEX ? SAMPLEFORMAT_COMPLEXIEEEFP
                                   : SAMPLEFORMAT_UINT;
}

static size_t row_cells(const struct tiff_page *page)
{
    return (size_t)page->width * page->samples;
}

static bool needs_bigtiff(const struct format_array *array, const struct tiff_page *page,
                          uint64_t cells)
{
    double overhead = PAGE_OVERHEAD_BYTES,
           pages = (double)cells / (double)row_cells(page) / page->height;
    for (size_t i = 0; i < array->metadata.count; i++)
        overhead += 16 * (double)metadata_value_bytes(&array->metadata.items[i]);
    return 1.001 * (double)cells * page->bits / 8 + pages * (overhead + page->height) > UINT32_MAX;
}

bool tiff_output_create(struct format_output *output)
{
    struct tiff_writer *writer = output->state;
    struct format_array *array = &output->array;
    struct tiff_page *page = &writer->page;
    if (array->type.kind > SRUAR_COMPLEX)
        return format_refuse_type(output);
    bool has_samples = image_has_samples(&array->metadata, array->rank, array->shape);
    const uint64_t *plane = array->rank >= 2 ? array->shape + array->rank - 2 - has_samples : NULL;
    uint64_t cells;
    if (!plane || !format_count_cells(array, &cells) || !cells || plane[0] > UINT32_MAX ||
        plane[1] > UINT32_MAX || (has_samples && plane[2] > UINT16_MAX))
        return format_fail(output->error,
                           "TIFF holds two or more axes, none empty or over 2^32; try .npy");
    *page = (struct tiff_page){.height = (uint32_t)plane[0],
                               .width = (uint32_t)plane[1],
                               .samples = has_samples ? (uint16_t)plane[2] : 1,
                               .bits = (uint16_t)image_bits(array),
                               .type = array->type};
    writer->y_axis = array->rank - 2 - has_samples;
    size_t row_bytes = row_cells(page) * array->type.bytes,
           rows = STRIP_BYTES / row_bytes + (STRIP_BYTES < row_bytes);
    page->chunk_height = rows < page->height ? (uint32_t)rows : page->height;
    if (!(writer->description = tiff_write_description(array, has_samples)))
        return format_no_memory(output->error);
    return band_allocate(&writer->strip, page->chunk_height, row_bytes, output->error) &&
           tiff_open(&writer->file, output->export.fd, 0,
                     needs_bigtiff(array, page, cells) ? "wl8" : "wl", output->error);
}

/* The first page carries every attribute; the others carry colour and place. */
static bool write_attributes(struct tiff_writer *writer, struct format_array *array)
{
    struct tiff_file *file = &writer->file;
    if (!tiff_write_colors(file, &writer->page, array) ||
        !tiff_write_geo(file, array, writer->y_axis))
        return false;
    const char *own = metadata_text(&array->metadata, "description");
    if (own && *writer->description) /* the tag is taken */
        metadata_set_text(&array->metadata, "tiff_original_description", own);
    if (*writer->description)
        metadata_set_text(&array->metadata, "description", writer->description);
    return writer->pages_done || (tiff_write_texts(file, &array->metadata) &&
                                  tiff_write_gdal(file, &writer->page, &array->metadata));
}

static bool start_page(struct format_output *output)
{
    struct tiff_writer *writer = output->state;
    const struct tiff_page *page = &writer->page;
    const uint32_t fields[][2] = {
        {TIFFTAG_IMAGEWIDTH, page->width},
        {TIFFTAG_IMAGELENGTH, page->height},
        {TIFFTAG_SAMPLESPERPIXEL, page->samples},
        {TIFFTAG_BITSPERSAMPLE, page->bits},
        {TIFFTAG_SAMPLEFORMAT, sample_format(page->type.kind)},
        {TIFFTAG_PLANARCONFIG, PLANARCONFIG_CONTIG},
        {TIFFTAG_COMPRESSION, COMPRESSION_NONE},
        {TIFFTAG_ROWSPERSTRIP, page->chunk_height},
    };
    for (size_t i = 0; i < sizeof fields / sizeof *fields; i++)
        if (!tiff_check(&writer->file,
                        libtiff.TIFFSetField(writer->file.tiff, fields[i][0], fields[i][1])))
            return false;
    struct format_array copy = output->array;
    copy.metadata = (struct metadata){0};
    metadata_merge(&copy.metadata, &output->array.metadata);
    bool done = write_attributes(writer, &copy) &&
                (!copy.metadata.failed || format_no_memory(output->error));
    metadata_free(&copy.metadata);
    return done;
}

static bool write_strip(struct format_output *output)
{
    struct tiff_writer *writer = output->state;
    const struct tiff_page *page = &writer->page;
    struct band *strip = &writer->strip;
    if (writer->row == 0 && !start_page(output))
        return false;
    size_t row_bytes = row_cells(page) * page->type.bytes, rows = strip->bytes / row_bytes;
    size_t packed_bytes = (row_cells(page) * page->bits + 7) / 8;
    for (size_t y = 0; page->bits < 8 && y < rows; y++) {
        if (!image_pack(strip->data + y * row_bytes, row_bytes, page->bits, (1U << page->bits) - 1,
                        output->error))
            return false;
        memmove(strip->data + y * packed_bytes, strip->data + y * row_bytes, packed_bytes);
    }
    if (!tiff_check(&writer->file, libtiff.TIFFWriteEncodedStrip(
                                       writer->file.tiff, writer->row / page->chunk_height,
                                       strip->data, (tmsize_t)(rows * packed_bytes)) > 0))
        return false;
    writer->row = (uint32_t)((writer->row + rows) % page->height);
    uint32_t left = page->height - writer->row;
    strip->bytes = row_bytes * (left < page->chunk_height ? left : page->chunk_height);
    writer->pages_done += writer->row == 0;
    return writer->row || tiff_check(&writer->file, libtiff.TIFFWriteDirectory(writer->file.tiff));
}

bool tiff_output_write(struct format_output *output, const void *cells, size_t count)
{
    struct tiff_writer *writer = output->state;
    return band_write(&writer->strip, output, cells, count, write_strip);
}

void tiff_output_release(struct format_output *output)
{
    struct tiff_writer *writer = output->state;
    tiff_close(&writer->file);
    free(writer->strip.data);
    free(writer->description);
}

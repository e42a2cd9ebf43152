/* One page of a TIFF: how its samples are laid out, and decoding them into cells. */
#include "page.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#include "../common/bits.h"
#include "../zlib_library.h"

static sruar_type cell_type(unsigned sample_format, unsigned bits)
{
    uint32_t bytes = bits <= 8 ? 1 : bits <= 16 ? 2 : bits <= 32 ? 4 : 8;
    switch (sample_format) {
    case SAMPLEFORMAT_IEEEFP:
        return (sruar_type){bits == 16 || bits == 24 || bits == 32 || bits == 64 ? SRUAR_FLOAT : 0,
                            bytes, ""};
    case SAMPLEFORMAT_COMPLEXIEEEFP:
        return (sruar_type){bits == 64 || bits == 128 ? SRUAR_COMPLEX : 0, bits / 8, ""};
    case SAMPLEFORMAT_COMPLEXINT:
        return (sruar_type){bits == 32 || bits == 64 ? SRUAR_INT : 0, bits / 16, ""};
    default:
        if (bits < 1 || bits > 64)
            return (sruar_type){0};
        return (sruar_type){bits == 1                           ? SRUAR_BOOL
                            : sample_format == SAMPLEFORMAT_INT ? SRUAR_INT
                                                                : SRUAR_UINT,
                            bytes, ""};
    }
}

/* Asks the codecs that convert colour for the form that other readers give. */
static void choose_colors(TIFF *tiff, struct tiff_page *page)
{
    if (!libtiff.TIFFIsCODECConfigured(page->compression))
        return;
    if (page->compression == COMPRESSION_SGILOG || page->compression == COMPRESSION_SGILOG24)
        libtiff.TIFFSetField(tiff, TIFFTAG_SGILOGDATAFMT, SGILOGDATAFMT_FLOAT);
    if (page->photometric != PHOTOMETRIC_YCBCR)
        return;
    if (page->compression == COMPRESSION_JPEG && !page->is_planar) {
        libtiff.TIFFSetField(tiff, TIFFTAG_JPEGCOLORMODE, JPEGCOLORMODE_RGB);
        page->photometric = PHOTOMETRIC_RGB;
    } else if (page->samples == 3) {
        libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_YCBCRSUBSAMPLING, &page->subsampling[0],
                                      &page->subsampling[1]);
    }
}

static bool is_subsampled(const struct tiff_page *page)
{
    return page->subsampling[0] != 1 || page->subsampling[1] != 1;
}

bool tiff_page_describe(struct tiff_file *file, struct tiff_page *page)
{
    TIFF *tiff = file->tiff;
    uint16_t planar;
    *page = (struct tiff_page){.photometric = PHOTOMETRIC_MINISBLACK, .subsampling = {1, 1}};
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGEWIDTH, &page->width);
    libtiff.TIFFGetField(tiff, TIFFTAG_IMAGELENGTH, &page->height);
    libtiff.TIFFGetField(tiff, TIFFTAG_PHOTOMETRIC, &page->photometric);
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_COMPRESSION, &page->compression);
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLESPERPIXEL, &page->samples);
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_PLANARCONFIG, &planar);
    page->is_planar = planar == PLANARCONFIG_SEPARATE && page->samples > 1;
    choose_colors(tiff, page);
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_BITSPERSAMPLE, &page->bits);
    libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_SAMPLEFORMAT, &page->sample_format);
    page->is_tiled = libtiff.TIFFIsTiled(tiff);
    page->chunk_width = page->width;
    if (page->is_tiled) {
        libtiff.TIFFGetField(tiff, TIFFTAG_TILEWIDTH, &page->chunk_width);
        libtiff.TIFFGetField(tiff, TIFFTAG_TILELENGTH, &page->chunk_height);
    } else {
        libtiff.TIFFGetFieldDefaulted(tiff, TIFFTAG_ROWSPERSTRIP, &page->chunk_height);
        page->chunk_height = page->chunk_height < page->height ? page->chunk_height : page->height;
    }
    page->type = cell_type(page->sample_format, page->bits);
    page->cells = page->samples * (page->sample_format == SAMPLEFORMAT_COMPLEXINT ? 2U : 1U);
    return tiff_check(file, page->width && page->height && page->samples && page->chunk_width &&
                                page->chunk_height && page->subsampling[0] && page->subsampling[1]);
}

bool tiff_page_is_whole(struct tiff_file *file, const struct tiff_page *page)
{
    uint32_t count = page->is_tiled ? libtiff.TIFFNumberOfTiles(file->tiff)
                                    : libtiff.TIFFNumberOfStrips(file->tiff);
    if (count > file->bytes)
        return tiff_check(file, false);
    for (uint32_t i = 0; i < count; i++) {
        uint64_t offset = libtiff.TIFFGetStrileOffset(file->tiff, i);
        if (offset > file->bytes ||
            libtiff.TIFFGetStrileByteCount(file->tiff, i) > file->bytes - offset)
            return format_cut_off(file->error);
    }
    return tiff_check(file, true);
}

void tiff_decoder_free(struct tiff_decoder *decoder)
{
    free(decoder->rows.data);
    free(decoder->chunk.data);
    decoder->rows = decoder->chunk = (struct band){0};
}

static uint64_t divide_up(uint64_t value, uint64_t divisor)
{
    return (value + divisor - 1) / divisor;
}

/* Subsampled chroma comes in blocks: the luma of each pixel, then one blue and one red. A "row" is
 * then a row of blocks. */
static uint64_t chunk_row_bytes(const struct tiff_page *page)
{
    if (is_subsampled(page))
        return divide_up(page->chunk_width, page->subsampling[0]) *
               ((uint64_t)page->subsampling[0] * page->subsampling[1] + 2);
    return divide_up(
        (uint64_t)page->chunk_width * (page->is_planar ? 1 : page->samples) * page->bits, 8);
}

bool tiff_decoder_start(struct tiff_decoder *decoder, struct tiff_file *file)
{
    const struct tiff_page *page = &decoder->page;
    tiff_decoder_free(decoder);
    decoder->row = 0;
    if (!tiff_page_describe(file, &decoder->page))
        return false;
    uint32_t depth = 1;
    if (libtiff.TIFFGetField(file->tiff, TIFFTAG_IMAGEDEPTH, &depth) && depth > 1)
        return format_fail(file->error, "a page is a volume (ImageDepth), which is not read; save "
                                        "it with one page for each plane");
    if (!page->type.kind)
        return format_fail(file->error,
                           "TIFF samples of %u bits in sample format %u are not supported",
                           page->bits, page->sample_format);
    if (is_subsampled(page) && (page->is_planar || page->bits != 8))
        return format_fail(file->error,
                           "subsampled YCbCr is supported only interleaved, in 8 bits");
    if (!libtiff.TIFFIsCODECConfigured(page->compression))
        return format_fail(file->error, "this libtiff cannot decode TIFF compression %u",
                           page->compression);
    uint32_t rows = page->chunk_height < page->height ? page->chunk_height : page->height;
    tmsize_t chunk_bytes =
        page->is_tiled ? libtiff.TIFFTileSize(file->tiff) : libtiff.TIFFStripSize(file->tiff);
    return band_allocate(&decoder->rows, rows,
                         (uint64_t)page->width * page->cells * page->type.bytes, file->error) &&
           band_allocate(&decoder->chunk, divide_up(page->chunk_height, page->subsampling[1]),
                         chunk_row_bytes(page), file->error) &&
           tiff_check(file, (size_t)chunk_bytes == decoder->chunk.bytes);
}

/* libtiff stops inflating once it has a chunk's cells, short of the checksum, and so passes about
 * half of all damage. */
static bool check_deflate(struct tiff_file *file, uint64_t offset, uint64_t bytes)
{
    z_stream z = {0};
    uint8_t in[1 << 15], out[1 << 16];
    uint16_t fill_order;
    libtiff.TIFFGetFieldDefaulted(file->tiff, TIFFTAG_FILLORDER, &fill_order);
    if (!zlib_load(file->error) ||
        libz.inflateInit2_(&z, MAX_WBITS, ZLIB_VERSION, sizeof z) != Z_OK)
        return format_no_memory(file->error);
    int result = Z_OK;
    while (result == Z_OK) {
        if (!z.avail_in) {
            z.next_in = in;
            z.avail_in = (uInt)(bytes < sizeof in ? bytes : sizeof in);
            if (!tiff_read_at(file, offset, in, z.avail_in))
                break;
            if (fill_order == FILLORDER_LSB2MSB)
                libtiff.TIFFReverseBits(in, z.avail_in);
            offset += z.avail_in;
            bytes -= z.avail_in;
        }
        z.next_out = out;
        z.avail_out = sizeof out;
        result = libz.inflate(&z, Z_NO_FLUSH);
    }
    libz.inflateEnd(&z);
    return result == Z_STREAM_END ||
           format_fail(file->error, "the TIFF is corrupt (deflated cells fail their check)");
}

/* Decodes at least `rows` rows, unless the file leaves the chunk out. */
static bool read_chunk(struct tiff_decoder *decoder, struct tiff_file *file, uint32_t index,
                       uint32_t rows, bool *is_absent)
{
    const struct tiff_page *page = &decoder->page;
    uint64_t offset = libtiff.TIFFGetStrileOffset(file->tiff, index);
    uint64_t bytes = libtiff.TIFFGetStrileByteCount(file->tiff, index);
    *is_absent = offset == 0 && bytes == 0 && page->compression != COMPRESSION_OJPEG;
    if (*is_absent)
        return true;
    file->is_decoding = true;
    tmsize_t got = (page->is_tiled ? libtiff.TIFFReadEncodedTile : libtiff.TIFFReadEncodedStrip)(
        file->tiff, index, decoder->chunk.data, (tmsize_t)decoder->chunk.bytes);
    file->is_decoding = false;
    bool is_deflated =
        page->compression == COMPRESSION_DEFLATE || page->compression == COMPRESSION_ADOBE_DEFLATE;
    return tiff_check(file, got > 0 && (offset || page->compression == COMPRESSION_OJPEG) &&
                                (uint64_t)got >= divide_up(rows, page->subsampling[1]) *
                                                     chunk_row_bytes(page)) &&
           (!is_deflated || check_deflate(file, offset, bytes));
}

/* A sign, 7 bits of exponent and 16 of fraction: float32 holds each such value. */
static uint64_t widen_float24(uint32_t value)
{
    uint32_t exponent = value >> 16 & 0x7f, fraction = value & 0xffff;
    uint32_t bits = (exponent == 0x7f ? 0xff : exponent + 127 - 63) << 23 | fraction << 7;
    if (exponent == 0)
        memcpy(&bits, &(float){ldexpf((float)fraction, -62 - 16)}, sizeof bits);
    return value >> 23 << 31 | bits;
}

/* For depths that are no C type's. libtiff has turned 24-bit samples round, but no wider ones. */
static uint64_t odd_sample(const struct tiff_page *page, const uint8_t *row, uint64_t index,
                           bool big_endian)
{
    unsigned bits = page->bits;
    uint64_t value = bits % 8
                         ? bits_sample(row, index, bits)
                         : bits_load(row + index * (bits / 8), bits / 8, big_endian && bits != 24);
    return page->type.kind == SRUAR_INT     ? (uint64_t)bits_signed(value, bits)
           : page->type.kind == SRUAR_FLOAT ? widen_float24((uint32_t)value)
                                            : value;
}

static void expand_chroma(const struct tiff_page *page, const uint8_t *blocks, uint32_t y,
                          uint32_t pixels, uint8_t *to)
{
    size_t across = page->subsampling[0], down = page->subsampling[1], lumas = across * down;
    for (size_t x = 0; x < pixels; x++, to += 3) {
        const uint8_t *block = blocks + x / across * (lumas + 2);
        to[0] = block[y % down * across + x % across];
        to[1] = block[lumas];
        to[2] = block[lumas + 1];
    }
}

/* Moves `pixels` of the chunk's row `y` to the cells at `to`; a planar chunk fills one sample each.
 */
static void place_row(const struct tiff_decoder *decoder, bool big_endian, bool is_absent,
                      uint32_t y, uint32_t pixels, uint8_t *to)
{
    const struct tiff_page *page = &decoder->page;
    const uint8_t *from = decoder->chunk.data + y / page->subsampling[1] * chunk_row_bytes(page);
    size_t bytes = (size_t)page->type.bytes * (page->cells / page->samples);
    size_t count = (size_t)pixels * (page->is_planar ? 1 : page->samples);
    size_t stride = bytes * (page->is_planar ? page->samples : 1);
    if (is_absent) {
        for (size_t i = 0; i < count; i++)
            memcpy(to + i * stride, (uint64_t[2]){decoder->fill}, bytes);
    } else if (is_subsampled(page)) {
        expand_chroma(page, from, y, pixels, to);
    } else if (page->bits != 8 * bytes) {
        for (size_t i = 0; i < count; i++)
            memcpy(to + i * stride, &(uint64_t){odd_sample(page, from, i, big_endian)}, bytes);
    } else if (page->is_planar) {
        for (size_t i = 0; i < count; i++)
            memcpy(to + i * stride, from + i * bytes, bytes);
    } else {
        memcpy(to, from, count * bytes);
    }
}

bool tiff_decoder_step(struct tiff_decoder *decoder, struct tiff_file *file)
{
    const struct tiff_page *page = &decoder->page;
    uint32_t rows = page->height - decoder->row < page->chunk_height ? page->height - decoder->row
                                                                     : page->chunk_height;
    uint64_t across = divide_up(page->width, page->chunk_width),
             down = divide_up(page->height, page->chunk_height);
    size_t pixel_bytes = (size_t)page->cells * page->type.bytes;
    bool big_endian = libtiff.TIFFIsBigEndian(file->tiff), is_absent;
    for (uint64_t plane = 0; plane < (page->is_planar ? page->samples : 1); plane++)
        for (uint64_t x = 0; x < page->width; x += page->chunk_width) {
            uint64_t index =
                (plane * down + decoder->row / page->chunk_height) * across + x / page->chunk_width;
            uint32_t pixels = page->width - x < page->chunk_width ? (uint32_t)(page->width - x)
                                                                  : page->chunk_width;
            if (!read_chunk(decoder, file, (uint32_t)index, rows, &is_absent))
                return false;
            uint8_t *corner =
                decoder->rows.data + x * pixel_bytes + plane * pixel_bytes / page->samples;
            for (uint32_t y = 0; y < rows; y++)
                place_row(decoder, big_endian, is_absent, y, pixels,
                          corner + pixel_bytes * page->width * y);
        }
    decoder->row += rows;
    decoder->rows.bytes = pixel_bytes * page->width * rows;
    return true;
}

/* One page of a TIFF: how its samples are laid out, and decoding them into cells. */
#ifndef TOOLS_FORMATS_TIFF_PAGE_H
#define TOOLS_FORMATS_TIFF_PAGE_H

#include "../common/band.h"
#include "tiff_file.h"

/* A chunk is a strip or a tile. */
struct tiff_page {
    uint32_t width, height;
    uint16_t samples, bits, sample_format, photometric, compression;
    bool is_planar, is_tiled;
    uint32_t chunk_width, chunk_height;
    uint16_t subsampling[2]; /* of chroma that reaches us subsampled; otherwise 1 */
    sruar_type type;         /* kind 0: not supported */
    uint32_t cells;          /* to a pixel: the samples, twice over for complex integers */
};

/* Describes the current directory. */
bool tiff_page_describe(struct tiff_file *file, struct tiff_page *page);

/* Whether all the current directory's chunks lie within the file. */
bool tiff_page_is_whole(struct tiff_file *file, const struct tiff_page *page);

/* All zero to begin with. */
struct tiff_decoder {
    struct tiff_page page;
    uint32_t row;     /* the next to decode */
    uint64_t fill;    /* the bits of a cell in a chunk that a sparse file leaves out */
    struct band rows; /* the cells of one row of chunks */
    struct band chunk;
};

/* Starts on the current directory. */
bool tiff_decoder_start(struct tiff_decoder *decoder, struct tiff_file *file);
/* Decodes the next row of chunks. */
bool tiff_decoder_step(struct tiff_decoder *decoder, struct tiff_file *file);
void tiff_decoder_free(struct tiff_decoder *decoder);

#endif

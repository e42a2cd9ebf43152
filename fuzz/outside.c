/* The parsers of outside formats that are our own: the search for plain arrays, FITS cards, classic
 * netCDF's header, and all of PNM, MRC and NIfTI. */
#include <stdio.h>

#include "formats/fits/fits_format.h"
#include "formats/netcdf/classic.h"
#include "fuzz.h"

enum { RUN_CELLS = 1000, MOST_CELL_BYTES = 16 };

static bool read_file(void *file, void *data, size_t bytes, size_t *got)
{
    *got = fread(data, 1, bytes, file);
    return true;
}

static bool read_array(struct stream *stream, size_t file_bytes)
{
    struct format_input *input = format_open(stream, NULL, NULL, NULL);
    uint8_t cells[RUN_CELLS * MOST_CELL_BYTES], sha256[SRUAR_SHA256_BYTES];
    uint64_t count = 0;
    bool going = input && format_count_cells(&input->array, &count);
    for (uint64_t done = 0; going && done < count; done += RUN_CELLS)
        going = format_read(input, cells, count - done < RUN_CELLS ? count - done : RUN_CELLS);
    going = going && format_finish(input, sha256);
    require(!going || count <= 8 * file_bytes); /* no cell is made up */
    format_close(input);
    return going;
}

static void read_if_ours(const uint8_t *data, size_t bytes)
{
    struct format_error error = {0};
    FILE *file = fmemopen((void *)data, bytes, "r");
    struct stream *stream = stream_open_function(read_file, file, &error);
    require(file && stream);
    const struct format *format = format_recognise(stream);
    if (format == &format_pnm || format == &format_mrc || format == &format_nifti)
        require(read_array(stream, bytes) || *error.message);
    stream_close(stream);
    fclose(file);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct format_probe probe = {.head = data, .head_bytes = bytes, .bytes = bytes};
    struct format_plain plain;
    if (format_find_plain(&probe, &plain))
        require(plain.type.bytes && plain.rank <= SRUAR_MAX_AXES && plain.offset < bytes);
    struct format_error error = {0};
    if (netcdf_is_classic(data, bytes))
        require(netcdf_check_classic(&probe, &error) || *error.message);
    if (format_fits.recognise(data, bytes)) {
        struct format_array array = {.type = {SRUAR_INT, 2, ""}};
        fits_cards_to_attributes((const char *)data, bytes / FITS_CARD_BYTES, "", &array);
        require(!array.metadata.failed);
        metadata_free(&array.metadata);
    }
    if (bytes)
        read_if_ours(data, bytes);
    return 0;
}

/* .npy files, from the header to the last cell. */
#include <string.h>

#include "formats/npy_header.h"
#include "fuzz.h"

enum { RUN_BYTES = 1 << 16 };

struct source {
    const uint8_t *next;
    size_t left;
};

static bool read_source(void *context, void *data, size_t bytes, size_t *got)
{
    struct source *source = context;
    *got = bytes < source->left ? bytes : source->left;
    memcpy(data, source->next, *got);
    source->next += *got;
    source->left -= *got;
    return true;
}

/* A header that we write for the same array must say the same. */
static void rewrite_header(const struct format_array *array)
{
    char header[NPY_WRITTEN_BYTES];
    size_t bytes = npy_header_write(&array->type, array->rank, array->shape, header);
    struct format_array again = {0};
    struct format_error error = {0};
    bool big_endian;
    size_t header_bytes;
    require(npy_header_read((uint8_t *)header, bytes, &again, &big_endian, &header_bytes, &error));
    require(header_bytes == bytes && again.rank == array->rank);
    require(again.type.kind == array->type.kind && again.type.bytes == array->type.bytes);
    require(memcmp(again.shape, array->shape, array->rank * sizeof *again.shape) == 0);
}

static bool read_cells(struct format_input *input, size_t file_bytes)
{
    static uint8_t cells[RUN_BYTES];
    size_t cell_bytes = input->array.type.bytes;
    uint64_t count = 0;
    require(cell_bytes > 0 && cell_bytes <= RUN_BYTES && format_count_cells(&input->array, &count));
    for (uint64_t left = count; left > 0;) {
        size_t run = left < RUN_BYTES / cell_bytes ? left : RUN_BYTES / cell_bytes;
        if (!format_read(input, cells, run))
            return false;
        left -= run;
    }
    require(count * cell_bytes < file_bytes);
    uint8_t sha256[SRUAR_SHA256_BYTES];
    return format_finish(input, sha256);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct source source = {data, bytes};
    struct format_error error = {0};
    struct stream *stream = stream_open_function(read_source, &source, &error);
    require(stream);
    struct format_input *input = format_open(stream, &format_npy, NULL, NULL);
    if (input)
        rewrite_header(&input->array);
    require((input && read_cells(input, bytes)) || *error.message);
    format_close(input);
    stream_close(stream);
    return 0;
}

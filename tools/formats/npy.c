/* NumPy's .npy files, in and out: a header, then raw cells. */
#include <string.h>

#include "npy_header.h"
#include "raw.h"

static bool open_npy(struct format_input *input, const char *pick)
{
    (void)pick;
    const uint8_t *head;
    size_t bytes, header_bytes;
    bool big_endian;
    struct format_array *array = &input->array;
    if (!raw_begin(input) || !stream_peek(input->stream, STREAM_PEEK_BYTES, &head, &bytes) ||
        !npy_header_read(head, bytes, array, &big_endian, &header_bytes, input->error))
        return false;
    char ours[NPY_WRITTEN_BYTES];
    input->is_as_extracted =
        npy_header_write(&array->type, array->rank, array->shape, ours) == header_bytes &&
        memcmp(head, ours, header_bytes) == 0;
    return stream_skip(input->stream, header_bytes) && raw_found_cells(input, big_endian);
}

static bool find_plain(const struct format_probe *file, struct format_plain *plain)
{
    struct format_array array = {0};
    struct format_error ignored = {0};
    size_t header_bytes;
    if (!npy_header_read(file->head, file->head_bytes, &array, &plain->big_endian, &header_bytes,
                         &ignored))
        return false;
    plain->offset = header_bytes;
    plain->type = array.type;
    plain->rank = array.rank;
    for (unsigned axis = 0; axis < array.rank; axis++)
        plain->shape[axis] = array.shape[array.fortran_order ? array.rank - 1 - axis : axis];
    return true;
}

static bool create_npy(struct format_output *output)
{
    const struct format_array *array = &output->array;
    char header[NPY_WRITTEN_BYTES];
    return format_put(output, header,
                      npy_header_write(&array->type, array->rank, array->shape, header));
}

const struct format format_npy = {
    .name = "npy",
    .title = "a .npy file",
    .endings = "npy",
    .recognise = npy_recognise,
    .find_plain = find_plain,
    .open = open_npy,
    .read = raw_read,
    .finish = raw_finish,
    .close = raw_close,
    .create = create_npy,
    .write = raw_write,
};

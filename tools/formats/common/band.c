/* Between runs of any length and the rows or strips that a library works in. */
#include "band.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

bool band_allocate(struct band *band, uint64_t rows, uint64_t row_bytes, struct format_error *error)
{
    size_t bytes;
    if (__builtin_mul_overflow(rows, row_bytes, &bytes) || bytes > (size_t)1 << 39 ||
        !(band->data = calloc(1, bytes + 1)))
        return format_fail(error, "the image is too large for memory, or its header is corrupt");
    band->bytes = bytes;
    band->done = 0;
    return true;
}

bool band_read(struct band *band, struct format_input *input, void *cells, size_t count,
               bool (*fill)(struct format_input *input))
{
    uint8_t *to = cells;
    for (size_t left = count * input->array.type.bytes; left;) {
        if (band->done == 0 && !fill(input))
            return false;
        size_t part = band->bytes - band->done < left ? band->bytes - band->done : left;
        memcpy(to, band->data + band->done, part);
        to += part;
        left -= part;
        band->done = (band->done + part) % band->bytes;
    }
    return true;
}

bool band_write(struct band *band, struct format_output *output, const void *cells, size_t count,
                bool (*flush)(struct format_output *output))
{
    const uint8_t *from = cells;
    for (size_t left = count * output->array.type.bytes; left;) {
        size_t part = band->bytes - band->done < left ? band->bytes - band->done : left;
        memcpy(band->data + band->done, from, part);
        from += part;
        left -= part;
        band->done = (band->done + part) % band->bytes;
        if (band->done == 0 && !flush(output))
            return false;
    }
    return true;
}

uint64_t band_box(const struct format_array *array, uint64_t position, uint64_t count,
                  uint64_t *start, uint64_t *sides)
{
    uint64_t cells = 1;
    bool whole = true; /* the box spans all faster axes, so it may extend along this one */
    for (unsigned axis = array->rank; axis--;) {
        uint64_t side = array->shape[axis];
        start[axis] = position % side;
        position /= side;
        uint64_t room = side - start[axis], wanted = count / cells;
        sides[axis] = !whole ? 1 : wanted < room ? wanted : room;
        whole = whole && sides[axis] == side;
        cells *= sides[axis];
    }
    return cells;
}

size_t band_cache_bytes(const struct format_array *array, const uint64_t *chunk)
{
    const double most = 96 << 20;
    double bytes = array->type.bytes, chunk_bytes = bytes;
    bool is_deep = false; /* a slower axis comes back to the same chunks */
    for (unsigned axis = 0; axis < array->rank; axis++) {
        bytes *= (double)(is_deep ? array->shape[axis] + chunk[axis] : chunk[axis]);
        chunk_bytes *= (double)chunk[axis];
        is_deep |= chunk[axis] > 1;
    }
    /* A chunk is in memory while it is decoded anyway. */
    return (size_t)fmin(fmax(fmin(bytes, most), chunk_bytes), 0x1p40);
}

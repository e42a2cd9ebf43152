/* Counting cells and changing their byte order. */
#include "format.h"

#include <string.h>

bool format_count_cells(const struct format_array *array, uint64_t *cells)
{
    /* Empty axes count as one here, so that no partial product can overflow either. */
    uint64_t bytes = array->type.bytes ? array->type.bytes : 1;
    *cells = 1;
    for (unsigned axis = 0; axis < array->rank; axis++) {
        uint64_t side = array->shape[axis];
        if (__builtin_mul_overflow(bytes, side ? side : 1, &bytes) || bytes > INT64_MAX)
            return false;
        *cells *= side;
    }
    return true;
}

static inline void swap_units(uint8_t *data, size_t count, size_t width)
{
    for (size_t i = 0; i < count; i++, data += width) {
        uint64_t unit = 0;
        memcpy(&unit, data, width);
        unit = width == 2   ? __builtin_bswap16((uint16_t)unit)
               : width == 4 ? __builtin_bswap32((uint32_t)unit)
                            : __builtin_bswap64(unit);
        memcpy(data, &unit, width);
    }
}

void format_swap(const sruar_type *type, void *cells, size_t count)
{
    size_t bytes = count * type->bytes;
    size_t width = type->kind == SRUAR_BYTES     ? 1
                   : type->kind == SRUAR_UNICODE ? 4
                   : type->kind == SRUAR_COMPLEX ? type->bytes / 2
                                                 : type->bytes;
    if (width == 2)
        swap_units(cells, bytes / 2, 2);
    else if (width == 4)
        swap_units(cells, bytes / 4, 4);
    else if (width == 8)
        swap_units(cells, bytes / 8, 8);
}

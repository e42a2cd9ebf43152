/* The length that a classic netCDF file must have, from its header. */
#include "classic.h"

#include <stdlib.h>
#include <string.h>

#include "../common/bits.h"

enum { DIMENSIONS = 10, VARIABLES = 11, ATTRIBUTES = 12 }; /* the tags of the header's lists */

struct header {
    const struct format_probe *file;
    uint64_t position;
    bool failed;
    size_t count_bytes, offset_bytes;
    uint64_t *sides; /* 0 is the record dimension */
    uint64_t dimension_count;
    uint64_t fixed_end, first_record_end, record_bytes, record_variables, last_record_part;
};

bool netcdf_is_classic(const uint8_t *head, size_t bytes)
{
    return bytes >= 4 && memcmp(head, "CDF", 3) == 0 &&
           (head[3] == 1 || head[3] == 2 || head[3] == 5);
}

static uint64_t take(struct header *header, size_t bytes)
{
    uint8_t data[8];
    header->failed =
        header->failed || !format_probe_read(header->file, header->position, data, bytes);
    header->position += bytes;
    return header->failed ? 0 : bits_load(data, bytes, true);
}

/* These two stop at a size that no file has. */
static uint64_t times(uint64_t a, uint64_t b)
{
    return __builtin_mul_overflow(a, b, &a) || a > INT64_MAX ? INT64_MAX : a;
}

static uint64_t plus(uint64_t a, uint64_t b)
{
    return __builtin_add_overflow(a, b, &a) || a > INT64_MAX ? INT64_MAX : a;
}

static uint64_t padded(uint64_t bytes)
{
    return plus(bytes, 3) / 4 * 4;
}

static void skip_values(struct header *header, uint64_t value_bytes)
{
    uint64_t bytes = padded(times(take(header, header->count_bytes), value_bytes));
    header->position = plus(header->position, bytes);
}

static uint64_t take_type_bytes(struct header *header)
{
    static const uint8_t sizes[] = {0, 1, 1, 2, 4, 4, 8, 1, 2, 4, 8, 8};
    uint64_t type = take(header, 4);
    header->failed |= type == 0 || type >= sizeof sizes;
    return header->failed ? 0 : sizes[type];
}

static uint64_t take_list(struct header *header, uint64_t wanted)
{
    uint64_t tag = take(header, 4), count = take(header, header->count_bytes);
    header->failed |= (tag != wanted && (tag || count)) || count > header->file->bytes / 8;
    return header->failed ? 0 : count;
}

static void skip_attributes(struct header *header)
{
    for (uint64_t left = take_list(header, ATTRIBUTES); left && !header->failed; left--) {
        skip_values(header, 1);
        skip_values(header, take_type_bytes(header));
    }
}

static void take_variable(struct header *header)
{
    uint64_t cells = 1;
    bool has_records = false;
    skip_values(header, 1);
    for (uint64_t left = take(header, header->count_bytes); left && !header->failed; left--) {
        uint64_t dimension = take(header, header->count_bytes);
        header->failed |= dimension >= header->dimension_count;
        uint64_t side = header->failed ? 1 : header->sides[dimension];
        has_records |= side == 0;
        cells = times(cells, side ? side : 1);
    }
    skip_attributes(header);
    uint64_t bytes = times(cells, take_type_bytes(header));
    take(header, header->count_bytes); /* the same size, but it wraps at 4 GiB */
    uint64_t end = plus(take(header, header->offset_bytes), bytes);
    uint64_t *furthest = has_records ? &header->first_record_end : &header->fixed_end;
    *furthest = end > *furthest ? end : *furthest;
    if (has_records) {
        header->record_bytes = plus(header->record_bytes, padded(bytes));
        header->last_record_part = bytes;
        header->record_variables++;
    }
}

bool netcdf_check_classic(const struct format_probe *file, struct format_error *error)
{
    struct header header = {.file = file};
    uint64_t version = take(&header, 4) & 0xff;
    header.count_bytes = version == 5 ? 8 : 4;
    header.offset_bytes = version == 1 ? 4 : 8;
    uint64_t records = take(&header, header.count_bytes);
    header.dimension_count = take_list(&header, DIMENSIONS);
    if (!(header.sides = calloc(header.dimension_count + 1, sizeof *header.sides)))
        return format_no_memory(error);
    for (uint64_t i = 0; i < header.dimension_count && !header.failed; i++) {
        skip_values(&header, 1);
        header.sides[i] = take(&header, header.count_bytes);
    }
    skip_attributes(&header);
    for (uint64_t left = take_list(&header, VARIABLES); left && !header.failed; left--)
        take_variable(&header);
    free(header.sides);
    if (header.failed)
        return format_fail(error, "the netCDF header is cut off or corrupt; get a whole copy");
    /* The records of a lone variable are not padded. */
    uint64_t stride = header.record_variables == 1 ? header.last_record_part : header.record_bytes;
    uint64_t records_end = records ? plus(header.first_record_end, times(records - 1, stride)) : 0;
    return (header.fixed_end <= file->bytes && records_end <= file->bytes) || format_cut_off(error);
}

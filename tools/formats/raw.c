/* Headerless cells, in and out. */
#include "raw.h"

#include <errno.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

struct raw {
    struct raw_place place;
    struct stat opened;
};

bool raw_parse_type(const char *name, sruar_type *type, bool *big_endian)
{
    *big_endian = name[0] == '>';
    return sruar_type_parse(name + (name[0] && strchr("<>|=", name[0])), type) == SRUAR_OK &&
           type->kind != SRUAR_TEXT;
}

struct raw_place *raw_place(const struct format_input *input)
{
    return input->format->read == raw_read ? &((struct raw *)input->state)->place : NULL;
}

bool raw_begin(struct format_input *input)
{
    struct raw *raw = input->state = malloc(sizeof *raw);
    if (!raw)
        return format_no_memory(input->error);
    *raw = (struct raw){.place.fd = -1};
    uint64_t bytes;
    struct stream_file file;
    /* Anything else, stream_to_file would copy. */
    if (!stream_path(input->stream) || !stream_remaining(input->stream, &bytes))
        return true;
    if (!stream_to_file(input->stream, &file))
        return false;
    if (fstat(file.fd, &raw->opened) == 0 && (uint64_t)raw->opened.st_size == bytes)
        raw->place.fd = file.fd;
    return true;
}

static bool fail_too_long(struct format_input *input)
{
    if (input->format == &format_raw)
        return format_fail(input->error, "longer than --shape and --dtype say; check them");
    return format_fail(input->error, "more bytes follow the array; give one array a file");
}

bool raw_found_cells(struct format_input *input, bool big_endian)
{
    struct raw *raw = input->state;
    raw->place.big_endian = big_endian;
    uint64_t cells, left;
    /* format_open refuses a shape that cannot be counted. */
    if (!format_count_cells(&input->array, &cells) || !stream_remaining(input->stream, &left))
        return true;
    raw->place.offset = (uint64_t)raw->opened.st_size - left;
    uint64_t needed = cells * input->array.type.bytes;
    if (left < needed)
        return format_fail(
            input->error, "cut off after %" PRIu64 " of its cells' %" PRIu64 " bytes; %s", left,
            needed,
            input->format == &format_raw ? "check --shape and --dtype" : "get a whole copy");
    return left == needed || fail_too_long(input);
}

bool raw_read(struct format_input *input, void *cells, size_t count)
{
    if (!stream_read(input->stream, cells, count * input->array.type.bytes))
        return false;
    if (raw_place(input)->big_endian)
        format_swap(&input->array.type, cells, count);
    return true;
}

bool raw_read_at(const struct raw_place *place, const sruar_type *type, uint64_t first, void *cells,
                 size_t count, struct format_error *error)
{
    uint64_t offset = place->offset + first * type->bytes;
    for (size_t done = 0, bytes = count * type->bytes; done < bytes;) {
        ssize_t got = pread(place->fd, (char *)cells + done, bytes - done, (off_t)(offset + done));
        if (got < 0)
            return format_fail(error, "cannot read: %s", strerror(errno));
        if (got == 0)
            return format_cut_off(error);
        done += (size_t)got;
    }
    if (place->big_endian)
        format_swap(type, cells, count);
    return true;
}

bool raw_pass_over(struct format_input *input, uint64_t count)
{
    return stream_skip(input->stream, count * input->array.type.bytes);
}

bool raw_finish(struct format_input *input)
{
    const struct raw *raw = input->state;
    const uint8_t *next;
    size_t got;
    if (!stream_peek(input->stream, 1, &next, &got))
        return false;
    if (got)
        return fail_too_long(input);
    /* The cells and the hash may come from two readings, which must have seen the same bytes. */
    struct stat now;
    if (raw->place.fd >= 0 && fstat(raw->place.fd, &now) == 0 &&
        (now.st_mtim.tv_sec != raw->opened.st_mtim.tv_sec ||
         now.st_mtim.tv_nsec != raw->opened.st_mtim.tv_nsec))
        return format_fail(input->error, "it changed while it was read; wait until it is whole");
    return true;
}

void raw_close(struct format_input *input)
{
    free(input->state);
}

bool raw_write(struct format_output *output, const void *cells, size_t count)
{
    return format_put(output, cells, count * output->array.type.bytes);
}

static bool measure_side(struct format_input *input, uint64_t *side)
{
    uint64_t left, slice_cells;
    if (!stream_remaining(input->stream, &left))
        return format_fail(input->error, "-1 in --shape needs a plain file with data in it; give "
                                         "every side");
    *side = 1;
    if (!format_count_cells(&input->array, &slice_cells) || slice_cells == 0 ||
        left % (slice_cells * input->array.type.bytes) != 0)
        return format_fail(input->error,
                           "its %" PRIu64 " bytes fit no side in place of -1; check "
                           "--shape and --dtype",
                           left);
    *side = left / (slice_cells * input->array.type.bytes);
    return true;
}

static bool open_raw(struct format_input *input, const char *pick)
{
    (void)pick;
    for (unsigned axis = 0; axis < input->array.rank; axis++) {
        uint64_t *side = &input->array.shape[axis];
        if (*side == RAW_ANY_SIDE && !measure_side(input, side))
            return false;
    }
    return raw_begin(input) && raw_found_cells(input, false);
}

static bool create_raw(struct format_output *output)
{
    (void)output;
    return true;
}

const struct format format_raw = {
    .name = "raw",
    .title = "raw data",
    .endings = "raw bin dat",
    .open = open_raw,
    .read = raw_read,
    .finish = raw_finish,
    .close = raw_close,
    .create = create_raw,
    .write = raw_write,
};

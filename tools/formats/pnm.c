/* Reading Netpbm's formats: PBM, PGM and PPM, plain or raw, and PAM. */
#include <stdlib.h>
#include <string.h>

#include "common/band.h"
#include "common/bits.h"
#include "common/image.h"

#define MOST_COMMENT_BYTES 4096
#define MOST_ROW_CELLS ((uint64_t)1 << 26)

struct header {
    int kind; /* the digit after P */
    uint64_t width, height, samples, most;
    size_t bytes;
    char tuple_type[64];
    char comment[MOST_COMMENT_BYTES];
};

struct reader {
    struct header header;
    struct band row;
    struct band packed;
};

struct scanner {
    const uint8_t *next, *end;
    struct header *header;
};

static bool is_space(int c)
{
    return c == ' ' || (c >= '\t' && c <= '\r');
}

static bool is_digit(int c)
{
    return c >= '0' && c <= '9';
}

static bool is_bitmap(const struct header *header)
{
    return header->kind == 1 || header->kind == 4;
}

/* Adds the rest of the line to `text`, as far as there is room, and stops before its end. */
static void take_line(struct scanner *in, char *text, size_t room)
{
    size_t used = strlen(text);
    while (in->next < in->end && *in->next == ' ')
        in->next++;
    if (used && used + 1 < room)
        text[used++] = '\n';
    for (; in->next < in->end && *in->next != '\n' && *in->next != '\r'; in->next++)
        if (used + 1 < room)
            text[used++] = (char)*in->next;
    text[used] = 0;
}

static void take_comment(struct scanner *in)
{
    if (in->next < in->end && *in->next == '#') {
        in->next++;
        take_line(in, in->header->comment, sizeof in->header->comment);
    }
}

static void skip_blanks(struct scanner *in)
{
    for (take_comment(in); in->next < in->end && is_space(*in->next); take_comment(in))
        in->next++;
}

static bool take_number(struct scanner *in, uint64_t *value)
{
    skip_blanks(in);
    for (*value = 0; in->next < in->end && is_digit(*in->next) && *value <= INT32_MAX; in->next++)
        *value = *value * 10 + (*in->next - '0');
    return *value >= 1 && *value <= INT32_MAX;
}

static bool take_word(struct scanner *in, const char *word)
{
    size_t length = strlen(word);
    bool found = (size_t)(in->end - in->next) >= length && memcmp(in->next, word, length) == 0;
    in->next += found ? length : 0;
    return found;
}

static bool take_pam_fields(struct scanner *in)
{
    struct header *header = in->header;
    for (skip_blanks(in); !take_word(in, "ENDHDR"); skip_blanks(in)) {
        uint64_t *field = take_word(in, "WIDTH")    ? &header->width
                          : take_word(in, "HEIGHT") ? &header->height
                          : take_word(in, "DEPTH")  ? &header->samples
                          : take_word(in, "MAXVAL") ? &header->most
                                                    : NULL;
        if (field ? !take_number(in, field) : !take_word(in, "TUPLTYPE"))
            return false;
        if (!field)
            take_line(in, header->tuple_type, sizeof header->tuple_type);
    }
    return header->width && header->height;
}

static bool parse_header(const uint8_t *head, size_t bytes, struct header *header)
{
    *header = (struct header){.kind = head[1] - '0', .most = 1};
    header->samples = header->kind == 3 || header->kind == 6 ? 3 : 1;
    struct scanner in = {head + 2, head + bytes, header};
    if (header->kind == 7
            ? !take_pam_fields(&in)
            : !take_number(&in, &header->width) || !take_number(&in, &header->height) ||
                  (!is_bitmap(header) && !take_number(&in, &header->most)))
        return false;
    take_comment(&in);
    header->bytes = (size_t)(in.next - head) + 1;
    return in.next < in.end && is_space(*in.next) && header->most <= UINT16_MAX &&
           header->width * header->samples <= MOST_ROW_CELLS;
}

static bool recognise(const uint8_t *head, size_t bytes)
{
    return bytes >= 3 && head[0] == 'P' && head[1] >= '1' && head[1] <= '7' &&
           (is_space(head[2]) || head[2] == '#');
}

static sruar_type cell_type(const struct header *header)
{
    return (sruar_type){is_bitmap(header) ? SRUAR_BOOL : SRUAR_UINT,
                        header->most > UINT8_MAX ? 2 : 1, ""};
}

static bool find_plain(const struct format_probe *file, struct format_plain *plain)
{
    struct header header;
    if (!parse_header(file->head, file->head_bytes, &header) || header.kind < 4)
        return false;
    *plain = (struct format_plain){header.bytes,
                                   cell_type(&header),
                                   true,
                                   header.samples > 1 ? 3 : 2,
                                   {header.height, header.width, header.samples}};
    if (is_bitmap(&header)) { /* eight pixels to a cell */
        plain->type.kind = SRUAR_UINT;
        plain->shape[1] = (header.width + 7) / 8;
    }
    return true;
}

static bool open_input(struct format_input *input, const char *pick)
{
    (void)pick;
    struct reader *reader = input->state;
    struct header *header = &reader->header;
    struct format_array *array = &input->array;
    const uint8_t *head;
    size_t bytes;
    if (!stream_peek(input->stream, STREAM_PEEK_BYTES, &head, &bytes))
        return false;
    if (!recognise(head, bytes) || !parse_header(head, bytes, header))
        return format_fail(input->error, "the PNM header is cut off or corrupt");
    array->type = cell_type(header);
    image_add_plane(array, NULL, header->height, header->width, header->samples);
    if (is_bitmap(header))
        metadata_set_text(&array->metadata, "photometric", "min-is-white");
    else if (header->most != UINT8_MAX && header->most != UINT16_MAX)
        metadata_set_integer(&array->metadata, "sample_max", (int64_t)header->most);
    if (header->comment[0])
        metadata_set_text(&array->metadata, "comment", header->comment);
    if (header->tuple_type[0])
        metadata_set_text(&array->metadata, "pnm_tuple_type", header->tuple_type);
    return stream_skip(input->stream, header->bytes) &&
           band_allocate(&reader->row, header->width, header->samples * array->type.bytes,
                         input->error) &&
           band_allocate(&reader->packed, 1, (header->width + 7) / 8, input->error);
}

/* The next byte that is no space or comment, or -1 at the end; it stays unread. */
static bool peek_token(struct stream *stream, int *c)
{
    for (bool in_comment = false;;) {
        const uint8_t *data;
        size_t got;
        if (!stream_peek(stream, 1, &data, &got))
            return false;
        *c = got ? *data : -1;
        in_comment = *c == '#' || (in_comment && *c != '\n' && *c != '\r');
        if (!got || (!in_comment && !is_space(*c)))
            return true;
        if (!stream_skip(stream, 1))
            return false;
    }
}

static bool read_decimal(struct format_input *input, const struct header *header, uint64_t *value)
{
    const uint8_t *data;
    size_t got, used = 0;
    int c;
    if (!peek_token(input->stream, &c) || !stream_peek(input->stream, 32, &data, &got))
        return false;
    size_t most_digits = is_bitmap(header) ? 1 : 18;
    for (*value = 0; used < got && used < most_digits && is_digit(data[used]); used++)
        *value = *value * 10 + (data[used] - '0');
    /* The format wants a space after the last number too; without it, digits may be missing. */
    if (!got || (used == got && !is_bitmap(header) && *value && *value * 10 <= header->most))
        return format_cut_off(input->error);
    if (!used || (!is_bitmap(header) && used < got && is_digit(data[used])))
        return format_fail(input->error, "the PNM is corrupt: a cell is not a number");
    return stream_skip(input->stream, used);
}

static bool read_row(struct format_input *input)
{
    struct reader *reader = input->state;
    const struct header *header = &reader->header;
    size_t width = input->array.type.bytes, count = reader->row.bytes / width;
    uint8_t *row = reader->row.data;
    if (header->kind == 4 && !stream_read(input->stream, reader->packed.data, reader->packed.bytes))
        return false;
    if (header->kind > 4 && !format_read_plain(input, input->stream, true, row, count))
        return false;
    if (header->kind > 4 && (header->most == UINT8_MAX || header->most == UINT16_MAX))
        return true;
    for (size_t i = 0; i < count; i++) {
        uint64_t value = header->kind == 4 ? bits_sample(reader->packed.data, i, 1)
                                           : bits_load(row + i * width, width, false);
        if (header->kind < 4 && !read_decimal(input, header, &value))
            return false;
        if (value > header->most)
            return format_fail(input->error, "the PNM is corrupt: a cell is above its maximum");
        memcpy(row + i * width, &value, width);
    }
    return true;
}

static bool read_cells(struct format_input *input, void *cells, size_t count)
{
    struct reader *reader = input->state;
    return band_read(&reader->row, input, cells, count, read_row);
}

static bool finish(struct format_input *input)
{
    int c;
    if (!peek_token(input->stream, &c))
        return false;
    return c < 0 || format_fail(input->error, "more follows the PNM image; if it is several "
                                              "images, split them with pamsplit and use --stack");
}

static void close_input(struct format_input *input)
{
    struct reader *reader = input->state;
    free(reader->row.data);
    free(reader->packed.data);
}

const struct format format_pnm = {
    .name = "pnm",
    .title = "PNM",
    .endings = "pnm pbm pgm ppm pam",
    .recognise = recognise,
    .find_plain = find_plain,
    .reader_bytes = sizeof(struct reader),
    .open = open_input,
    .read = read_cells,
    .finish = finish,
    .close = close_input,
};

/* The life of an input: what every format's reader has in common. */
#include "format.h"

#include <stdlib.h>
#include <string.h>

#include "common/isolate.h"

/* What to say of a file that is in none of our formats. */
static const char *describe_unknown(const uint8_t *head, size_t bytes)
{
    static const char *const known[][2] = {
        {"\x89SRU\r\n", "is a sruar archive; the archive comes first, and then the inputs"},
        {"BZh", "is bzip2, which is not read; pipe it through bzcat, and give '-' as the input"},
        {"\xff\xd8\xff", "is JPEG, whose cells depend on the decoder; store it with 'sruar add'"},
        {"\x0e\x03\x13\x01",
         "is HDF4, which is not read; convert it, or store it with 'sruar add'"},
        {"GRIB", "is GRIB, which is not read; convert it, or store it with 'sruar add'"},
    };
    for (size_t i = 0; i < sizeof known / sizeof *known; i++)
        if (bytes >= strlen(known[i][0]) && memcmp(head, known[i][0], strlen(known[i][0])) == 0)
            return known[i][1];
    return bytes ? "not an array in a known format; for headerless data give --shape and --dtype, "
                   "and to store any file use 'sruar add'"
                 : "the input is empty";
}

static const struct format *detect(struct stream *stream)
{
    const uint8_t *head;
    size_t bytes;
    if (!stream_decompress(stream))
        return NULL;
    const struct format *format = format_recognise(stream);
    if (!format && stream_peek(stream, STREAM_PEEK_BYTES, &head, &bytes))
        format_report(stream_error(stream), "%s", describe_unknown(head, bytes));
    return format;
}

static bool start(struct format_input *input, const char *pick)
{
    const struct format *format = input->format;
    if (!format->open)
        return format_fail(input->error, "this sruar was built without %s", format->title);
    if (pick && !format->holds_several)
        return format_fail(input->error, "%s holds one array; leave out \":%s\"", format->title,
                           pick);
    if (format->load && !format->load(input->error))
        return false;
    if (format->is_isolated ? !isolate_open(input, pick) : !isolate_open_here(input, pick))
        return false;
    stream_unlink(input->stream);
    uint64_t cells;
    if (!format_count_cells(&input->array, &cells))
        return format_fail(input->error, "the shape is too large to be true");
    return !input->array.metadata.failed || format_no_memory(input->error);
}

struct format_input *format_open(struct stream *stream, const struct format *format,
                                 const char *pick, const struct format_array *given)
{
    if (!format && !(format = detect(stream)))
        return NULL;
    struct format_input *input = malloc(sizeof *input);
    if (!input) {
        (void)format_no_memory(stream_error(stream));
        return NULL;
    }
    *input =
        (struct format_input){.format = format, .stream = stream, .error = stream_error(stream)};
    if (given) {
        input->array = *given;
        input->array.metadata = (struct metadata){0};
    }
    if (start(input, pick))
        return input;
    format_close(input);
    return NULL;
}

bool format_read(struct format_input *input, void *cells, size_t count)
{
    return count == 0 || input->format->read(input, cells, count);
}

bool format_read_plain(struct format_input *input, struct stream *stream, bool big_endian,
                       void *cells, size_t count)
{
    if (!stream_read(stream, cells, count * input->array.type.bytes))
        return false;
    if (big_endian)
        format_swap(&input->array.type, cells, count);
    return true;
}

bool format_finish(struct format_input *input, uint8_t sha256[SRUAR_SHA256_BYTES])
{
    return (!input->format->finish || input->format->finish(input)) &&
           stream_finish(input->stream, sha256);
}

void format_close(struct format_input *input)
{
    if (!input)
        return;
    const struct format *format = input->format;
    if (format->close && (input->state || !format->reader_bytes))
        format->close(input);
    if (format->reader_bytes)
        free(input->state);
    metadata_free(&input->array.metadata);
    free(input->path);
    free(input);
}

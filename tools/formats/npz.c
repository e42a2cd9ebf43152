/* Reading NumPy's .npz: a zip of .npy files. One pass lists them, and a second reads one. */
#include <stdlib.h>
#include <string.h>

#include "common/bits.h"
#include "common/choice.h"
#include "unpack.h"

#define ENDING ".npy"
#define ENDING_BYTES (sizeof ENDING - 1)

struct reader {
    struct stream *zip;
    struct unpack *unpack;
    struct stream *member;
    struct format_input *npy;
};

static bool recognise(const uint8_t *head, size_t bytes)
{
    enum { NAME_LENGTH = 26, NAME = 30 }; /* in a zip's first local header */
    if (bytes < NAME || memcmp(head, "PK\3\4", 4) != 0)
        return false;
    size_t length = bits_load(head + NAME_LENGTH, 2, false);
    return length >= ENDING_BYTES && NAME + length <= bytes &&
           memcmp(head + NAME + length - ENDING_BYTES, ENDING, ENDING_BYTES) == 0;
}

static void close_member(struct reader *reader)
{
    format_close(reader->npy);
    stream_close(reader->member);
    reader->npy = NULL;
    reader->member = NULL;
}

static void close_input(struct format_input *input)
{
    struct reader *reader = input->state;
    close_member(reader);
    unpack_close(reader->unpack);
    stream_close(reader->zip);
    *reader = (struct reader){0};
}

static bool start_pass(struct format_input *input)
{
    struct reader *reader = input->state;
    struct stream_file file;
    close_input(input);
    return stream_to_file(input->stream, &file) &&
           (reader->zip = stream_open_path(file.path, input->error)) &&
           (reader->unpack = unpack_open(reader->zip));
}

static bool open_member(struct reader *reader, struct format_error *error)
{
    reader->member = stream_open_function(unpack_read, reader->unpack, error);
    return reader->member && (reader->npy = format_open(reader->member, &format_npy, NULL, NULL));
}

static bool add_member(struct format_input *input, struct choice *choice, const char *name,
                       int64_t index)
{
    struct reader *reader = input->state;
    size_t length = strlen(name);
    if (length < ENDING_BYTES || strcmp(name + length - ENDING_BYTES, ENDING) != 0)
        return true;
    /* A member of a type that we refuse is no reason to refuse the others. */
    struct format_error ignored = {0};
    bool is_readable = open_member(reader, &ignored);
    struct candidate *added = choice_add(choice, name, is_readable ? reader->npy->array.rank : 0,
                                         is_readable ? reader->npy->array.shape : NULL);
    close_member(reader);
    if (added) {
        added->path[strlen(added->path) - ENDING_BYTES] = 0;
        added->handle[0] = index;
        added->is_main |= !is_readable;
        if (!is_readable)
            memcpy(added->shape, "unreadable", sizeof "unreadable");
    }
    return !input->error->message[0];
}

static bool find_member(struct format_input *input, const char *pick, int64_t *index)
{
    struct reader *reader = input->state;
    struct choice choice = {0};
    const sruar_file_info *member;
    bool going = start_pass(input);
    for (int64_t i = 0; going && (going = unpack_next(reader->unpack, &member)) && member; i++)
        going = add_member(input, &choice, member->name, i);
    const struct candidate *found = going ? choice_pick(&choice, input, pick) : NULL;
    *index = found ? found->handle[0] : -1;
    choice_free(&choice);
    return *index >= 0;
}

static bool open_input(struct format_input *input, const char *pick)
{
    struct reader *reader = input->state;
    const sruar_file_info *member;
    int64_t index;
    if (!find_member(input, pick, &index) || !start_pass(input))
        return false;
    for (; index >= 0; index--)
        if (!unpack_next(reader->unpack, &member) || !member)
            return format_cut_off(input->error);
    if (!open_member(reader, input->error))
        return false;
    input->array = reader->npy->array;
    input->array.metadata = (struct metadata){0};
    return true;
}

static bool read_cells(struct format_input *input, void *cells, size_t count)
{
    return format_read(((struct reader *)input->state)->npy, cells, count);
}

static bool finish(struct format_input *input)
{
    uint8_t sha256[SRUAR_SHA256_BYTES];
    return format_finish(((struct reader *)input->state)->npy, sha256);
}

const struct format format_npz = {
    .name = "npz",
    .title = ".npz",
    .endings = "npz",
    .recognise = recognise,
    .reader_bytes = sizeof(struct reader),
    .holds_several = true,
    .open = open_input,
    .read = read_cells,
    .finish = finish,
    .close = close_input,
};

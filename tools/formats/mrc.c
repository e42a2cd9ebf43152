/* Reading MRC and CCP4 maps: MRC2014, and older files that lack its "MAP " mark. */
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/band.h"
#include "common/bits.h"
#include "common/image.h"

#define HEADER_BYTES 1024
#define LABEL_BYTES 80
#define MOST_LABELS 10
#define MOST_EXTENDED_BYTES ((int32_t)1 << 26)
#define IMOD_STAMP 1146047817

/* The header's 32-bit words. */
enum {
    NX = 0,
    NY = 1,
    NZ = 2,
    MODE = 3,
    START = 4,
    SAMPLING = 7,
    MZ = 9,
    CELL = 10,
    ANGLES = 13,
    AXIS_ORDER = 16,
    SPACE_GROUP = 22,
    EXTENDED_BYTES = 23,
    EXTENDED_TYPE = 26,
    IMOD_MARK = 38,
    IMOD_FLAGS = 39,
    ORIGIN = 49,
    MAP_MARK = 52,
    MACHINE = 53,
    LABEL_COUNT = 55,
    LABELS = 56
};

enum { MODE_FOUR_BITS = 101 };

struct header {
    int32_t words[LABELS];
    bool big_endian;
    sruar_type type;
    uint64_t samples;
};

struct reader {
    struct header header;
    struct band row; /* of four-bit cells */
};

static bool set_type(struct header *header)
{
    static const struct {
        int32_t mode;
        sruar_kind kind;
        uint32_t bytes, samples;
    } modes[] = {
        {0, SRUAR_INT, 1, 1},    {1, SRUAR_INT, 2, 1},     {2, SRUAR_FLOAT, 4, 1},
        {3, SRUAR_INT, 2, 2},    {4, SRUAR_COMPLEX, 8, 1}, {6, SRUAR_UINT, 2, 1},
        {12, SRUAR_FLOAT, 2, 1}, {16, SRUAR_UINT, 1, 3},   {MODE_FOUR_BITS, SRUAR_UINT, 1, 1},
    };
    const int32_t *words = header->words;
    for (size_t i = 0; i < sizeof modes / sizeof *modes; i++) {
        if (modes[i].mode != words[MODE])
            continue;
        header->type = (sruar_type){modes[i].kind, modes[i].bytes, ""};
        header->samples = modes[i].samples;
        /* IMOD's bytes are unsigned unless its first flag is set. */
        if (words[MODE] == 0 && words[IMOD_MARK] == IMOD_STAMP && !(words[IMOD_FLAGS] & 1))
            header->type.kind = SRUAR_UINT;
        return true;
    }
    return false;
}

static bool has_mark(const uint8_t *head, size_t bytes)
{
    return bytes >= sizeof(int32_t) * MACHINE &&
           memcmp(head + sizeof(int32_t) * MAP_MARK, "MAP", 3) == 0 &&
           (head[sizeof(int32_t) * MACHINE - 1] & ~' ') == 0;
}

static bool has_axis_order(const int32_t *order)
{
    unsigned seen = 0;
    for (unsigned i = 0; i < 3; i++)
        seen |= order[i] >= 1 && order[i] <= 3 ? 1U << order[i] : 0;
    return seen == 0xe;
}

static bool parse_as(const uint8_t *head, bool big_endian, struct header *header)
{
    int32_t *words = header->words;
    header->big_endian = big_endian;
    for (size_t i = 0; i < LABELS; i++)
        words[i] = (int32_t)bits_load(head + sizeof *words * i, sizeof *words, big_endian);
    const int32_t most = 1 << 24; /* a small side in the wrong byte order is above this */
    return set_type(header) && words[NX] > 0 && words[NY] > 0 && words[NZ] > 0 &&
           words[NX] < most && words[NY] < most && words[EXTENDED_BYTES] >= 0 &&
           (has_mark(head, HEADER_BYTES) || has_axis_order(words + AXIS_ORDER));
}

/* Many writers get the machine stamp wrong, so it only says which order to try first. */
static bool parse_header(const uint8_t *head, size_t bytes, struct header *header)
{
    if (bytes < HEADER_BYTES)
        return false;
    bool stamped_big = head[sizeof(int32_t) * MACHINE] == 0x11;
    return parse_as(head, stamped_big, header) || parse_as(head, !stamped_big, header);
}

static bool recognise(const uint8_t *head, size_t bytes)
{
    struct header header;
    return parse_header(head, bytes, &header) || (has_mark(head, bytes) && memchr(head, 0, 16));
}

static bool find_plain(const struct format_probe *file, struct format_plain *plain)
{
    struct header header;
    if (!parse_header(file->head, file->head_bytes, &header))
        return false;
    const int32_t *words = header.words;
    uint64_t width = (uint64_t)words[NX];
    *plain = (struct format_plain){HEADER_BYTES + (uint64_t)words[EXTENDED_BYTES],
                                   header.type,
                                   header.big_endian,
                                   header.samples > 1 ? 4 : 3,
                                   {(uint64_t)words[NZ], (uint64_t)words[NY],
                                    words[MODE] == MODE_FOUR_BITS ? (width + 1) / 2 : width,
                                    header.samples}};
    return true;
}

static void set_shape(struct format_array *array, const struct header *header)
{
    const int32_t *words = header->words;
    const char *leading[] = {"volume", "z"};
    bool is_stack = words[SPACE_GROUP] >= 401 && words[SPACE_GROUP] <= 630 && words[MZ] > 0 &&
                    words[NZ] % words[MZ] == 0;
    if (is_stack)
        array->shape[array->rank++] = (uint64_t)(words[NZ] / words[MZ]);
    if (words[SPACE_GROUP] != 0 || words[NZ] > 1)
        array->shape[array->rank++] = (uint64_t)words[is_stack ? MZ : NZ];
    array->type = header->type;
    image_add_plane(array, leading + !is_stack, (uint64_t)words[NY], (uint64_t)words[NX],
                    header->samples);
}

/* The place of each cell in ångströms, where the unit cell has right angles. */
static void set_affine(struct metadata *metadata, const int32_t *words)
{
    float cell[6], origin[3];
    memcpy(cell, words + CELL, sizeof cell);
    memcpy(origin, words + ORIGIN, sizeof origin);
    if (!has_axis_order(words + AXIS_ORDER))
        return;
    bool has_origin = origin[0] != 0 || origin[1] != 0 || origin[2] != 0;
    double affine[4][4] = {[3][3] = 1};
    for (int column = 0; column < 3; column++) {
        int row = words[AXIS_ORDER + column] - 1;
        if (!(cell[row] > 0) || cell[3 + row] != 90 || words[SAMPLING + row] <= 0)
            return;
        affine[row][column] = (double)cell[row] / words[SAMPLING + row];
        affine[row][3] = has_origin ? origin[row] : affine[row][column] * words[START + column];
    }
    metadata_set_cells(metadata, "affine", SRUAR_FLOAT, 8, affine, 16);
}

static void describe(struct metadata *metadata, const int32_t *words, const uint8_t *head)
{
    metadata_set_cells(metadata, "mrc_start", SRUAR_INT, 4, words + START, 3);
    metadata_set_cells(metadata, "mrc_sampling", SRUAR_INT, 4, words + SAMPLING, 3);
    metadata_set_cells(metadata, "mrc_cell", SRUAR_FLOAT, 4, words + CELL, 3);
    metadata_set_cells(metadata, "mrc_angles", SRUAR_FLOAT, 4, words + ANGLES, 3);
    metadata_set_cells(metadata, "mrc_axis_order", SRUAR_INT, 4, words + AXIS_ORDER, 3);
    metadata_set_cells(metadata, "mrc_origin", SRUAR_FLOAT, 4, words + ORIGIN, 3);
    metadata_set_integer(metadata, "mrc_space_group", words[SPACE_GROUP]);
    set_affine(metadata, words);
    if (words[MODE] == MODE_FOUR_BITS)
        metadata_set_integer(metadata, "sample_max", 15);
    if (words[EXTENDED_BYTES])
        metadata_set_chars(metadata, "mrc_extended_type",
                           (const char *)head + sizeof *words * EXTENDED_TYPE, 4);
    char labels[MOST_LABELS][LABEL_BYTES + 1];
    const char *texts[MOST_LABELS];
    int count = 0;
    for (; count < words[LABEL_COUNT] && count < MOST_LABELS; count++) {
        char *label = labels[count];
        snprintf(label, LABEL_BYTES + 1, "%.*s", LABEL_BYTES,
                 head + sizeof *words * LABELS + (size_t)count * LABEL_BYTES);
        for (size_t end = strlen(label); end && label[end - 1] == ' ';)
            label[--end] = 0;
        texts[count] = label;
    }
    if (count)
        metadata_set_texts(metadata, "mrc_labels", texts, (size_t)count);
}

static bool read_extended_header(struct format_input *input, int32_t bytes)
{
    struct band extended = {0};
    if (bytes > MOST_EXTENDED_BYTES)
        return format_fail(input->error, "the MRC header is corrupt: its extension is over 64 MiB");
    bool done = band_allocate(&extended, 1, (uint64_t)bytes, input->error) &&
                stream_read(input->stream, extended.data, extended.bytes);
    /* Microscopes reserve room for a thousand frames and leave most of it zero. */
    while (done && extended.bytes && !extended.data[extended.bytes - 1])
        extended.bytes--;
    if (done && extended.bytes)
        metadata_set_cells(&input->array.metadata, "mrc_extended_header", SRUAR_UINT, 1,
                           extended.data, extended.bytes);
    free(extended.data);
    return done;
}

static bool open_input(struct format_input *input, const char *pick)
{
    (void)pick;
    struct reader *reader = input->state;
    const int32_t *words = reader->header.words;
    uint8_t head[HEADER_BYTES];
    if (!stream_read(input->stream, head, sizeof head))
        return false;
    if (!parse_header(head, sizeof head, &reader->header))
        return format_fail(input->error, "the MRC header is corrupt, or has an unknown mode");
    set_shape(&input->array, &reader->header);
    describe(&input->array.metadata, words, head);
    return read_extended_header(input, words[EXTENDED_BYTES]) &&
           band_allocate(&reader->row, 1, (uint64_t)words[NX], input->error);
}

static bool read_four_bit_row(struct format_input *input)
{
    struct band *row = &((struct reader *)input->state)->row;
    if (!stream_read(input->stream, row->data, (row->bytes + 1) / 2))
        return false;
    for (size_t i = row->bytes; i--;)
        row->data[i] = row->data[i / 2] >> 4 * (i % 2) & 15;
    return true;
}

static bool read_cells(struct format_input *input, void *cells, size_t count)
{
    struct reader *reader = input->state;
    if (reader->header.words[MODE] == MODE_FOUR_BITS)
        return band_read(&reader->row, input, cells, count, read_four_bit_row);
    return format_read_plain(input, input->stream, reader->header.big_endian, cells, count);
}

static void close_input(struct format_input *input)
{
    free(((struct reader *)input->state)->row.data);
}

const struct format format_mrc = {
    .name = "mrc",
    .title = "MRC",
    .endings = "mrc mrcs map",
    .recognise = recognise,
    .find_plain = find_plain,
    .reader_bytes = sizeof(struct reader),
    .open = open_input,
    .read = read_cells,
    .close = close_input,
};

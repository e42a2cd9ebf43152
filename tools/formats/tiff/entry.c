/* TIFF's entry in the table of formats, and finding uncompressed cells without libtiff. */
#include <string.h>

#include "../common/bits.h"
#include "../format.h"

#if HAVE_TIFF
#include "tiff_format.h"
#endif

/* Bounds the work on a directory chain that loops. */
#define MOST_PAGES (1 << 16)

enum {
    WIDTH = 256,
    HEIGHT = 257,
    BITS = 258,
    COMPRESSION = 259,
    STRIP_OFFSETS = 273,
    SAMPLES = 277,
    STRIP_BYTES = 279,
    PLANAR = 284,
    TILE_WIDTH = 322,
    TILE_HEIGHT = 323,
    TILE_OFFSETS = 324,
    TILE_BYTES = 325,
    SAMPLE_FORMAT = 339,
    LAST_TAG = SAMPLE_FORMAT
};

struct walk {
    const struct format_probe *file;
    bool big_endian;
    size_t word; /* the size of an offset */
    bool failed;
};

/* The first and last of each tag's values, and how many it has. */
struct directory {
    struct {
        uint64_t first, last, count;
    } tags[LAST_TAG + 1 - WIDTH];
    uint64_t next;
};

static bool recognise(const uint8_t *head, size_t bytes)
{
    return bytes >= 4 && (memcmp(head, "II*\0", 4) == 0 || memcmp(head, "MM\0*", 4) == 0 ||
                          memcmp(head, "II+\0", 4) == 0 || memcmp(head, "MM\0+", 4) == 0);
}

static uint64_t number_at(struct walk *walk, uint64_t offset, size_t bytes)
{
    uint8_t data[8];
    walk->failed = walk->failed || !format_probe_read(walk->file, offset, data, bytes);
    return walk->failed ? 0 : bits_load(data, bytes, walk->big_endian);
}

static void read_directory(struct walk *walk, uint64_t offset, struct directory *directory)
{
    size_t word = walk->word, count_bytes = word == 4 ? 2 : 8, entry_bytes = 4 + 2 * word;
    uint64_t entries = number_at(walk, offset, count_bytes);
    memset(directory, 0, sizeof *directory);
    walk->failed |= entries > UINT8_MAX;
    for (offset += count_bytes; entries-- && !walk->failed; offset += entry_bytes) {
        uint8_t entry[20];
        walk->failed = !format_probe_read(walk->file, offset, entry, entry_bytes);
        uint64_t tag = walk->failed ? 0 : bits_load(entry, 2, walk->big_endian);
        if (tag < WIDTH || tag > LAST_TAG)
            continue;
        uint64_t type = bits_load(entry + 2, 2, walk->big_endian),
                 count = bits_load(entry + 4, word, walk->big_endian);
        size_t bytes = type == 3 ? 2 : type == 4 ? 4 : type == 16 ? 8 : 0; /* SHORT, LONG, LONG8 */
        if (!bytes || !count)
            continue;
        uint64_t start = count <= word / bytes
                             ? offset + 4 + word
                             : bits_load(entry + 4 + word, word, walk->big_endian);
        directory->tags[tag - WIDTH].count = count;
        directory->tags[tag - WIDTH].first = number_at(walk, start, bytes);
        directory->tags[tag - WIDTH].last =
            count == 1 ? directory->tags[tag - WIDTH].first
                       : number_at(walk, start + (count - 1) * bytes, bytes);
    }
    directory->next = number_at(walk, offset, word);
}

static uint64_t value_of(const struct directory *directory, int tag, uint64_t otherwise)
{
    return directory->tags[tag - WIDTH].count ? directory->tags[tag - WIDTH].first : otherwise;
}

/* A page as four axes: planes or tiles, rows, columns, samples. Where the chunks are not in order
 * the cells are scrambled, which costs size but loses no byte. */
static bool locate_page(const struct directory *directory, struct format_plain *page,
                        uint64_t *bytes)
{
    bool is_tiled = value_of(directory, TILE_WIDTH, 0),
         is_planar = value_of(directory, PLANAR, 1) == 2;
    int offsets = is_tiled ? TILE_OFFSETS : STRIP_OFFSETS,
        sizes = is_tiled ? TILE_BYTES : STRIP_BYTES;
    uint64_t bits = value_of(directory, BITS, 1), samples = value_of(directory, SAMPLES, 1);
    uint64_t format = value_of(directory, SAMPLE_FORMAT, 1);
    if (value_of(directory, COMPRESSION, 1) != 1 || bits > 64 || (bits & (bits - 1)) || !bits)
        return false;
    page->offset = value_of(directory, offsets, 0);
    page->type = (sruar_type){format == 3 && bits >= 16 ? SRUAR_FLOAT
                              : format == 2             ? SRUAR_INT
                                                        : SRUAR_UINT,
                              (uint32_t)(bits + 7) / 8, ""};
    page->shape[0] = is_tiled ? directory->tags[offsets - WIDTH].count : is_planar ? samples : 1;
    page->shape[1] = value_of(directory, is_tiled ? TILE_HEIGHT : HEIGHT, 0);
    page->shape[2] = value_of(directory, is_tiled ? TILE_WIDTH : WIDTH, 0);
    page->shape[3] = is_planar ? 1 : samples;
    if (bits < 8) { /* several pixels to a cell */
        page->shape[2] = (page->shape[2] * page->shape[3] * bits + 7) / 8;
        page->shape[3] = 1;
    }
    *bytes = page->type.bytes;
    for (unsigned axis = 0; axis < 4; axis++)
        if (__builtin_mul_overflow(*bytes, page->shape[axis], bytes))
            return false;
    return *bytes && directory->tags[offsets - WIDTH].last + directory->tags[sizes - WIDTH].last -
                             page->offset >=
                         *bytes;
}

static void drop_unit_axes(struct format_plain *plain)
{
    plain->rank = plain->shape[3] == 1 ? 3 : 4;
    if (plain->shape[0] == 1)
        memmove(plain->shape, plain->shape + 1, --plain->rank * sizeof *plain->shape);
}

/* The first page, and the pages like it whose cells follow without a gap. */
static bool find_plain(const struct format_probe *file, struct format_plain *plain)
{
    struct walk walk = {file, file->head[0] == 'M',
                        file->head[2] == '+' || file->head[3] == '+' ? 8 : 4, false};
    struct directory directory;
    uint64_t bytes, more_bytes, pages = 1;
    read_directory(&walk, number_at(&walk, walk.word, walk.word), &directory);
    if (walk.failed || !locate_page(&directory, plain, &bytes))
        return false;
    for (struct format_plain page = {0}; directory.next && pages < MOST_PAGES; pages++) {
        read_directory(&walk, directory.next, &directory);
        if (walk.failed || !locate_page(&directory, &page, &more_bytes) || more_bytes != bytes ||
            page.offset != plain->offset + pages * bytes || page.offset > file->bytes ||
            memcmp(page.shape, plain->shape, sizeof page.shape) != 0)
            break;
    }
    plain->shape[0] *= pages;
    plain->big_endian = walk.big_endian;
    drop_unit_axes(plain);
    return true;
}

const struct format format_tiff = {
    .name = "tiff",
    .title = "TIFF",
    .endings = "tif tiff",
    .recognise = recognise,
    .find_plain = find_plain,
#if HAVE_TIFF
    .load = tiff_load,
    .reader_bytes = sizeof(struct tiff_reader),
    .holds_several = true,
    .open = tiff_input_open,
    .read = tiff_input_read,
    .close = tiff_input_close,
    .writer_bytes = sizeof(struct tiff_writer),
    .needs_file = true,
    .create = tiff_output_create,
    .write = tiff_output_write,
    .release = tiff_output_release,
#endif
};

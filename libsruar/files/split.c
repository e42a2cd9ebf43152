/* Reads a new file and splits it: into a place in a pack if it is small, or else into parts, which
 * are blocks of bytes, stretches of zeros and slabs of cells. */
#include <string.h>
#include <xxhash.h>

#include "files/content.h"
#include "files/writer.h"
#include "format/attributes.h"

enum {
    SMALL_BYTES = 1 << 20,
    BLOCK_BYTES = 1 << 22,
    /* With fewer bytes of cells, or fewer left after zstd, the records of an embedded array cost
     * more than its models save. */
    FEWEST_CELL_BYTES = 1 << 13,
    FEWEST_PACKED_BYTES = 1 << 11,
    /* Slabs end on these multiples where they can, so that they cut no usual tile. */
    ROUND_PLANES = 32,
    ROUND_ROWS = 256
};

struct splitting {
    struct depot *depot;
    const struct source *source;
    struct buffer *window; /* read, and not yet in a part */
    bool ended;
    SHA256_CTX sha256;
    struct content content;
    struct buffer parts; /* struct block * */
};

/* Reads until the window has `bytes`, or the file has ended. */
static sruar_status fill(struct splitting *s, size_t bytes)
{
    struct error *error = &s->depot->archive->error;
    while (!s->ended && s->window->bytes < bytes) {
        size_t wanted = bytes - s->window->bytes, got = 0;
        uint8_t *room = buffer_reserve(s->window, wanted);
        if (!room)
            return fail_memory(error);
        int code = s->source->input(s->source->context, room, wanted, &got);
        if (code)
            return fail_io(error, code, "read the file");
        if (got > wanted)
            return FAIL(error, SRUAR_MISUSE, "the input gave more bytes than were asked for");
        SHA256_Update(&s->sha256, room, got);
        s->window->bytes += got;
        s->content.bytes += got;
        s->ended = !got;
        if (s->ended)
            SHA256_Final(s->content.sha256, &s->sha256);
    }
    return archive_poll(s->depot->archive);
}

/* Lists a part, and drops its bytes from the window. */
static sruar_status take_part(struct splitting *s, struct block *block)
{
    struct buffer *window = s->window;
    window->bytes -= block->part.bytes;
    memmove(window->data, window->data + block->part.bytes, window->bytes);
    return pointer_append(&s->parts, block) ? SRUAR_OK : fail_memory(&s->depot->archive->error);
}

static bool all_zero(const uint8_t *data, size_t bytes)
{
    return !data[0] && memcmp(data, data + 1, bytes - 1) == 0;
}

static sruar_status add_block(struct splitting *s, size_t bytes)
{
    const uint8_t *data = s->window->data;
    struct part part = {.kind = all_zero(data, bytes) ? PART_ZEROS : PART_BLOCK,
                        .bytes = (uint32_t)bytes};
    struct block *block = NULL;
    sruar_status status = SRUAR_OK;
    if (part.kind == PART_BLOCK) {
        XXH64_canonicalFromHash((XXH64_canonical_t *)part.hash, XXH3_64bits(data, bytes));
        status = depot_find_part(s->depot, &part, data, &block);
    }
    if (status == SRUAR_OK && !block)
        status = depot_add_part(s->depot, &part, data, s->source->options.level, &block);
    return status == SRUAR_OK ? take_part(s, block) : status;
}

/* Adds the next `bytes`, or all that are left, as blocks. */
static sruar_status add_blocks(struct splitting *s, uint64_t bytes)
{
    while (bytes) {
        size_t next = min_u64(bytes, BLOCK_BYTES);
        sruar_status status = fill(s, next);
        next = min_u64(next, s->window->bytes);
        if (status == SRUAR_OK && next)
            status = add_block(s, next);
        if (status != SRUAR_OK || !next)
            return status;
        bytes -= next;
    }
    return SRUAR_OK;
}

/* ---- Cells ---- */

/* How a file's plain array is cut into slabs, which are embedded one by one. */
struct plain {
    sruar_type type;
    unsigned rank;
    uint64_t shape[MAX_AXES]; /* of a full slab */
    uint64_t row_bytes;       /* of one step along its first axis */
    uint64_t rows;            /* along that axis in the file */
    uint64_t all_bytes;
};

/* The models need only numbers, and a bool that is neither 0 nor 1 must come back too. */
static bool choose_type(const sruar_type *given, sruar_type *type)
{
    *type = (sruar_type){given->kind, given->bytes, ""};
    if (type->kind == SRUAR_BOOL)
        type->kind = SRUAR_UINT;
    if (type->kind == SRUAR_DATETIME || type->kind == SRUAR_TIMEDELTA)
        type->kind = SRUAR_INT;
    struct cell_type cell = {(enum cell_kind)type->kind, type->bytes, ""};
    return type->kind <= SRUAR_COMPLEX && cell_type_check(&cell) == FORMAT_OK;
}

static bool plan_slabs(const sruar_file_options *options, struct plain *plain)
{
    if (!options->shape || !options->rank || options->rank > MAX_AXES ||
        !choose_type(&options->type, &plain->type))
        return false;
    plain->all_bytes = plain->type.bytes;
    for (unsigned axis = 0; axis < options->rank; axis++)
        if (__builtin_mul_overflow(plain->all_bytes, options->shape[axis], &plain->all_bytes))
            return false;
    if (plain->all_bytes < FEWEST_CELL_BYTES)
        return false;
    /* Axes before the one that slabs are cut along only repeat the cutting. */
    unsigned axis = 0;
    plain->row_bytes = plain->all_bytes / options->shape[0];
    while (plain->row_bytes > MAX_SLAB_BYTES)
        plain->row_bytes /= options->shape[++axis];
    plain->rank = options->rank - axis;
    memcpy(plain->shape, options->shape + axis, plain->rank * sizeof *plain->shape);
    plain->rows = plain->shape[0];
    uint64_t fit = MAX_SLAB_BYTES / plain->row_bytes;
    uint64_t round = fit >= ROUND_ROWS ? ROUND_ROWS : ROUND_PLANES;
    if (fit < plain->rows)
        plain->shape[0] = fit >= round ? fit - fit % round : fit;
    return true;
}

/* Codes the cells at the window's front, which it may swap in place. */
static sruar_status embed(struct splitting *s, const struct plain *slab, struct part *part,
                          struct buffer *description)
{
    sruar_archive *archive = s->depot->archive;
    sruar_array_options options = {.size = sizeof options, .level = s->source->options.level};
    uint64_t start = archive->store.end;
    struct array *array;
    sruar_status status =
        array_create(archive, "", &slab->type, slab->rank, slab->shape, &options, &array);
    if (status != SRUAR_OK)
        return status;
    if (part->kind == PART_CELLS_BIG_ENDIAN)
        cells_swap(&array->entry.definition.type, s->window->data, part->bytes);
    struct box box = array_box(array);
    status = array_write(array, &box, s->window->data);
    if (status == SRUAR_OK)
        status = array_embed(array, description);
    array_free(array);
    part->stored_bytes = archive->store.end - start;
    part->array = cursor_over(description->data, description->bytes);
    return status == SRUAR_OK && description->failed ? fail_memory(&archive->error) : status;
}

static sruar_status add_slab(struct splitting *s, const struct plain *slab, size_t bytes)
{
    bool swapped = s->source->options.big_endian && slab->type.bytes > 1;
    struct part part = {.kind = swapped ? PART_CELLS_BIG_ENDIAN : PART_CELLS,
                        .bytes = (uint32_t)bytes};
    SHA256_CTX sha256;
    SHA256_Init(&sha256);
    SHA256_Update(&sha256, s->window->data, bytes);
    SHA256_Final(part.hash, &sha256);
    struct block *block;
    sruar_status status = depot_find_part(s->depot, &part, NULL, &block);
    if (status == SRUAR_OK && !block) {
        struct buffer description = {0};
        status = embed(s, slab, &part, &description);
        if (status == SRUAR_OK)
            status = depot_add_part(s->depot, &part, NULL, s->source->options.level, &block);
        buffer_free(&description);
    }
    return status == SRUAR_OK ? take_part(s, block) : status;
}

/* Stops early where the file does; the caller adds what is left as blocks. */
static sruar_status add_cells(struct splitting *s, const struct plain *plain)
{
    sruar_status status = add_blocks(s, s->source->options.offset);
    for (uint64_t done = 0; status == SRUAR_OK && done < plain->all_bytes;) {
        struct plain slab = *plain;
        slab.shape[0] = min_u64(slab.shape[0], plain->rows - done / plain->row_bytes % plain->rows);
        size_t bytes = slab.shape[0] * plain->row_bytes;
        status = fill(s, bytes);
        if (status != SRUAR_OK || s->window->bytes < bytes)
            break;
        status = add_slab(s, &slab, bytes);
        done += bytes;
    }
    return status;
}

/* ---- The whole file ---- */

static bool packs_to_little(struct splitting *s)
{
    struct buffer *packed = &s->depot->scratch;
    buffer_clear(packed);
    packed_put(packed, cursor_over(s->window->data, s->window->bytes));
    return packed->bytes < FEWEST_PACKED_BYTES;
}

/* `plain` is NULL for a file without cells. */
static sruar_status add_in_parts(struct splitting *s, const struct plain *plain,
                                 const struct content *earlier, struct holding **holding)
{
    struct depot *depot = s->depot;
    s->content.storage = STORED_IN_PARTS;
    s->content.head = (uint32_t)XXH3_64bits(s->window->data, s->window->bytes);
    sruar_status status = depot_learn_parts(depot, s->content.head, earlier);
    if (status == SRUAR_OK && plain)
        status = add_cells(s, plain);
    if (status == SRUAR_OK)
        status = add_blocks(s, UINT64_MAX);
    if (status == SRUAR_OK)
        status = depot_find(depot, &s->content, earlier, holding);
    if (status == SRUAR_OK && !*holding)
        status = depot_add_in_parts(depot, &s->content, &s->parts, holding);
    buffer_free(&s->parts);
    return status;
}

sruar_status split_content(struct depot *depot, struct buffer *window, const struct source *source,
                           const struct content *earlier, struct holding **holding)
{
    struct splitting s = {.depot = depot, .source = source, .window = window};
    *holding = NULL;
    buffer_clear(window);
    SHA256_Init(&s.sha256);
    sruar_status status = fill(&s, SMALL_BYTES + 1);
    if (status == SRUAR_OK && s.ended && window->bytes)
        status = depot_find(depot, &s.content, earlier, holding);
    if (status != SRUAR_OK || *holding || !window->bytes)
        return status;
    struct plain plain;
    bool has_cells = plan_slabs(&source->options, &plain) && !(s.ended && packs_to_little(&s));
    if (has_cells || !s.ended)
        return add_in_parts(&s, has_cells ? &plain : NULL, earlier, holding);
    s.content.storage = STORED_IN_PACK;
    return depot_add_packed(depot, &s.content, window->data, source->options.level, holding);
}

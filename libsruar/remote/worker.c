/* A worker's side of coding tiles elsewhere: from a checkpoint and cells to pieces. */
#include "archive/archive.h"
#include "remote/parcel.h"

struct worker {
    struct definition definition;
    struct box shape;
    struct dictionary dictionary;
    uint64_t seal;
    struct piece_coder *coder;
    struct buffer cells;
    struct buffer code;
};

static sruar_status take_words(struct worker *worker, struct cursor *in, struct error *error)
{
    uint64_t count = take_at_most(in, MAX_WORDS);
    for (uint64_t number = 0; number < count; number++) {
        uint32_t k = (uint32_t)take_at_most(in, MAX_BLOCK_SIDE);
        struct nesting nesting;
        nesting.side = (uint32_t)take_at_most(in, k);
        nesting.parent = (uint32_t)take_at_most(in, number);
        size_t bytes = k ? dictionary_word_bytes(&worker->dictionary, k) : 0;
        const uint8_t *cells = take_bytes(in, bytes);
        if (!bytes || in->failed)
            return parcel_fail(PARCEL_CHECKPOINT, error);
        struct block block = block_of(cells, bytes, k);
        if (!dictionary_add(&worker->dictionary, &block, nesting))
            return fail_memory(error);
    }
    return cursor_done(in) ? SRUAR_OK : parcel_fail(PARCEL_CHECKPOINT, error);
}

static sruar_status take_checkpoint(struct worker *worker, const sruar_bytes *checkpoint,
                                    struct error *error)
{
    struct cursor in;
    sruar_status status = parcel_open(checkpoint, PARCEL_CHECKPOINT, &in, &worker->seal, error);
    if (status)
        return status;
    take_sized(&in); /* the archive's id and the array's name only count towards the seal */
    take_sized(&in);
    if (definition_take(&in, &worker->definition) != FORMAT_OK)
        return parcel_fail(PARCEL_CHECKPOINT, error);
    worker->shape = shape_take(&in);
    if (worker->definition.profile != PROFILE_BOUNDED ||
        worker->shape.rank != worker->definition.rank ||
        !shape_within_limits(&worker->definition, worker->shape.end))
        return parcel_fail(PARCEL_CHECKPOINT, error);
    worker->dictionary = dictionary_empty(&worker->definition);
    return take_words(worker, &in, error);
}

static sruar_status take_box(const struct box *shape, const uint64_t *start, const uint64_t *count,
                             struct box *box, struct error *error)
{
    *box = *shape;
    if (!start != !count)
        return FAIL(error, SRUAR_MISUSE, "give both the start and the count of a box, or neither");
    for (unsigned axis = 0; start && axis < shape->rank; axis++) {
        if (start[axis] > shape->end[axis] || count[axis] > shape->end[axis] - start[axis])
            return FAIL(error, SRUAR_MISMATCH, "the box leaves the array on axis %u", axis);
        box->start[axis] = start[axis];
        box->end[axis] = start[axis] + count[axis];
    }
    return SRUAR_OK;
}

/* False for lack of memory. */
static bool put_piece(struct worker *worker, const struct box *part, const struct box *box,
                      const void *cells, struct buffer *out)
{
    size_t cell_bytes = worker->definition.type.bytes;
    size_t bytes = box_cells(part) * cell_bytes;
    uint8_t *packed = buffer_reset(&worker->cells, bytes);
    if (!packed)
        return false;
    box_copy(part, cell_bytes, box, cells, part, packed);

    struct piece_task task = {
        .definition = &worker->definition,
        .dictionary = worker->dictionary.count ? &worker->dictionary : NULL,
        .box = part,
    };
    uint64_t words = 0;
    buffer_clear(&worker->code);
    if (piece_encode(worker->coder, &task, packed, &worker->code, &words) != SRUAR_OK)
        return false;
    box_put(out, part);
    put_varint(out, words);
    put_u64(out, hash_cells(packed, bytes));
    put_sized(out, worker->code.data, worker->code.bytes);
    return true;
}

static bool put_pieces(struct worker *worker, const struct box *box, const void *cells,
                       struct buffer *out)
{
    put_u32(out, PARCEL_PIECES);
    put_varint(out, worker->dictionary.count);
    put_u64(out, worker->seal);
    if (!box_cells(box))
        return true;
    worker->coder = piece_coder_new();
    if (!worker->coder)
        return false;
    struct box tiles = box_tile_range(box, worker->definition.tile);
    struct box site = tiles;
    do {
        struct box part = box_of_tile(box->rank, site.start, worker->definition.tile);
        box_intersect(&part, box, &part);
        if (!put_piece(worker, &part, box, cells, out))
            return false;
    } while (box_next_site(&tiles, site.start));
    return true;
}

sruar_status sruar_code_pieces(sruar_archive *handle, const sruar_bytes *checkpoint,
                               const uint64_t *start, const uint64_t *count, const void *cells,
                               sruar_bytes *pieces)
{
    struct error *error = &handle->error;
    struct worker worker = {0};
    struct box box = {0};
    error_clear(error);
    *pieces = (sruar_bytes){0};
    sruar_status status = take_checkpoint(&worker, checkpoint, error);
    if (!status)
        status = take_box(&worker.shape, start, count, &box, error);
    if (!status && !cells && box_cells(&box))
        status = FAIL(error, SRUAR_MISUSE, "no cells were given");
    if (!status) {
        struct buffer out = {0};
        if (!put_pieces(&worker, &box, cells, &out))
            out.failed = true;
        status = parcel_close(&out, pieces, error);
    }
    if (!status)
        handle->stats.cells_encoded += box_cells(&box);
    piece_coder_free(worker.coder);
    dictionary_clear(&worker.dictionary);
    buffer_free(&worker.cells);
    buffer_free(&worker.code);
    return status;
}

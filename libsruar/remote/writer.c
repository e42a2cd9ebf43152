/* The writer's side of coding tiles elsewhere: exporting a checkpoint, and adding what comes of it.
 */
#include "archive/archive.h"
#include "parse/parse.h"
#include "remote/parcel.h"

static sruar_status find_bounded(sruar_archive *archive, const char *name, struct array **array,
                                 const struct dictionary **dictionary)
{
    sruar_status status = archive_find_array(archive, name, array);
    if (status)
        return status;
    if ((*array)->entry.definition.profile != PROFILE_BOUNDED)
        return FAIL(&archive->error, SRUAR_UNSUPPORTED,
                    "array '%s' has the exact profile, so its cells cannot be coded elsewhere",
                    name);
    return parse_words(*array, 0, false, dictionary);
}

/* All of a checkpoint but its seal, with the first `words` words. */
static void put_checkpoint(struct buffer *out, const struct array *array,
                           const struct dictionary *dictionary, uint32_t words)
{
    const struct entry *entry = &array->entry;
    put_u32(out, PARCEL_CHECKPOINT);
    put_sized(out, &array->archive->store.id, sizeof array->archive->store.id);
    put_string(out, entry->name);
    definition_put(out, &entry->definition);
    shape_put(out, entry->definition.rank, entry->shape);
    put_varint(out, words);
    for (uint32_t number = 0; number < words; number++) {
        const struct word *word = dictionary_word(dictionary, number);
        put_varint(out, word->k);
        put_varint(out, word->nesting.side);
        put_varint(out, word->nesting.parent);
        put_bytes(out, dictionary_cells(dictionary, number),
                  dictionary_word_bytes(dictionary, word->k));
    }
}

static uint32_t count_words(const struct dictionary *dictionary)
{
    return dictionary ? dictionary->count : 0;
}

sruar_status sruar_export_checkpoint(sruar_archive *archive, const char *name,
                                     sruar_bytes *checkpoint)
{
    struct array *array = NULL;
    const struct dictionary *dictionary = NULL;
    *checkpoint = (sruar_bytes){0};
    sruar_status status = archive_enter_change(archive);
    if (!status)
        status = find_bounded(archive, name, &array, &dictionary);
    if (status)
        return status;
    struct buffer out = {0};
    put_checkpoint(&out, array, dictionary, count_words(dictionary));
    return parcel_close(&out, checkpoint, &archive->error);
}

/* The dictionary may have grown since the export, so the checkpoint is made again from a prefix. */
static sruar_status check_checkpoint(const struct array *array, const struct dictionary *dictionary,
                                     uint64_t words, uint64_t seal)
{
    struct error *error = &array->archive->error;
    bool same = words <= count_words(dictionary);
    if (same) {
        struct buffer ours = {0};
        put_checkpoint(&ours, array, dictionary, (uint32_t)words);
        bool failed = ours.failed;
        same = parcel_seal(ours.data, ours.bytes) == seal;
        buffer_free(&ours);
        if (failed)
            return fail_memory(error);
    }
    return same ? SRUAR_OK
                : FAIL(error, SRUAR_MISMATCH,
                       "the pieces were not coded against the checkpoint of array '%s'",
                       array->entry.name);
}

static sruar_status add_piece(struct array *array, uint64_t words, struct cursor *in)
{
    const struct definition *definition = &array->entry.definition;
    struct piece piece = {.box = box_take(in, definition->rank)};
    piece.words = take_at_most(in, words);
    piece.cells_hash = take_u64(in);
    struct cursor code = take_sized(in);
    if (in->failed)
        return parcel_fail(PARCEL_PIECES, &array->archive->error);
    struct box tiles = box_tile_range(&piece.box, definition->tile);
    if (box_cells(&tiles) != 1)
        return parcel_fail(PARCEL_PIECES, &array->archive->error);
    sruar_status status = array_settle(array, &piece.box);
    return status ? status : array_add_piece(array, &piece, code);
}

static sruar_status add_pieces(sruar_archive *archive, const char *name, const sruar_bytes *pieces)
{
    struct array *array = NULL;
    const struct dictionary *dictionary = NULL;
    struct cursor in;
    uint64_t seal = 0;
    sruar_status status = find_bounded(archive, name, &array, &dictionary);
    if (!status)
        status = parcel_open(pieces, PARCEL_PIECES, &in, &seal, &archive->error);
    if (status)
        return status;
    uint64_t words = take_varint(&in);
    status = check_checkpoint(array, dictionary, words, take_u64(&in));
    while (!status && in.left)
        status = add_piece(array, words, &in);
    return status;
}

sruar_status sruar_add_pieces(sruar_archive *archive, const char *name, const sruar_bytes *pieces)
{
    sruar_status status = archive_enter_change(archive);
    return status ? status : archive_leave_change(archive, add_pieces(archive, name, pieces));
}

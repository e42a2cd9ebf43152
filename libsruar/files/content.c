/* Reading a file's content from its pack or its parts, and checking it. */
#include "files/content.h"

#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#include "format/attributes.h"

sruar_status block_read(struct store *store, struct record_ref ref, size_t most,
                        struct buffer *plain, struct error *error)
{
    struct buffer body = {0};
    sruar_status status = store_read_record(store, ref, RECORD_CONTENT, &body, error);
    if (status == SRUAR_OK) {
        enum format_result result = packed_take(cursor_over(body.data, body.bytes), most, plain);
        status = check_format(error, result == FORMAT_OVER_LIMIT ? FORMAT_MALFORMED : result,
                              "file content", ref.offset);
    }
    buffer_free(&body);
    return status;
}

static sruar_status block_read_exactly(struct store *store, struct record_ref ref, size_t bytes,
                                       struct buffer *plain, struct error *error)
{
    sruar_status status = block_read(store, ref, bytes, plain, error);
    if (status == SRUAR_OK && plain->bytes != bytes)
        return check_format(error, FORMAT_MALFORMED, "file content", ref.offset);
    return status;
}

sruar_status recipe_read(struct store *store, const struct content *content, struct recipe *recipe,
                         struct error *error)
{
    struct buffer body = {0};
    sruar_status status = store_read_twin(store, &content->records, RECORD_MANIFEST, &body, error);
    if (status == SRUAR_OK)
        status = check_format(
            error, recipe_take(cursor_over(body.data, body.bytes), content->bytes, recipe),
            "a file's list of parts", content->records.copy[0].offset);
    buffer_free(&body);
    return status;
}

/* ---- Packs ---- */

/* Files come out in the order of their names, which visits the packs of several adds in turn. */
enum { CACHED_PACKS = 32 };

struct pack_cache {
    uint64_t uses;
    struct cached_pack {
        uint64_t offset;
        uint64_t last_use;
        struct buffer plain;
    } packs[CACHED_PACKS];
};

void pack_cache_free(struct pack_cache *cache)
{
    for (size_t i = 0; cache && i < CACHED_PACKS; i++)
        buffer_free(&cache->packs[i].plain);
    free(cache);
}

static sruar_status pack_get(struct files *files, const struct content *content,
                             const uint8_t **data)
{
    sruar_archive *archive = files->archive;
    if (!files->packs && !(files->packs = calloc(1, sizeof *files->packs)))
        return fail_memory(&archive->error);
    struct record_ref ref = content->records.copy[0];
    struct cached_pack *packs = files->packs->packs, *pack = packs;
    for (size_t i = 1; i < CACHED_PACKS && pack->offset != ref.offset; i++)
        if (packs[i].offset == ref.offset || packs[i].last_use < pack->last_use)
            pack = &packs[i];
    if (pack->offset != ref.offset || pack->plain.bytes != content->pack_bytes) {
        pack->offset = 0;
        sruar_status status = block_read_exactly(&archive->store, ref, content->pack_bytes,
                                                 &pack->plain, &archive->error);
        if (status != SRUAR_OK)
            return status;
        pack->offset = ref.offset;
    }
    pack->last_use = ++files->packs->uses;
    *data = pack->plain.data + content->start;
    return SRUAR_OK;
}

/* ---- Parts ---- */

sruar_status part_load_array(sruar_archive *archive, const struct part *part, struct array **array)
{
    sruar_status status = array_load_embedded(archive, part->array, array);
    if (status != SRUAR_OK)
        return status;
    struct box box = array_box(*array);
    uint64_t cells = box_cells(&box);
    if (cells <= part->bytes && cells * (*array)->entry.definition.type.bytes == part->bytes)
        return SRUAR_OK;
    array_free(*array);
    return FAIL(&archive->error, SRUAR_DAMAGED, "a file's cells do not fill their place in it");
}

void cells_swap(const struct cell_type *type, uint8_t *cells, size_t bytes)
{
    size_t width = type->kind == CELL_COMPLEX ? type->bytes / 2 : type->bytes;
    for (uint8_t *number = cells; number < cells + bytes; number += width)
        for (size_t low = 0, high = width - 1; low < high; low++, high--) {
            uint8_t byte = number[low];
            number[low] = number[high];
            number[high] = byte;
        }
}

struct reading {
    sruar_archive *archive;
    const struct version *version;
    sruar_output_fn *output;
    void *context;
    SHA256_CTX sha256;
    uint64_t given;
    struct recipe recipe;
    struct slot {
        struct buffer plain;
        struct error error;
    } * slots;
    struct buffer cells;
    bool salvage;
    struct error first_loss;
};

static sruar_status give(struct reading *reading, const void *data, size_t bytes)
{
    SHA256_Update(&reading->sha256, data, bytes);
    reading->given += bytes;
    int code = reading->output ? reading->output(reading->context, data, bytes) : 0;
    return code ? fail_io(&reading->archive->error, code, "write") : archive_poll(reading->archive);
}

static sruar_status give_zeros(struct reading *reading, size_t bytes)
{
    static const uint8_t zeros[1 << 16];
    sruar_status status = SRUAR_OK;
    for (size_t done = 0; done < bytes && status == SRUAR_OK; done += sizeof zeros)
        status = give(reading, zeros, min_u64(sizeof zeros, bytes - done));
    return status;
}

static void note_lost_cells(void *context, const uint64_t *start, const uint64_t *count)
{
    (void)start, (void)count;
    *(bool *)context = true;
}

/* With salvage, `*partly_lost` tells that some of the cells are zeros in place of lost ones. */
static sruar_status decode_cells(struct reading *reading, const struct part *part,
                                 bool *partly_lost)
{
    uint8_t *cells = buffer_reset(&reading->cells, part->bytes);
    if (!cells)
        return fail_memory(&reading->archive->error);
    struct array *array;
    sruar_status status = part_load_array(reading->archive, part, &array);
    if (status != SRUAR_OK)
        return status;
    struct box box = array_box(array);
    status = array_read(array, &box, cells, reading->salvage ? note_lost_cells : NULL, partly_lost);
    if (status == SRUAR_OK && part->kind == PART_CELLS_BIG_ENDIAN)
        cells_swap(&array->entry.definition.type, cells, part->bytes);
    array_free(array);
    return status;
}

static void note_loss(struct reading *reading, const struct part *part, const char *how_much)
{
    archive_warn(reading->archive, "%s: %s bytes from %" PRIu64 " to %" PRIu64 " are lost",
                 reading->version->info.name, how_much, reading->given,
                 reading->given + part->bytes - 1);
    error_set(&reading->first_loss, SRUAR_DAMAGED, "zeros stand for its lost bytes");
    error_clear(&reading->archive->error);
}

static void decode_part(void *context, size_t job, unsigned worker, size_t slot_number)
{
    (void)worker;
    struct reading *reading = context;
    const struct part *part = recipe_part(&reading->recipe, job);
    struct slot *slot = &reading->slots[slot_number];
    error_clear(&slot->error);
    if (part->kind == PART_BLOCK)
        slot->error.status = block_read_exactly(&reading->archive->store, part->block, part->bytes,
                                                &slot->plain, &slot->error);
}

static sruar_status give_part(void *context, size_t job, size_t slot_number)
{
    struct reading *reading = context;
    const struct part *part = recipe_part(&reading->recipe, job);
    const struct slot *slot = &reading->slots[slot_number];
    if (part->kind == PART_ZEROS)
        return give_zeros(reading, part->bytes);
    bool partly_lost = false;
    sruar_status status = SRUAR_OK;
    if (part_is_cells(part))
        status = decode_cells(reading, part, &partly_lost);
    else if (slot->error.status != SRUAR_OK)
        status = error_adopt(&reading->archive->error, &slot->error);
    if (status == SRUAR_DAMAGED && reading->salvage) {
        note_loss(reading, part, "the");
        return give_zeros(reading, part->bytes);
    }
    if (status != SRUAR_OK)
        return status;
    if (partly_lost)
        note_loss(reading, part, "some of the");
    return give(reading, part_is_cells(part) ? reading->cells.data : slot->plain.data, part->bytes);
}

static sruar_status give_parts(struct reading *reading)
{
    sruar_archive *archive = reading->archive;
    unsigned threads = block_threads(archive);
    size_t slots = pool_slots(threads);
    reading->slots = calloc(slots, sizeof *reading->slots);
    if (!reading->slots)
        return fail_memory(&archive->error);
    sruar_status status =
        recipe_read(&archive->store, &reading->version->content, &reading->recipe, &archive->error);
    struct pool_work work = {reading, recipe_count(&reading->recipe), decode_part, give_part};
    if (status == SRUAR_OK)
        status = pool_run(threads, &work);
    if (status == SRUAR_OK && reading->first_loss.status != SRUAR_OK)
        status = error_adopt(&archive->error, &reading->first_loss);
    for (size_t i = 0; i < slots; i++)
        buffer_free(&reading->slots[i].plain);
    free(reading->slots);
    buffer_free(&reading->cells);
    recipe_free(&reading->recipe);
    return status;
}

/* ---- Either ---- */

static sruar_status check_sha256(struct reading *reading)
{
    const struct content *content = &reading->version->content;
    uint8_t found[SHA256_BYTES];
    SHA256_Final(found, &reading->sha256);
    size_t known = content_has_sha256(content) ? SHA256_BYTES : CHECK_BYTES;
    if (memcmp(found, content->sha256, known) != 0)
        return FAIL(&reading->archive->error, SRUAR_DAMAGED, "its SHA-256 is wrong");
    return SRUAR_OK;
}

sruar_status content_read(struct files *files, const struct version *version,
                          sruar_output_fn *output, void *context)
{
    struct reading reading = {.archive = files->archive,
                              .version = version,
                              .output = output,
                              .context = context,
                              .salvage = output && files->archive->options.salvage};
    SHA256_Init(&reading.sha256);
    sruar_status status = SRUAR_OK;
    if (version->content.storage == STORED_IN_PARTS) {
        status = give_parts(&reading);
    } else if (version->content.storage == STORED_IN_PACK) {
        const uint8_t *data = NULL;
        status = pack_get(files, &version->content, &data);
        if (status == SRUAR_OK)
            status = give(&reading, data, version->content.bytes);
    }
    return status == SRUAR_OK ? check_sha256(&reading) : status;
}

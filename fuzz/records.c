/* The layouts of records' bodies. The first byte is the record's kind, and the rest its body. */
#include "choices.h"
#include "format/attributes.h"
#include "format/commit.h"
#include "format/entry.h"
#include "format/parity.h"
#include "format/piece.h"
#include "parse/stages_record.h"

static void take_rows(struct cursor rows, unsigned rank)
{
    for (struct piece piece = {.box.rank = rank}; piece_row_next(&rows, &piece);)
        require(box_cells(&piece.box) > 0);
}

/* Whatever is accepted can be written, and is then accepted again. */
static void take_listings(struct cursor listings)
{
    for (struct listing listing; listing_next(&listings, &listing);) {
        struct entry entry;
        if (entry_take(listing.entry, &entry) != FORMAT_OK)
            continue;
        require(shape_within_limits(&entry.definition, entry.shape));
        struct buffer again = {0};
        entry_put(&again, &entry);
        free(entry.name);
        require(entry_take(cursor_over(again.data, again.bytes), &entry) == FORMAT_OK);
        free(entry.name);
        buffer_free(&again);
    }
}

static void take_attributes(struct cursor body)
{
    struct buffer plain = {0};
    if (packed_take(body, 1 << 20, &plain) == FORMAT_OK) {
        struct cursor in = cursor_over(plain.data, plain.bytes);
        for (struct attribute one; in.left && attribute_take(&in, &one) == FORMAT_OK;)
            require(one.type.kind == CELL_TEXT || one.count * one.type.bytes == one.values.left);
    }
    buffer_free(&plain);
}

static void take_stages(struct cursor body, unsigned rank)
{
    const struct box shape = box_of_shape(rank, (const uint64_t[]){1000, 1000, 1000});
    for (enum profile profile = PROFILE_BOUNDED; profile <= PROFILE_EXACT; profile++) {
        struct definition definition = {{CELL_UINT, 1, ""}, rank,
                                        {32, 32, 32},       rank > 1 ? rank - 2 : NO_AXIS,
                                        rank - 1,           .profile = profile};
        struct stages_record record = {0};
        if (stages_record_take(body, &definition, &shape, &record) == FORMAT_OK)
            for (size_t i = 0; i < stage_count(&record); i++)
                require(box_contains(&shape, &stage_at(&record, i)->extent));
        stages_record_free(&record);
    }
}

static void take_parity(struct cursor body)
{
    struct parity_set set;
    if (parity_head_take(body, UINT64_C(1) << 50, &set) != FORMAT_OK)
        return;
    require(set.end <= set.offset && parity_rows(&set) + set.depth <= FIELD_SIZE);
    require(parity_set_end(&set) - set.offset < 4 * (set.end - set.start) + 8192);
    for (unsigned layer = 0; layer < PARITY_LAYERS; layer++) {
        uint32_t last = set.shards - 1;
        uint32_t group = parity_group_of(&set, layer, last);
        require(parity_group_member(&set, layer, group, last / set.groups) == last);
    }
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t bytes)
{
    struct cursor body = cursor_over(data, bytes);
    unsigned kind = take_u8(&body);
    struct commit commit;
    struct summary summary;
    if (kind == RECORD_COMMIT && commit_take(body, &commit) == FORMAT_OK)
        take_listings(commit.listings);
    if (kind == RECORD_SUMMARY && summary_take(body, &summary) == FORMAT_OK)
        take_listings(summary.listings);
    if (kind == RECORD_ATTRIBUTES)
        take_attributes(body);
    if (kind == RECORD_PARITY)
        take_parity(body);
    for (unsigned rank = 1; rank <= 3; rank++) {
        struct piece piece = {.box.rank = rank};
        struct cursor head = body;
        uint64_t array_id;
        if (kind == RECORD_PIECE && piece_head_take(&head, &array_id, &piece))
            require(box_cells(&piece.box) > 0);
        if (kind == RECORD_TABLE)
            take_rows(body, rank);
        if (kind == RECORD_STAGES)
            take_stages(body, rank);
    }
    return 0;
}

/* The bounded profile's choice of words.
 *
 * This runs on one thread, and most arrays have no word worth keeping. So it looks at one band of
 * blocks in sixteen, and at all of them only while costly words keep coming back. */
#include "sru/admission.h"

#include "sru/plane_map.h"
#include "sru/planes.h"

#include <stdlib.h>
#include <string.h>

enum {
    CANDIDATES = 1 << 14,
    SAMPLED_BAND_BITS = 4,
    FIRST_EAGER_BLOCKS = 256,
    EAGER_BLOCKS_PER_REPEAT = 64,
    MOST_EAGER_BLOCKS = 1 << 14,
    /* A cell that equals neither its left nor its upper neighbour is a surprise. In smooth data
     * these are cheap, and in sparse noise dear; this lies between. */
    BITS_PER_SURPRISE = 4,
    POINTER_BITS = 48, /* with what the neighbouring literals lose */
    /* A word is stored twice, and codes worse away from its surroundings. */
    STORED_COPIES = 3
};

struct candidate {
    uint32_t check;
    uint16_t place;     /* in the plane, where it was last seen */
    uint16_t sightings; /* 0: it can never pay */
};

struct search {
    struct admission *admission;
    struct dictionary *dictionary;
    uint64_t row;
    uint64_t column;
};

void admission_free(struct admission *admission)
{
    free(admission->candidates);
    buffer_free(&admission->block);
    *admission = (struct admission){0};
}

static bool same_cell(const uint8_t *a, const uint8_t *b, size_t bytes)
{
    return *a == *b && (bytes == 1 || memcmp(a, b, bytes) == 0);
}

static uint64_t estimate_bits(const uint8_t *cells, size_t bytes)
{
    uint64_t surprises = 0;
    for (size_t y = 1; y < MAP_K; y++) {
        for (size_t x = 1; x < MAP_K; x++) {
            const uint8_t *cell = cells + (y * MAP_K + x) * bytes;
            surprises += !same_cell(cell, cell - bytes, bytes) &&
                         !same_cell(cell, cell - MAP_K * bytes, bytes);
        }
    }
    return surprises * BITS_PER_SURPRISE;
}

static void stay_eager(struct admission *admission)
{
    admission->eager_blocks =
        min_u64(admission->eager_blocks + EAGER_BLOCKS_PER_REPEAT, MOST_EAGER_BLOCKS);
}

static bool consider(struct search *search, const struct block *block)
{
    struct candidate *candidate = &search->admission->candidates[block->hash % CANDIDATES];
    uint32_t check = (uint32_t)(block->hash >> 32);
    uint16_t place = (uint16_t)((search->row * 40503 + search->column) % 65521);
    if (candidate->check != check) {
        /* One that has recurred gives way only by degrees. */
        if (candidate->sightings > 1)
            candidate->sightings--;
        else
            *candidate = (struct candidate){.check = check, .place = place, .sightings = 1};
        return true;
    }
    /* What stays in its place from plane to plane costs the literal models next to nothing. */
    if (candidate->place == place || !candidate->sightings)
        return true;
    candidate->place = place;
    uint64_t bits = estimate_bits(block->cells, search->dictionary->cell_bytes);
    if (bits <= POINTER_BITS) {
        candidate->sightings = 0;
        return true;
    }
    stay_eager(search->admission);
    if (++candidate->sightings * (bits - POINTER_BITS) < STORED_COPIES * bits)
        return true;
    candidate->sightings = 0;
    return dictionary_add(search->dictionary, block, (struct nesting){0});
}

static bool is_full(const struct dictionary *dictionary)
{
    return dictionary->cells.bytes + dictionary->cell_bytes * MAP_K * MAP_K >
           BOUNDED_DICTIONARY_BYTES;
}

static bool scan_band(struct search *search, const struct planes *planes, const uint8_t *corner)
{
    struct buffer *packed = &search->admission->block;
    size_t bytes = planes->element_bytes;
    for (size_t x = 0; x + MAP_K <= planes->width && !is_full(search->dictionary);
         x += MAP_K, search->column += MAP_K) {
        planes_gather_block(planes, corner + x * planes->column_stride, MAP_K, MAP_K, packed->data);
        search->admission->eager_blocks -= search->admission->eager_blocks > 0;
        if (memcmp(packed->data, packed->data + bytes, packed->bytes - bytes) == 0)
            continue; /* named by its value */
        struct block block = block_of(packed->data, packed->bytes, MAP_K);
        if (dictionary_find(search->dictionary, &block) == NO_NUMBER && !consider(search, &block))
            return false;
    }
    return true;
}

static bool scan_piece(struct search *search, const struct definition *definition,
                       const struct box *box, const struct box *memory, const uint8_t *cells)
{
    struct admission *admission = search->admission;
    struct planes planes = planes_of(definition, box, memory);
    for (size_t plane = 0; plane < planes.count; plane++) {
        const uint8_t *corner = cells + planes_offset(&planes, plane);
        for (size_t y = 0; y + MAP_K <= planes.height; y += MAP_K) {
            uint64_t draw = ++admission->bands * UINT64_C(0x9e3779b97f4a7c15);
            if (!admission->eager_blocks && draw >> (64 - SAMPLED_BAND_BITS))
                continue;
            search->row = box->start[definition->row_axis] + y;
            search->column = box->start[definition->column_axis];
            if (!scan_band(search, &planes, corner + y * planes.row_stride))
                return false;
        }
    }
    return true;
}

bool admission_scan(struct admission *admission, const struct definition *definition,
                    struct dictionary *dictionary, const struct box *box, const struct box *memory,
                    const uint8_t *cells)
{
    if (definition->row_axis == NO_AXIS || box_side(box, definition->row_axis) < MAP_K ||
        box_side(box, definition->column_axis) < MAP_K || is_full(dictionary))
        return true;
    if (!admission->candidates) {
        admission->candidates = calloc(CANDIDATES, sizeof *admission->candidates);
        admission->eager_blocks = FIRST_EAGER_BLOCKS;
    }
    if (!admission->candidates ||
        !buffer_reset(&admission->block, dictionary->cell_bytes * MAP_K * MAP_K))
        return false;
    struct search search = {.admission = admission, .dictionary = dictionary};
    struct box tiles = box_tile_range(box, definition->tile);
    struct box at = tiles;
    do {
        struct box piece = box_of_tile(box->rank, at.start, definition->tile);
        box_intersect(&piece, box, &piece);
        if (!scan_piece(&search, definition, &piece, memory, cells))
            return false;
    } while (box_next_site(&tiles, at.start));
    return true;
}

/* The bounded profile's pointer map: finding it in a stack, and painting a stack from it.
 *
 * Both pass over every cell of a sparse array, so their loops are compiled once for each common
 * width of cell, where a block's row is a few vector moves. */
#include "sru/plane_map.h"

#include <string.h>
#include <xxhash.h>

#define FOR_ONE_WIDTH static inline __attribute__((always_inline))

void plane_map_free(struct plane_map *map)
{
    buffer_free(&map->labels);
    buffer_free(&map->covered);
    buffer_free(&map->palette);
    buffer_free(&map->block);
}

struct literal_stack plane_map_stack(const struct literal_stack *stack)
{
    struct literal_stack labels = *stack;
    labels.kind = LITERAL_LABEL;
    labels.cell_bytes = sizeof(uint32_t);
    labels.width /= MAP_K;
    labels.height /= MAP_K;
    labels.covered = NULL;
    return labels;
}

bool plane_map_reset(struct plane_map *map, const struct literal_stack *stack)
{
    size_t blocks = stack->planes * (stack->height / MAP_K) * (stack->width / MAP_K);
    map->pointers = 0;
    map->words = 0;
    return buffer_reset(&map->labels, blocks * sizeof(uint32_t)) &&
           buffer_reset(&map->covered, blocks) &&
           buffer_reset(&map->block, stack->cell_bytes * MAP_K * MAP_K);
}

static uint32_t *labels_of(const struct plane_map *map)
{
    return (uint32_t *)(void *)map->labels.data;
}

/* The offset of the first cell of a band, which is one row of blocks. */
static size_t band_offset(const struct literal_stack *stack, size_t band)
{
    size_t bands = stack->height / MAP_K;
    size_t row = band / bands * stack->height + band % bands * MAP_K;
    return row * stack->width * stack->cell_bytes;
}

/* ---- Scanning ---- */

struct scan {
    struct plane_map *map;
    const struct dictionary *dictionary;
    struct hash_index values;
    size_t stride;
    uint32_t last_value_label;
    bool failed;
};

static uint32_t hash_value(const uint8_t *value, size_t bytes)
{
    return (uint32_t)XXH3_64bits(value, bytes);
}

/* Once the palette is full, blocks of further values stay literals. */
static uint32_t label_of_value(struct scan *scan, const uint8_t *value, size_t bytes)
{
    struct buffer *palette = &scan->map->palette;
    uint32_t hash = hash_value(value, bytes);
    uint32_t number;
    for (size_t probe = 0; (number = hash_index_next(&scan->values, hash, &probe)) != NO_NUMBER;)
        if (memcmp(palette->data + number * bytes, value, bytes) == 0)
            return 2 * number + 1;
    if (palette->bytes + bytes > MAX_PALETTE_BYTES)
        return 0;
    number = (uint32_t)(palette->bytes / bytes);
    put_bytes(palette, value, bytes);
    scan->failed |= palette->failed || !hash_index_add(&scan->values, hash, number);
    return scan->failed ? 0 : 2 * number + 1;
}

FOR_ONE_WIDTH uint64_t difference(const uint8_t *a, const uint8_t *b, size_t bytes)
{
    uint64_t bits = 0;
    for (size_t at = 0; at < bytes; at += sizeof bits) {
        uint64_t x;
        uint64_t y;
        memcpy(&x, a + at, sizeof x);
        memcpy(&y, b + at, sizeof y);
        bits |= x ^ y;
    }
    return bits;
}

FOR_ONE_WIDTH bool is_one_valued(const uint8_t *corner, size_t stride, size_t bytes)
{
    /* A row is one-valued if its halves are equal and the first equals itself one cell on. */
    size_t half = MAP_K / 2 * bytes;
    if (difference(corner, corner + bytes, half) | difference(corner, corner + half, half) |
        difference(corner, corner + (MAP_K - 1) * stride, 2 * half))
        return false;
    uint64_t bits = 0;
    for (size_t y = 1; y < MAP_K - 1; y++)
        bits |= difference(corner, corner + y * stride, 2 * half);
    return !bits;
}

FOR_ONE_WIDTH uint32_t label_of_block(struct scan *scan, const uint8_t *corner, size_t bytes)
{
    if (is_one_valued(corner, scan->stride, bytes)) {
        uint32_t last = scan->last_value_label;
        if (!last || memcmp(scan->map->palette.data + last / 2 * bytes, corner, bytes) != 0)
            scan->last_value_label = label_of_value(scan, corner, bytes);
        return scan->last_value_label;
    }
    if (!scan->dictionary || !scan->dictionary->count)
        return 0;
    uint8_t *packed = scan->map->block.data;
    for (size_t y = 0; y < MAP_K; y++)
        memcpy(packed + y * MAP_K * bytes, corner + y * scan->stride, MAP_K * bytes);
    struct block block = block_of(packed, bytes * MAP_K * MAP_K, MAP_K);
    uint32_t number = dictionary_find(scan->dictionary, &block);
    return number == NO_NUMBER ? 0 : 2 * number + 2;
}

FOR_ONE_WIDTH void scan_blocks(struct scan *scan, const struct literal_stack *stack,
                               const uint8_t *cells, size_t bytes)
{
    uint32_t *label = labels_of(scan->map);
    for (size_t band = 0; band < stack->planes * (stack->height / MAP_K); band++) {
        const uint8_t *corner = cells + band_offset(stack, band);
        for (size_t x = 0; x < stack->width / MAP_K; x++)
            *label++ = label_of_block(scan, corner + x * MAP_K * bytes, bytes);
    }
}

bool plane_map_scan(struct plane_map *map, const struct literal_stack *stack,
                    const struct dictionary *dictionary, const uint8_t *cells)
{
    size_t bytes = stack->cell_bytes;
    struct scan scan = {.map = map, .dictionary = dictionary, .stride = stack->width * bytes};
    for (uint32_t number = 0; number < map->palette.bytes / bytes && !scan.failed; number++)
        scan.failed = !hash_index_add(
            &scan.values, hash_value(map->palette.data + number * bytes, bytes), number);
    if (bytes == 1)
        scan_blocks(&scan, stack, cells, 1);
    else if (bytes == 2)
        scan_blocks(&scan, stack, cells, 2);
    else if (bytes == 4)
        scan_blocks(&scan, stack, cells, 4);
    else
        scan_blocks(&scan, stack, cells, bytes);
    hash_index_free(&scan.values);
    return !scan.failed && plane_map_check(map, stack, dictionary);
}

/* ---- Painting ---- */

bool plane_map_check(struct plane_map *map, const struct literal_stack *stack,
                     const struct dictionary *dictionary)
{
    const uint32_t *labels = labels_of(map);
    size_t values = map->palette.bytes / stack->cell_bytes;
    for (size_t block = 0; block < map->covered.bytes; block++) {
        uint32_t label = labels[block];
        map->covered.data[block] = label != 0;
        map->pointers += label != 0;
        if (label % 2) {
            if (label / 2 >= values)
                return false;
        } else if (label) {
            if (!dictionary || label / 2 > dictionary->count ||
                dictionary_word(dictionary, label / 2 - 1)->k != MAP_K)
                return false;
            map->words = max_u64(map->words, label / 2);
        }
    }
    return true;
}

FOR_ONE_WIDTH void paint_blocks(struct plane_map *map, const struct literal_stack *stack,
                                const struct dictionary *dictionary, uint8_t *cells, size_t bytes)
{
    const uint32_t *next = labels_of(map);
    size_t row_bytes = MAP_K * bytes;
    size_t stride = stack->width * bytes;
    uint8_t *value_row = map->block.data;
    uint32_t value_label = 0;
    for (size_t band = 0; band < stack->planes * (stack->height / MAP_K); band++) {
        uint8_t *corner = cells + band_offset(stack, band);
        for (size_t x = 0; x < stack->width / MAP_K; x++, corner += row_bytes) {
            uint32_t label = *next++;
            if (!label)
                continue;
            if (label % 2 && label != value_label) {
                value_label = label;
                for (size_t i = 0; i < MAP_K; i++)
                    memcpy(value_row + i * bytes, map->palette.data + label / 2 * bytes, bytes);
            }
            const uint8_t *word =
                label % 2 ? value_row : dictionary_cells(dictionary, label / 2 - 1);
            size_t word_stride = label % 2 ? 0 : row_bytes;
            for (size_t y = 0; y < MAP_K; y++)
                memcpy(corner + y * stride, word + y * word_stride, row_bytes);
        }
    }
}

void plane_map_paint(struct plane_map *map, const struct literal_stack *stack,
                     const struct dictionary *dictionary, uint8_t *cells)
{
    if (stack->cell_bytes == 1)
        paint_blocks(map, stack, dictionary, cells, 1);
    else if (stack->cell_bytes == 2)
        paint_blocks(map, stack, dictionary, cells, 2);
    else if (stack->cell_bytes == 4)
        paint_blocks(map, stack, dictionary, cells, 4);
    else
        paint_blocks(map, stack, dictionary, cells, stack->cell_bytes);
}

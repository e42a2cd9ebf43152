/* Finding the first word that shares the largest leading cube with a new one.
 *
 * A word enters only the cubes that are larger than the one it shares, so each cube is entered
 * once, by the first word that has it. */
#include "sru/leading_cubes.h"

#include "sru/cube_rows.h"

#include <string.h>
#include <xxhash.h>

void leading_cubes_free(struct leading_cubes *cubes)
{
    hash_index_free(&cubes->index);
    buffer_free(&cubes->hashes);
}

static uint64_t mix(uint64_t hash, uint64_t value)
{
    hash = (hash ^ value) * UINT64_C(0x9e3779b97f4a7c15);
    return hash ^ hash >> 29;
}

/* Gives the hash of the leading cube of side s at [s - 1], in one pass: each cell goes into the
 * hash of the smallest cube that holds it, and then each cube takes in the one before. */
static const uint64_t *hash_cubes(struct leading_cubes *cubes, const struct dictionary *dictionary,
                                  const uint8_t *cell, uint32_t k)
{
    size_t bytes = dictionary->cell_bytes;
    uint64_t *hashes = (void *)buffer_reset(&cubes->hashes, k * sizeof *hashes);
    if (!hashes)
        return NULL;
    for (uint32_t depth = 0; depth < k; depth++)
        hashes[depth] = mix(0, depth + 1);
    struct cube_row row = cube_first_row(dictionary->axes, k);
    do {
        for (uint32_t x = 0; x < k; x++, cell += bytes) {
            uint64_t *hash = &hashes[x > row.depth ? x : row.depth];
            *hash = mix(*hash, bytes == 1 ? *cell : XXH3_64bits(cell, bytes));
        }
    } while (cube_next_row(&row));
    for (uint32_t depth = 1; depth < k; depth++)
        hashes[depth] = mix(hashes[depth], hashes[depth - 1]);
    return hashes;
}

static bool is_first_with(const struct dictionary *dictionary, uint32_t number,
                          const struct block *block, uint32_t side)
{
    const struct word *word = dictionary_word(dictionary, number);
    if (side > word->k || side <= word->nesting.side)
        return false;
    const uint8_t *cells = dictionary_cells(dictionary, number);
    size_t bytes = dictionary->cell_bytes;
    struct cube_row row = cube_first_row(dictionary->axes, side);
    do {
        if (memcmp(cells + cube_row_start(&row, word->k) * bytes,
                   block->cells + cube_row_start(&row, block->k) * bytes, side * bytes) != 0)
            return false;
    } while (cube_next_row(&row));
    return true;
}

static struct nesting find_nesting(const struct leading_cubes *cubes,
                                   const struct dictionary *dictionary, const struct block *block,
                                   const uint64_t *hashes)
{
    for (uint32_t side = block->k - 1; side > 0; side--) {
        uint32_t hash = (uint32_t)hashes[side - 1];
        uint32_t number;
        for (size_t probe = 0;
             (number = hash_index_next(&cubes->index, hash, &probe)) != NO_NUMBER;)
            if (is_first_with(dictionary, number, block, side))
                return (struct nesting){.side = side, .parent = number};
    }
    return (struct nesting){0};
}

static bool enter(struct leading_cubes *cubes, const struct dictionary *dictionary, uint32_t number,
                  const uint64_t *hashes)
{
    const struct word *word = dictionary_word(dictionary, number);
    for (uint32_t depth = word->nesting.side; depth < word->k; depth++)
        if (!hash_index_add(&cubes->index, (uint32_t)hashes[depth], number))
            return false;
    return true;
}

bool leading_cubes_resume(struct leading_cubes *cubes, const struct dictionary *dictionary)
{
    hash_index_free(&cubes->index);
    for (uint32_t number = 0; number < dictionary->count; number++) {
        const uint64_t *hashes = hash_cubes(cubes, dictionary, dictionary_cells(dictionary, number),
                                            dictionary_word(dictionary, number)->k);
        if (!hashes || !enter(cubes, dictionary, number, hashes))
            return false;
    }
    return true;
}

bool leading_cubes_admit(struct leading_cubes *cubes, struct dictionary *dictionary,
                         const struct block *block)
{
    const uint64_t *hashes = hash_cubes(cubes, dictionary, block->cells, block->k);
    return hashes &&
           dictionary_add(dictionary, block, find_nesting(cubes, dictionary, block, hashes)) &&
           enter(cubes, dictionary, dictionary->count - 1, hashes);
}

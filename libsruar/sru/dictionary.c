/* An array's words in memory. */
#include "sru/dictionary.h"

#include "sru/planes.h"

#include <string.h>
#include <xxhash.h>

struct dictionary dictionary_empty(const struct definition *definition)
{
    bool exact = definition->profile == PROFILE_EXACT;
    return (struct dictionary){
        .axes = exact ? definition->rank : 2,
        .cell_bytes = exact ? definition->type.bytes : element_bytes_of(&definition->type),
    };
}

void dictionary_clear(struct dictionary *dictionary)
{
    buffer_free(&dictionary->words);
    buffer_free(&dictionary->cells);
    hash_index_free(&dictionary->index);
    dictionary->count = 0;
    dictionary->digest = 0;
}

size_t dictionary_word_bytes(const struct dictionary *dictionary, uint64_t k)
{
    uint64_t bytes = dictionary->cell_bytes;
    for (unsigned axis = 0; axis < dictionary->axes; axis++)
        if (__builtin_mul_overflow(bytes, k, &bytes) || bytes > MAX_WORD_BYTES)
            return 0;
    return bytes;
}

uint64_t dictionary_memory(const struct dictionary *dictionary)
{
    return dictionary->words.bytes + dictionary->cells.bytes +
           hash_index_memory(&dictionary->index);
}

struct block block_of(const uint8_t *cells, size_t bytes, uint32_t k)
{
    return (struct block){cells, bytes, k, XXH3_64bits(cells, bytes)};
}

uint32_t dictionary_find(const struct dictionary *dictionary, const struct block *block)
{
    for (size_t probe = 0;;) {
        uint32_t number = hash_index_next(&dictionary->index, (uint32_t)block->hash, &probe);
        if (number == NO_NUMBER ||
            (dictionary_word(dictionary, number)->k == block->k &&
             memcmp(dictionary_cells(dictionary, number), block->cells, block->bytes) == 0))
            return number;
    }
}

bool dictionary_add(struct dictionary *dictionary, const struct block *block,
                    struct nesting nesting)
{
    struct word word = {.offset = dictionary->cells.bytes, .k = block->k, .nesting = nesting};
    put_bytes(&dictionary->words, &word, sizeof word);
    put_bytes(&dictionary->cells, block->cells, block->bytes);
    if (dictionary->words.failed || dictionary->cells.failed ||
        !hash_index_add(&dictionary->index, (uint32_t)block->hash, dictionary->count))
        return false;
    uint64_t link[] = {dictionary->digest, block->hash, nesting.side, nesting.parent};
    dictionary->digest = XXH3_64bits(link, sizeof link);
    dictionary->count++;
    return true;
}

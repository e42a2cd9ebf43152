/* An array's words in memory, numbered from 0 in the order of their admission. */
#ifndef SRU_DICTIONARY_H
#define SRU_DICTIONARY_H

#include "format/definition.h"
#include "sru/hash_index.h"

enum { MAX_WORDS = INT32_MAX - 1, MAX_WORD_BYTES = 1 << 26 };

/* A word's triple, without its cells: it shares the leading cube of `side` with word `parent`. */
struct nesting {
    uint32_t side; /* less than the word's k; 0: it shares nothing, and `parent` is 0 */
    uint32_t parent;
};

struct word {
    uint64_t offset; /* of its cells in the dictionary's */
    uint32_t k;
    struct nesting nesting;
};

struct dictionary {
    /* A word is a cube of cells on all axes (exact), or a square of a plane's elements. */
    unsigned axes;
    size_t cell_bytes;
    uint32_t count;
    uint64_t digest; /* of all words and their nestings, in order */
    struct buffer words;
    struct buffer cells;
    struct hash_index index;
};

struct dictionary dictionary_empty(const struct definition *definition);

/* Leaves the dictionary empty, and fit for use. */
void dictionary_clear(struct dictionary *dictionary);

/* The bytes of a word of side `k`, or 0 where that is over MAX_WORD_BYTES. */
size_t dictionary_word_bytes(const struct dictionary *dictionary, uint64_t k);

uint64_t dictionary_memory(const struct dictionary *dictionary);

static inline const struct word *dictionary_word(const struct dictionary *dictionary,
                                                 uint32_t number)
{
    return (const struct word *)(const void *)dictionary->words.data + number;
}

/* The word's cells, in C order. */
static inline const uint8_t *dictionary_cells(const struct dictionary *dictionary, uint32_t number)
{
    return dictionary->cells.data + dictionary_word(dictionary, number)->offset;
}

/* A block's cells, packed and hashed once for all that is done with them. */
struct block {
    const uint8_t *cells;
    size_t bytes;
    uint32_t k;
    uint64_t hash;
};

struct block block_of(const uint8_t *cells, size_t bytes, uint32_t k);

/* The number of the word that the block holds, or NO_NUMBER. */
uint32_t dictionary_find(const struct dictionary *dictionary, const struct block *block);

/* Admits the block's word. After a failure, for lack of memory, the dictionary must be cleared. */
bool dictionary_add(struct dictionary *dictionary, const struct block *block,
                    struct nesting nesting);

#endif

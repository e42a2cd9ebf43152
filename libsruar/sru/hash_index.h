/* A growing table from hashes to numbers. The caller keeps the keys, and tells them apart. */
#ifndef SRU_HASH_INDEX_H
#define SRU_HASH_INDEX_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define NO_NUMBER UINT32_MAX

struct hash_slot {
    uint32_t hash;
    uint32_t number_plus_one; /* 0: the slot is free */
};

/* All zero is empty. */
struct hash_index {
    struct hash_slot *slots;
    size_t capacity; /* a power of two, or 0 */
    size_t count;
};

void hash_index_free(struct hash_index *index);

/* False for lack of memory. */
bool hash_index_add(struct hash_index *index, uint32_t hash, uint32_t number);

/* Gives each number that was added under `hash` in turn, then NO_NUMBER. `probe` starts at 0. */
static inline uint32_t hash_index_next(const struct hash_index *index, uint32_t hash, size_t *probe)
{
    while (index->capacity) {
        struct hash_slot slot = index->slots[(hash + (*probe)++) & (index->capacity - 1)];
        if (!slot.number_plus_one)
            break;
        if (slot.hash == hash)
            return slot.number_plus_one - 1;
    }
    return NO_NUMBER;
}

static inline uint64_t hash_index_memory(const struct hash_index *index)
{
    return index->capacity * sizeof *index->slots;
}

#endif

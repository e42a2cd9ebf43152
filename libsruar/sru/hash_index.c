/* A growing table from hashes to numbers, with linear probing. */
#include "sru/hash_index.h"

#include <stdlib.h>

enum { FIRST_CAPACITY = 64 };

void hash_index_free(struct hash_index *index)
{
    free(index->slots);
    *index = (struct hash_index){0};
}

static void place(struct hash_slot *slots, size_t capacity, struct hash_slot slot)
{
    size_t at = slot.hash & (capacity - 1);
    while (slots[at].number_plus_one)
        at = (at + 1) & (capacity - 1);
    slots[at] = slot;
}

static bool enlarge(struct hash_index *index)
{
    size_t capacity = index->capacity ? 2 * index->capacity : FIRST_CAPACITY;
    struct hash_slot *slots = calloc(capacity, sizeof *slots);
    if (!slots)
        return false;
    for (size_t at = 0; at < index->capacity; at++)
        if (index->slots[at].number_plus_one)
            place(slots, capacity, index->slots[at]);
    free(index->slots);
    index->slots = slots;
    index->capacity = capacity;
    return true;
}

bool hash_index_add(struct hash_index *index, uint32_t hash, uint32_t number)
{
    if (index->count >= index->capacity / 4 * 3 && !enlarge(index))
        return false;
    place(index->slots, index->capacity, (struct hash_slot){hash, number + 1});
    index->count++;
    return true;
}

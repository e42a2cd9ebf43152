/* Contexts as 64-bit keys, and their places in a hash table. */
#ifndef CATEGORICAL_KEYS_H
#define CATEGORICAL_KEYS_H

#include <stddef.h>
#include <stdint.h>

#define HASH_FACTOR UINT64_C(0x9e3779b97f4a7c15)

/* The seeds of keys. */
enum question {
    ASK_TOGGLE = 1,
    ASK_VALUED,
    ASK_TEMPLATE,
    ASK_HOP,
    ASK_OFFSET,
    ASK_VALUE,
    ASK_RANK,
    ASK_STEP,
    ASK_QUIET,
    ASK_MIXED
};

static inline uint64_t key_with(uint64_t key, uint64_t field)
{
    key = (key + field) * HASH_FACTOR;
    return key ^ key >> 32;
}

static inline uint64_t key_of(enum question question, uint64_t field)
{
    return key_with(key_with(0, question), field);
}

static inline size_t key_slot(uint64_t key, unsigned slot_bits)
{
    return key * HASH_FACTOR >> (64 - slot_bits);
}

/* Tells most keys of one slot apart. It is never 0, which marks a free slot. */
static inline uint8_t key_check(uint64_t key)
{
    return (uint8_t)(key * HASH_FACTOR >> 36 | 1);
}

#endif

/* The k that the paper's Algorithm 2 takes for an array. */
#include "parse/paper_k.h"

/* Saturates at UINT64_MAX. `base` is at least 2. */
static uint64_t power(uint64_t base, uint64_t exponent)
{
    uint64_t result = 1;
    for (; exponent; exponent--)
        if (__builtin_mul_overflow(result, base, &result))
            return UINT64_MAX;
    return result;
}

static uint32_t k_for(uint64_t values, const struct box *shape)
{
    uint32_t k = 1;
    while (power(max_u64(values, 2), power(k + 1, shape->rank)) <= box_cells(shape))
        k++;
    return k;
}

bool paper_k(const struct array *array, const struct held_cells *held, uint32_t *k)
{
    struct box shape = array_box(array);
    struct dictionary values = dictionary_empty(&array->entry.definition);
    size_t bytes = values.cell_bytes;
    bool done = true;
    *k = k_for(0, &shape);
    for (size_t index = 0; index < slab_count(held); index++) {
        const uint8_t *cell = slab_at(held, index)->cells;
        const uint8_t *end = cell + box_cells(&slab_at(held, index)->box) * bytes;
        for (; cell<end && * k> 1 && done; cell += bytes) {
            struct block block = block_of(cell, bytes, 1);
            if (dictionary_find(&values, &block) != NO_NUMBER)
                continue;
            done = dictionary_add(&values, &block, (struct nesting){0});
            *k = k_for(values.count, &shape);
        }
    }
    dictionary_clear(&values);
    return done;
}

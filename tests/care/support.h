/* cmocka with the headers that it needs, and seeded random numbers. */
#ifndef TESTS_CARE_SUPPORT_H
#define TESTS_CARE_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <stdlib.h>

#include <cmocka.h>

enum { SECTOR_BYTES = 4096 };

static inline void *need(void *pointer)
{
    if (!pointer)
        abort();
    return pointer;
}

static inline uint64_t random_below(uint64_t *seed, uint64_t end)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (*seed >> 24) % end;
}

static inline void fill_random(uint64_t *seed, void *data, size_t bytes)
{
    for (size_t at = 0; at < bytes; at++)
        ((uint8_t *)data)[at] = (uint8_t)(random_below(seed, 1 << 30) >> 22);
}

#endif

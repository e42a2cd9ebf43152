/* What the tests of the paper's parts share. */
#ifndef TESTS_SRU_SUPPORT_H
#define TESTS_SRU_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>
#include <string.h>

#include <cmocka.h>

/* A number below `limit`, from a seeded sequence. */
static inline uint32_t draw(uint64_t *seed, uint64_t limit)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return (uint32_t)((*seed >> 33) % limit);
}

#endif

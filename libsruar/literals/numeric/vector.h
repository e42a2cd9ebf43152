/* Vectors of LANES words, for the kernel templates. Arithmetic wraps. */
#ifndef LITERALS_NUMERIC_VECTOR_H
#define LITERALS_NUMERIC_VECTOR_H

#include <stdint.h>
#include <string.h>

#if LANES > 4
#include <immintrin.h>
#endif

typedef uint32_t vector __attribute__((vector_size(4 * LANES)));
typedef int32_t signed_vector __attribute__((vector_size(4 * LANES)));
typedef float float_vector __attribute__((vector_size(4 * LANES)));

static inline vector load(const uint32_t *from)
{
    vector words;
    memcpy(&words, from, sizeof words);
    return words;
}

static inline void store(uint32_t *to, vector words)
{
    memcpy(to, &words, sizeof words);
}

static inline vector all(uint32_t word)
{
    return (vector){0} + word;
}

/* Conditions are all ones or all zeros in each lane. */
static inline vector choose(vector condition, vector yes, vector no)
{
    return (condition & yes) | (~condition & no);
}

static inline vector equal(vector a, vector b)
{
    return (vector)(a == b);
}

/* These treat words as signed. */
static inline vector greater(vector a, vector b)
{
    return (vector)((signed_vector)a > (signed_vector)b);
}

static inline vector shift_down(vector words, unsigned bits)
{
    return (vector)((signed_vector)words >> bits);
}

static inline vector least(vector a, vector b)
{
#if LANES == 16
    return (vector)_mm512_min_epi32((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (vector)_mm256_min_epi32((__m256i)a, (__m256i)b);
#else
    return choose(greater(a, b), b, a);
#endif
}

static inline vector most(vector a, vector b)
{
#if LANES == 16
    return (vector)_mm512_max_epi32((__m512i)a, (__m512i)b);
#elif LANES == 8
    return (vector)_mm256_max_epi32((__m256i)a, (__m256i)b);
#else
    return choose(greater(a, b), a, b);
#endif
}

static inline vector negate_where(vector condition, vector words)
{
    return (words ^ condition) - condition;
}

static inline vector magnitude(vector words)
{
    return most(words, -words);
}

/* Entries of a table of eight. */
static inline vector look_up(const uint32_t *table, vector places)
{
#if LANES == 16
    __m512i entries = _mm512_castsi256_si512(_mm256_loadu_si256((const __m256i *)table));
    return (vector)_mm512_permutexvar_epi32((__m512i)places, entries);
#elif LANES == 8
    return (vector)_mm256_permutevar8x32_epi32((__m256i)load(table), (__m256i)places);
#else
    return (vector){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

/* Four times the position of the highest bit set, plus the two bits below it. Each word lies in
 * [1, 2^31). With its low bits cleared where there are too many, the conversion is exact. */
static inline vector quarter_octaves(vector words)
{
    words = choose(greater(words, all(0xffffff)), words & ~0xffU, words);
    return ((vector) __builtin_convertvector((signed_vector)words, float_vector) >> 21) - 4 * 127;
}

/* Whether each lane is among the first `count`. */
static inline vector first_lanes(size_t count)
{
    static const uint32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return greater(all((uint32_t)count), load(numbers));
}

#endif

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

/* Entries of a table of sixteen bytes. */
static inline vector look_up_bytes(const uint8_t *table, vector places)
{
#if LANES == 16
    __m512i entries = _mm512_broadcast_i32x4(_mm_loadu_si128((const __m128i *)table));
    return (vector)_mm512_shuffle_epi8(entries, (__m512i)(places | 0x80808000));
#elif LANES == 8
    __m256i entries = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)table));
    return (vector)_mm256_shuffle_epi8(entries, (__m256i)(places | 0x80808000));
#else
    return (vector){table[places[0]], table[places[1]], table[places[2]], table[places[3]]};
#endif
}

/* The words at some offsets in bytes. */
static inline vector gather(const uint8_t *bytes, vector offsets)
{
#if LANES == 16
    return (vector)_mm512_i32gather_epi32((__m512i)offsets, bytes, 1);
#elif LANES == 8
    return (vector)_mm256_i32gather_epi32((const int *)bytes, (__m256i)offsets, 1);
#else
    uint32_t words[LANES];
    for (unsigned lane = 0; lane < LANES; lane++)
        memcpy(&words[lane], bytes + offsets[lane], sizeof *words);
    return load(words);
#endif
}

/* These two take numbers in [0, 2^31). */
static inline float_vector to_floats(vector words)
{
    return __builtin_convertvector((signed_vector)words, float_vector);
}

static inline vector from_floats(float_vector floats)
{
    return (vector) __builtin_convertvector(floats, signed_vector);
}

/* Four times the position of the highest bit set, plus the two bits below it. Each word lies in
 * [1, 2^24), where a float holds it exactly. */
static inline vector quarter_octaves(vector words)
{
    return ((vector)to_floats(words) >> 21) - 4 * 127;
}

static inline void store_lanes(uint32_t *to, vector lanes, vector words)
{
#if LANES == 16
    _mm512_mask_storeu_epi32(to, _mm512_movepi32_mask((__m512i)lanes), (__m512i)words);
#else
    store(to, choose(lanes, words, load(to)));
#endif
}

/* A bit for each lane. */
static inline unsigned lane_bits(vector condition)
{
#if LANES == 16
    return _mm512_movepi32_mask((__m512i)condition);
#elif LANES == 8
    return (unsigned)_mm256_movemask_ps((__m256)condition);
#else
    return (condition[0] & 1) | (condition[1] & 2) | (condition[2] & 4) | (condition[3] & 8);
#endif
}

#if LANES == 8
/* For each lane, how many bits are set below its own. */
static inline vector count_before(unsigned bits)
{
    static const uint8_t ones[] = {0, 1, 1, 2, 1, 2, 2, 3, 1, 2, 2, 3, 2, 3, 3, 4};
    vector below = all(bits) & (vector){0, 1, 3, 7, 15, 31, 63, 127};
    return look_up_bytes(ones, below & 15) + look_up_bytes(ones, below >> 4);
}
#endif

/* Deals 16-bit words to the lanes that want one. May look at as many as there are lanes. */
static inline vector take_words(const uint8_t **next, vector wanted)
{
    unsigned bits = lane_bits(wanted);
#if LANES == 16
    __m512i words = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)*next));
    *next += sizeof(uint16_t) * (size_t)__builtin_popcount(bits);
    return (vector)_mm512_maskz_expand_epi32((__mmask16)bits, words);
#elif LANES == 8
    __m256i words = _mm256_cvtepu16_epi32(_mm_loadu_si128((const __m128i *)*next));
    *next += sizeof(uint16_t) * (size_t)__builtin_popcount(bits);
    return (vector)_mm256_permutevar8x32_epi32(words, (__m256i)count_before(bits));
#else
    vector words;
    for (unsigned lane = 0; lane < LANES; lane++) {
        words[lane] = (*next)[0] | (uint32_t)(*next)[1] << 8;
        *next += sizeof(uint16_t) * (bits >> lane & 1);
    }
    return words;
#endif
}

/* Stores the low 16 bits of the chosen lanes so that they end at `end`, and returns the first. May
 * spoil as many words before `end` as there are lanes. */
static inline uint16_t *store_words_before(uint16_t *end, vector chosen, vector words)
{
    unsigned bits = lane_bits(chosen);
#if LANES == 16
    unsigned count = (unsigned)__builtin_popcount(bits);
    __m512i packed = _mm512_maskz_compress_epi32((__mmask16)bits, (__m512i)words);
    _mm256_mask_storeu_epi16(end - count, (__mmask16)((1U << count) - 1),
                             _mm512_cvtepi32_epi16(packed));
    return end - count;
#else
    for (unsigned lane = LANES; lane-- > 0;) {
        end[-1] = (uint16_t)words[lane];
        end -= bits >> lane & 1;
    }
    return end;
#endif
}

static inline vector lane_numbers(void)
{
    static const uint32_t numbers[] = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
    return load(numbers);
}

/* Whether each lane is among the first `count`, which may have wrapped below zero. */
static inline vector first_lanes(size_t count)
{
    return greater(all((uint32_t)count), lane_numbers());
}

#endif

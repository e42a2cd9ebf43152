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

/* A condition holds a truth value for each lane, and takes the operators &, |, ^ and ~. */
#if LANES == 16
typedef __mmask16 condition;

static inline condition equal(vector a, vector b)
{
    return _mm512_cmpeq_epi32_mask((__m512i)a, (__m512i)b);
}

static inline condition greater(vector a, vector b)
{
    return _mm512_cmpgt_epi32_mask((__m512i)a, (__m512i)b);
}

static inline vector choose(condition lanes, vector yes, vector no)
{
    return (vector)_mm512_mask_mov_epi32((__m512i)no, lanes, (__m512i)yes);
}

static inline vector only(condition lanes, vector words)
{
    return (vector)_mm512_maskz_mov_epi32(lanes, (__m512i)words);
}

static inline vector add_where(condition lanes, vector words, vector more)
{
    return (vector)_mm512_mask_add_epi32((__m512i)words, lanes, (__m512i)words, (__m512i)more);
}

static inline vector negate_where(condition lanes, vector words)
{
    return (vector)_mm512_mask_sub_epi32((__m512i)words, lanes, (__m512i)all(0), (__m512i)words);
}
#else
typedef vector condition;

static inline condition equal(vector a, vector b)
{
    return (vector)(a == b);
}

static inline condition greater(vector a, vector b)
{
    return (vector)((signed_vector)a > (signed_vector)b);
}

static inline vector choose(condition lanes, vector yes, vector no)
{
#if LANES == 8
    return (vector)_mm256_blendv_ps((__m256)no, (__m256)yes, (__m256)lanes);
#else
    return (lanes & yes) | (~lanes & no);
#endif
}

static inline vector only(condition lanes, vector words)
{
    return lanes & words;
}

static inline vector add_where(condition lanes, vector words, vector more)
{
    return words + (lanes & more);
}

static inline vector negate_where(condition lanes, vector words)
{
    return (words ^ lanes) - lanes;
}
#endif

/* Like `greater`, the next four treat words as signed. */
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

static inline vector magnitude(vector words)
{
#if LANES == 16
    return (vector)_mm512_abs_epi32((__m512i)words);
#elif LANES == 8
    return (vector)_mm256_abs_epi32((__m256i)words);
#else
    return negate_where(shift_down(words, 31), words);
#endif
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

#if LANES == 16
#define INTERLEAVE(half, bits, a, b)                                                               \
    ((vector)_mm512_unpack##half##_epi##bits((__m512i)(a), (__m512i)(b)))
#elif LANES == 8
#define INTERLEAVE(half, bits, a, b)                                                               \
    ((vector)_mm256_unpack##half##_epi##bits((__m256i)(a), (__m256i)(b)))
#endif

/* Transposes each square of four lanes in four vectors. */
static inline void transpose_fours(vector words[4])
{
    vector a = words[0], b = words[1], c = words[2], d = words[3];
#if LANES > 4
    vector first[] = {INTERLEAVE(lo, 32, a, b), INTERLEAVE(lo, 32, c, d)};
    vector last[] = {INTERLEAVE(hi, 32, a, b), INTERLEAVE(hi, 32, c, d)};
    words[0] = INTERLEAVE(lo, 64, first[0], first[1]);
    words[1] = INTERLEAVE(hi, 64, first[0], first[1]);
    words[2] = INTERLEAVE(lo, 64, last[0], last[1]);
    words[3] = INTERLEAVE(hi, 64, last[0], last[1]);
#else
    vector first[] = {{a[0], b[0], a[1], b[1]}, {c[0], d[0], c[1], d[1]}};
    vector last[] = {{a[2], b[2], a[3], b[3]}, {c[2], d[2], c[3], d[3]}};
    words[0] = (vector){first[0][0], first[0][1], first[1][0], first[1][1]};
    words[1] = (vector){first[0][2], first[0][3], first[1][2], first[1][3]};
    words[2] = (vector){last[0][0], last[0][1], last[1][0], last[1][1]};
    words[3] = (vector){last[0][2], last[0][3], last[1][2], last[1][3]};
#endif
}

/* The eight words at each lane's offset in bytes. Gather instructions take longer for one. */
static inline void gather_eights(const uint8_t *bytes, const uint32_t *offsets, vector words[8])
{
#pragma GCC unroll 4
    for (unsigned i = 0; i < 4; i++) {
#if LANES == 16
        __m512i two[2];
#pragma GCC unroll 2
        for (unsigned j = 0; j < 2; j++) {
            const uint8_t *low = bytes + offsets[8 * j + i], *high = bytes + offsets[8 * j + i + 4];
            two[j] =
                _mm512_inserti64x4(_mm512_castsi256_si512(_mm256_loadu_si256((const __m256i *)low)),
                                   _mm256_loadu_si256((const __m256i *)high), 1);
        }
        words[i] = (vector)_mm512_shuffle_i32x4(two[0], two[1], 0x88);
        words[i + 4] = (vector)_mm512_shuffle_i32x4(two[0], two[1], 0xdd);
#elif LANES == 8
        const __m128i *low = (const __m128i *)(bytes + offsets[i]);
        const __m128i *high = (const __m128i *)(bytes + offsets[i + 4]);
        words[i] = (vector)_mm256_loadu2_m128i(high, low);
        words[i + 4] = (vector)_mm256_loadu2_m128i(high + 1, low + 1);
#else
        memcpy(&words[i], bytes + offsets[i], sizeof *words);
        memcpy(&words[i + 4], bytes + offsets[i] + sizeof *words, sizeof *words);
#endif
    }
    transpose_fours(words);
    transpose_fours(words + 4);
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

static inline void store_lanes(uint32_t *to, condition lanes, vector words)
{
#if LANES == 16
    _mm512_mask_storeu_epi32(to, lanes, (__m512i)words);
#else
    store(to, choose(lanes, words, load(to)));
#endif
}

/* A bit for each lane. */
static inline unsigned lane_bits(condition lanes)
{
#if LANES == 16
    return lanes;
#elif LANES == 8
    return (unsigned)_mm256_movemask_ps((__m256)lanes);
#else
    return (lanes[0] & 1) | (lanes[1] & 2) | (lanes[2] & 4) | (lanes[3] & 8);
#endif
}

#if LANES == 8
/* For each set of lanes, the byte shuffle that deals them one 16-bit word each. */
#define WORD_NUMBER(number) (0x0100 + 0x0202 * (number))
#define SET_BELOW(bits, lane) __builtin_popcount((bits) & ((1U << (lane)) - 1))
#define DEALT(bits, lane) (0x80800000 | WORD_NUMBER(SET_BELOW(bits, lane)))
#define DEAL_1(b)                                                                                  \
    {                                                                                              \
        DEALT(b, 0), DEALT(b, 1), DEALT(b, 2), DEALT(b, 3), DEALT(b, 4), DEALT(b, 5), DEALT(b, 6), \
            DEALT(b, 7)                                                                            \
    }
#define DEAL_4(b) DEAL_1(b), DEAL_1((b) + 1), DEAL_1((b) + 2), DEAL_1((b) + 3)
#define DEAL_16(b) DEAL_4(b), DEAL_4((b) + 4), DEAL_4((b) + 8), DEAL_4((b) + 12)
#define DEAL_64(b) DEAL_16(b), DEAL_16((b) + 16), DEAL_16((b) + 32), DEAL_16((b) + 48)
static const vector deals[] = {DEAL_64(0), DEAL_64(64), DEAL_64(128), DEAL_64(192)};

/* For each set of four lanes, the byte shuffle that ends eight bytes with their low words. */
static const uint64_t collections[] = {
    0x0000000000000000, 0x0100000000000000, 0x0504000000000000, 0x0504010000000000,
    0x0908000000000000, 0x0908010000000000, 0x0908050400000000, 0x0908050401000000,
    0x0d0c000000000000, 0x0d0c010000000000, 0x0d0c050400000000, 0x0d0c050401000000,
    0x0d0c090800000000, 0x0d0c090801000000, 0x0d0c090805040000, 0x0d0c090805040100,
};
#endif

/* Deals 16-bit words to the lanes that want one. May look at as many as there are lanes. */
static inline vector take_words(const uint8_t **next, condition wanted)
{
    unsigned bits = lane_bits(wanted);
#if LANES == 16
    __m512i words = _mm512_cvtepu16_epi32(_mm256_loadu_si256((const __m256i *)*next));
    *next += sizeof(uint16_t) * (size_t)__builtin_popcount(bits);
    return (vector)_mm512_maskz_expand_epi32((__mmask16)bits, words);
#elif LANES == 8
    __m256i words = _mm256_broadcastsi128_si256(_mm_loadu_si128((const __m128i *)*next));
    *next += sizeof(uint16_t) * (size_t)__builtin_popcount(bits);
    return (vector)_mm256_shuffle_epi8(words, (__m256i)deals[bits]);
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
static inline uint16_t *store_words_before(uint16_t *end, condition chosen, vector words)
{
    unsigned bits = lane_bits(chosen);
#if LANES == 16
    unsigned count = (unsigned)__builtin_popcount(bits);
    __m512i packed = _mm512_maskz_compress_epi32((__mmask16)bits, (__m512i)words);
    _mm256_mask_storeu_epi16(end - count, (__mmask16)((1U << count) - 1),
                             _mm512_cvtepi32_epi16(packed));
    return end - count;
#elif LANES == 8
    __m128i halves[] = {_mm256_castsi256_si128((__m256i)words),
                        _mm256_extracti128_si256((__m256i)words, 1)};
    for (unsigned half = 2; half-- > 0;) {
        unsigned four = bits >> 4 * half & 15;
        __m128i order = _mm_loadl_epi64((const __m128i *)&collections[four]);
        _mm_storel_epi64((__m128i *)(end - 4), _mm_shuffle_epi8(halves[half], order));
        end -= __builtin_popcount(four);
    }
    return end;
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
static inline condition first_lanes(size_t count)
{
    return greater(all((uint32_t)count), lane_numbers());
}

#endif

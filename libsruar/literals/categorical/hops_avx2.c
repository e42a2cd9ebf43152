/* The hops along a row with AVX2. Built only for x86-64. */
#include "literals/categorical/model.h"

#include <immintrin.h>

SPECIALISED __m256i spread(size_t cell_bytes, uint64_t value)
{
    if (cell_bytes == 1)
        return _mm256_set1_epi8((char)value);
    if (cell_bytes == 2)
        return _mm256_set1_epi16((short)value);
    if (cell_bytes == 4)
        return _mm256_set1_epi32((int)value);
    return _mm256_set1_epi64x((long long)value);
}

SPECIALISED __m256i load(const uint8_t *bytes)
{
    return _mm256_loadu_si256((const __m256i *)bytes);
}

SPECIALISED __m128i load_two_lanes(const uint8_t *first, const uint8_t *second)
{
    return _mm_unpacklo_epi64(_mm_loadl_epi64((const __m128i *)first),
                              _mm_loadl_epi64((const __m128i *)second));
}

SPECIALISED uint32_t wide_lane(const uint8_t *first, size_t cell_bytes, __m256i values)
{
    if (cell_bytes == 4)
        return (uint32_t)_mm256_movemask_ps((__m256)_mm256_cmpeq_epi32(load(first), values));
    return (uint32_t)(_mm256_movemask_pd((__m256d)_mm256_cmpeq_epi64(load(first), values)) |
                      _mm256_movemask_pd((__m256d)_mm256_cmpeq_epi64(load(first + 32), values))
                          << 4);
}

SPECIALISED uint32_t window_at(const uint8_t *const lanes[LANES], size_t cell_bytes, size_t x,
                               uint64_t value)
{
    __m256i values = spread(cell_bytes, value);
    ptrdiff_t at = ((ptrdiff_t)x - WINDOW_LEFT) * (ptrdiff_t)cell_bytes;
    const uint8_t *a = lanes[0] + at, *b = lanes[1] + at, *c = lanes[2] + at, *d = lanes[3] + at;
    if (cell_bytes == 1) {
        __m256i cells = _mm256_set_m128i(load_two_lanes(c, d), load_two_lanes(a, b));
        return ~(uint32_t)_mm256_movemask_epi8(_mm256_cmpeq_epi8(cells, values));
    }
    if (cell_bytes == 2) {
        /* Packing works within halves, so each vector holds every other lane. */
        __m256i even = _mm256_loadu2_m128i((const __m128i *)c, (const __m128i *)a);
        __m256i odd = _mm256_loadu2_m128i((const __m128i *)d, (const __m128i *)b);
        return ~(uint32_t)_mm256_movemask_epi8(
            _mm256_packs_epi16(_mm256_cmpeq_epi16(even, values), _mm256_cmpeq_epi16(odd, values)));
    }
    return ~(wide_lane(a, cell_bytes, values) | wide_lane(b, cell_bytes, values) << 8 |
             wide_lane(c, cell_bytes, values) << 16 | wide_lane(d, cell_bytes, values) << 24);
}

SPECIALISED uint64_t same_bytes(const uint8_t *first, size_t cell_bytes, __m256i values)
{
    __m256i cells = load(first);
    __m256i same = cell_bytes == 1   ? _mm256_cmpeq_epi8(cells, values)
                   : cell_bytes == 2 ? _mm256_cmpeq_epi16(cells, values)
                   : cell_bytes == 4 ? _mm256_cmpeq_epi32(cells, values)
                                     : _mm256_cmpeq_epi64(cells, values);
    return (uint32_t)_mm256_movemask_epi8(same);
}

SPECIALISED size_t run_end(const uint8_t *row, size_t cell_bytes, ptrdiff_t x, size_t end,
                           uint64_t value, unsigned slack)
{
    __m256i values = spread(cell_bytes, value);
    uint64_t excused = (UINT64_C(1) << slack * cell_bytes) - 1;
    do {
        const uint8_t *first = row + x * (ptrdiff_t)cell_bytes;
        uint64_t same = same_bytes(first, cell_bytes, values) |
                        same_bytes(first + 32, cell_bytes, values) << 32;
        uint64_t other = ~(same | ((same - 1) & excused));
        if (other)
            return min_u64(end, (size_t)x + _tzcnt_u64(other) / cell_bytes);
        excused = 0;
        x += (ptrdiff_t)(64 / cell_bytes);
    } while (x < (ptrdiff_t)end);
    return end;
}

SPECIALISED void fill_run(uint8_t *row, size_t cell_bytes, size_t x, size_t end, uint64_t value)
{
    __m256i values = spread(cell_bytes, value);
    do {
        _mm256_storeu_si256((__m256i *)(row + x * cell_bytes), values);
        _mm256_storeu_si256((__m256i *)(row + x * cell_bytes + 32), values);
        x += 64 / cell_bytes;
    } while (x < end);
}

#include "literals/categorical/hops.h"

const struct categorical_kernels categorical_avx2 = {any_window, any_run_end, hop_row};

/* Packing bytes that are zero or one other value into bits, the first into the lowest. */
#include "literals/bits.h"

#include <string.h>

#ifdef __SSE2__
#include <emmintrin.h>
#endif

void pack_bits(enum kernel_set kernels, const uint8_t *bytes, size_t count, uint8_t *bits)
{
    size_t done = 0;
#ifdef __SSE2__
    for (; kernels != KERNELS_PORTABLE && done + 16 <= count; done += 16) {
        __m128i cells = _mm_loadu_si128((const __m128i *)(bytes + done));
        uint16_t packed = (uint16_t)~_mm_movemask_epi8(_mm_cmpeq_epi8(cells, _mm_setzero_si128()));
        memcpy(bits + done / 8, &packed, sizeof packed);
    }
#else
    (void)kernels;
#endif
    for (; done < count; done += 8) {
        unsigned packed = 0;
        for (unsigned i = 0; i < 8 && done + i < count; i++)
            packed |= (unsigned)(bytes[done + i] != 0) << i;
        bits[done / 8] = (uint8_t)packed;
    }
}

void unpack_bits(const uint8_t *bits, size_t count, uint8_t value, uint8_t *bytes)
{
    uint64_t spread[256] = {0};
    for (unsigned packed = 1; packed < 256; packed++)
        spread[packed] = spread[packed >> 1] << 8 | (packed & 1 ? value : 0);
    for (size_t i = 0; i < count / 8; i++)
        memcpy(bytes + 8 * i, &spread[bits[i]], 8);
    if (count % 8)
        memcpy(bytes + count / 8 * 8, &spread[bits[count / 8]], count % 8);
}

/* The kernels that code residuals at the default level. Included once for each kernel set. */
#include "literals/numeric/kernels.h"
#include "literals/numeric/vector.h"

static inline unsigned find_token(const int16_t *starts, unsigned slot)
{
#if LANES > 4
    __m256i later = _mm256_cmpgt_epi16(_mm256_loadu_si256((const __m256i *)starts),
                                       _mm256_set1_epi16((int16_t)slot));
    return _tzcnt_u32((unsigned)_mm256_movemask_epi8(later)) / 2 - 1;
#else
    unsigned token = 0;
    for (unsigned step = TOKENS / 2; step > 0; step /= 2)
        token += starts[token + step] <= (int)slot ? step : 0;
    return token;
#endif
}

static inline struct rans_symbol use_token(struct token_tables *tables, unsigned table,
                                           unsigned token)
{
    int16_t *starts = tables->starts[table];
    int16_t pair[2];
    memcpy(pair, (const char *)tables->starts + (table * TOKENS + token) * sizeof *pair,
           sizeof pair);
    unsigned uses = tables->uses[table];
    tables->uses[table] = (uint8_t)(uses + (uses < MAX_USES));
#if LANES > 4
    __m256i old = _mm256_loadu_si256((const __m256i *)starts);
    __m256i way = _mm256_sub_epi16(_mm256_loadu_si256((const __m256i *)token_targets[token]), old);
    __m256i move = _mm256_mulhrs_epi16(way, _mm256_set1_epi16(token_rates[uses]));
    _mm256_storeu_si256((__m256i *)starts, _mm256_add_epi16(old, move));
#else
    for (unsigned i = 0; i < TOKENS; i++) {
        int16_t way = (int16_t)(token_targets[token][i] - starts[i]);
        starts[i] =
            (int16_t)(starts[i] + ((way * token_rates[uses] + RANS_TOTAL / 2) >> RANS_BITS));
    }
#endif
    return (struct rans_symbol){(uint16_t)pair[0], (pair[1] - pair[0]) & (RANS_TOTAL - 1)};
}

/* Both loops work on copies, which stay in registers whatever the stores might alias. */

static void put_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                       struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    uint8_t *next = buffer_reserve(plain->out, (cells.count + 1) * sizeof(uint64_t));
    if (!next)
        return;
    struct rans coder = *rans;
    struct bits bits = *plain;
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t residual = cells.residuals[i];
        if (residual == HOLE)
            continue;
        unsigned shift = cells.contexts[i] & 0xff;
        unsigned token =
            token_of[residual >> shift < FIRST_ESCAPED ? residual >> shift : FIRST_ESCAPED];
        struct rans_symbol symbol = use_token(tables, cells.contexts[i] >> 8, token);
        rans_put(&coder, symbol.start, symbol.share);
        uint32_t rest = residual - ((uint32_t)token_firsts[token] << shift);
        unsigned length = token_bits[token] + shift;
        if (token == ESCAPE) {
            length = bit_length(rest);
            next = bits_put(&bits, next, length, ESCAPE_LENGTH_BITS);
        }
        next = bits_put(&bits, next, rest, length);
    }
    rans->symbols = coder.symbols;
    plain->pending = bits.pending;
    plain->position = bits.position;
    plain->out->bytes = (size_t)(next - plain->out->data);
}

static void take_tokens(const struct diagonal *diagonal, struct token_tables *tables,
                        struct rans *rans, struct bits *plain)
{
    const struct diagonal cells = *diagonal;
    struct rans coder = *rans;
    for (size_t i = 0; i < cells.count; i++) {
        if (cells.residuals[i] == HOLE)
            continue;
        unsigned table = cells.contexts[i] >> 8;
        unsigned token = find_token(tables->starts[table], rans_slot(&coder));
        struct rans_symbol symbol = use_token(tables, table, token);
        rans_take(&coder, symbol.start, symbol.share);
        cells.residuals[i] = token;
    }
    *rans = coder;
    struct bits bits = *plain;
    for (size_t i = 0; i < cells.count; i++) {
        uint32_t token = cells.residuals[i];
        if (token == HOLE)
            continue;
        unsigned shift = cells.contexts[i] & 0xff;
        unsigned length = token_bits[token] + shift;
        if (__builtin_expect(token == ESCAPE, 0))
            length = (unsigned)bits_take(&bits, ESCAPE_LENGTH_BITS);
        cells.residuals[i] =
            ((uint32_t)token_firsts[token] << shift) + (uint32_t)bits_take(&bits, length);
    }
    plain->position = bits.position;
}

/* The range coder's start and end, and its dealings with bytes. */
#include "literals/categorical/range.h"

/* The code is one big-endian fraction, with zeros beyond its last byte. */
static uint64_t take_word(struct cursor *in)
{
    uint64_t word = 0;
    for (unsigned i = 0; i < 4; i++) {
        word <<= 8;
        if (in->left) {
            word |= *in->next++;
            in->left--;
        }
    }
    return word;
}

void range_start_encoding(struct range_coder *coder, struct buffer *out)
{
    *coder = (struct range_coder){.range = UINT64_MAX, .out = out, .out_start = out->bytes};
}

void range_start_decoding(struct range_coder *coder, struct cursor code)
{
    *coder = (struct range_coder){.range = UINT64_MAX, .decoding = true, .in = code};
    coder->low = take_word(&coder->in) << 32;
    coder->low |= take_word(&coder->in);
}

void range_carry(struct range_coder *coder)
{
    for (size_t at = coder->out->bytes; at > coder->out_start; at--)
        if (++coder->out->data[at - 1])
            break;
}

void range_shift(struct range_coder *coder)
{
    if (!coder->decoding)
        put_u32(coder->out, __builtin_bswap32((uint32_t)(coder->low >> 32)));
    coder->range <<= 32;
    coder->low <<= 32;
    if (coder->decoding)
        coder->low |= take_word(&coder->in);
}

void range_finish_encoding(struct range_coder *coder)
{
    /* Rounding up to the largest power of two in the range stays inside the interval. */
    uint64_t dropped = (UINT64_C(1) << (63 - __builtin_clzll(coder->range))) - 1;
    if (__builtin_add_overflow(coder->low, dropped, &coder->low))
        range_carry(coder);
    coder->low &= ~dropped;
    range_shift(coder);
    struct buffer *out = coder->out;
    while (out->bytes > coder->out_start && out->data[out->bytes - 1] == 0)
        out->bytes--;
}

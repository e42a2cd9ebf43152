/* Plain bit fields, lowest bit first. */
#include "literals/numeric/bits.h"

struct bits bits_writer(struct buffer *out)
{
    return (struct bits){.out = out};
}

struct bits bits_reader(struct cursor in)
{
    return (struct bits){.in = in.next, .in_bytes = in.left, .failed = in.failed};
}

bool bits_finish(struct bits *bits)
{
    if (!bits->out)
        return !bits->failed && (bits->position + 7) / 8 == bits->in_bytes;
    if (bits->position & 7)
        put_u8(bits->out, (uint8_t)bits->pending);
    return !bits->out->failed;
}

bool bits_broken(const struct bits *bits)
{
    return !bits->out && (bits->failed || (bits->position + 7) / 8 > bits->in_bytes);
}

uint64_t bits_near_end(const uint8_t *in, size_t in_bytes, uint64_t byte)
{
    uint64_t word = 0;
    if (byte < in_bytes)
        memcpy(&word, in + byte, in_bytes - byte);
    return word;
}

uint64_t bits_code(struct bits *bits, uint64_t value, unsigned count)
{
    if (count > BITS_AT_ONCE) {
        uint64_t low = bits_code(bits, value, 32);
        return low | bits_code(bits, value >> 32, count - 32) << 32;
    }
    if (!bits->out)
        return bits_take(bits, count);
    value = low_bits(value, count);
    uint8_t *next = buffer_reserve(bits->out, sizeof value);
    if (next)
        bits->out->bytes += (size_t)(bits_put(bits, next, value, count) - next);
    return value;
}

bool bits_code_flag(struct bits *bits, bool value)
{
    return bits_code(bits, value, 1);
}

uint64_t bits_code_number(struct bits *bits, uint64_t value)
{
    unsigned length = 0;
    while (length < 64 && bits_code_flag(bits, length < significant_bits(value)))
        length++;
    if (length == 0)
        return 0;
    return UINT64_C(1) << (length - 1) | bits_code(bits, value, length - 1);
}

uint64_t bits_code_at_most(struct bits *bits, uint64_t value, uint64_t most)
{
    value = bits_code_number(bits, value);
    if (value <= most)
        return value;
    bits->failed = true;
    return 0;
}

int64_t bits_code_signed(struct bits *bits, int64_t value, uint64_t most)
{
    uint64_t size = value < 0 ? 0 - (uint64_t)value : (uint64_t)value;
    int64_t coded = (int64_t)bits_code_at_most(bits, size, most);
    return coded && bits_code_flag(bits, value < 0) ? -coded : coded;
}

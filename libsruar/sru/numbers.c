/* Lists of word numbers and other counts. */
#include "sru/numbers.h"

/* A class is 4 * (bits stored plainly) + (the number without them, which is below 8). */
enum { FLAG = 0x80, KEPT_BITS = 3, CLASS_STEP = 4, MOST_PLAIN_BITS = 32 - KEPT_BITS };

struct literal_stack row_of(enum literal_kind kind, size_t cell_bytes, size_t count)
{
    return (struct literal_stack){.kind = kind,
                                  .cell_bytes = cell_bytes,
                                  .width = count,
                                  .height = 1,
                                  .planes = 1,
                                  .period = 1};
}

sruar_status row_encode(struct literal_coder *coder, const struct literal_stack *row,
                        enum level level, const void *cells, struct buffer *out)
{
    if (!row->width)
        return SRUAR_OK;
    struct buffer state = {0};
    struct buffer code = {0};
    sruar_status status = literals_encode(coder, row, level, cells, &state, &code);
    put_sized(out, code.data, code.bytes);
    buffer_free(&state);
    buffer_free(&code);
    return out->failed ? SRUAR_NO_MEMORY : status;
}

sruar_status row_decode(struct literal_coder *coder, const struct literal_stack *row,
                        struct cursor *in, struct buffer *cells)
{
    if (!buffer_reset(cells, row->width * row->height * row->cell_bytes))
        return SRUAR_NO_MEMORY;
    if (!row->width)
        return SRUAR_OK;
    struct cursor code = take_sized(in);
    if (in->failed)
        return SRUAR_DAMAGED;
    struct buffer state = {0};
    sruar_status status = literals_decode(coder, row, code, &state, cells->data);
    buffer_free(&state);
    return status;
}

void numbers_free(struct numbers *numbers)
{
    buffer_free(&numbers->classes);
    buffer_free(&numbers->bits);
}

void numbers_put(struct numbers *numbers, bool flag, uint32_t number)
{
    unsigned plain = number >> KEPT_BITS ? MOST_PLAIN_BITS - (unsigned)__builtin_clz(number) : 0;
    put_u8(&numbers->classes,
           (uint8_t)((flag ? FLAG : 0) + CLASS_STEP * plain + (number >> plain)));
    numbers->pending |= (uint64_t)(number & ((1U << plain) - 1)) << numbers->pending_bits;
    for (numbers->pending_bits += plain; numbers->pending_bits >= 8; numbers->pending_bits -= 8) {
        put_u8(&numbers->bits, (uint8_t)numbers->pending);
        numbers->pending >>= 8;
    }
}

sruar_status numbers_encode(struct numbers *numbers, struct literal_coder *coder, enum level level,
                            struct buffer *out)
{
    if (numbers->pending_bits)
        put_u8(&numbers->bits, (uint8_t)numbers->pending);
    if (numbers->classes.failed || numbers->bits.failed)
        return SRUAR_NO_MEMORY;
    struct literal_stack row = row_of(LITERAL_UNSIGNED, 1, numbers->classes.bytes);
    sruar_status status = row_encode(coder, &row, level, numbers->classes.data, out);
    put_sized(out, numbers->bits.data, numbers->bits.bytes);
    return out->failed ? SRUAR_NO_MEMORY : status;
}

sruar_status numbers_decode(struct numbers *numbers, struct literal_coder *coder, size_t count,
                            struct cursor *in)
{
    struct literal_stack row = row_of(LITERAL_UNSIGNED, 1, count);
    sruar_status status = row_decode(coder, &row, in, &numbers->classes);
    numbers->unread = take_sized(in);
    return !status && in->failed ? SRUAR_DAMAGED : status;
}

uint32_t numbers_take(struct numbers *numbers, bool *flag)
{
    unsigned class_byte = numbers->classes.data[numbers->next++];
    unsigned size = class_byte % FLAG;
    unsigned plain = size >> KEPT_BITS ? size / CLASS_STEP - 1 : 0;
    *flag = class_byte & FLAG;
    if (plain > MOST_PLAIN_BITS) {
        cursor_fail(&numbers->unread);
        return 0;
    }
    for (; numbers->pending_bits < plain; numbers->pending_bits += 8)
        numbers->pending |= (uint64_t)take_u8(&numbers->unread) << numbers->pending_bits;
    uint32_t low = (uint32_t)numbers->pending & ((1U << plain) - 1);
    numbers->pending >>= plain;
    numbers->pending_bits -= plain;
    return (size - CLASS_STEP * plain) << plain | low;
}

bool numbers_done(const struct numbers *numbers)
{
    return cursor_done(&numbers->unread) && !numbers->pending;
}

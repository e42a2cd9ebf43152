/* The entropy coder's chunks. */
#include "literals/numeric/rans.h"

/* Bounds the encoder's list, at about seven bytes of overhead a chunk. */
enum { CHUNK_SYMBOLS = 1 << 18 };

#define RANS_HIGH (RANS_LOW << 32)

struct rans rans_writer(struct buffer *out, struct buffer *list)
{
    buffer_clear(list);
    return (struct rans){.out = out, .list = list};
}

static void open_chunk(struct rans *rans)
{
    struct cursor in = cursor_over(rans->in, rans->in_bytes);
    take_bytes(&in, rans->position);
    for (unsigned i = 0; i < RANS_STATES; i++) {
        rans->states[i] = take_at_most(&in, RANS_HIGH - 1);
        rans->failed |= rans->states[i] < RANS_LOW;
    }
    rans->position = rans->in_bytes - in.left;
}

struct rans rans_reader(struct cursor in)
{
    struct rans rans = {.in = in.next, .in_bytes = in.left};
    open_chunk(&rans);
    return rans;
}

static void write_chunk(struct rans *rans)
{
    uint64_t states[RANS_STATES];
    for (unsigned i = 0; i < RANS_STATES; i++)
        states[i] = RANS_LOW;
    /* A symbol gives at most one word, so the words can overwrite the list from its end. */
    size_t first_word = rans->symbols;
    for (size_t i = rans->symbols; i-- > 0;) {
        struct rans_symbol symbol = rans->listed[i];
        uint64_t state = states[RANS_STATES - 1];
        uint32_t word = (uint32_t)state;
        memcpy(&rans->listed[first_word - 1], &word, sizeof word);
        size_t full = state >= (RANS_HIGH >> RANS_BITS) * symbol.share;
        first_word -= full;
        state >>= 32 * full;
        /* Several times as quick as a 64-bit division on many CPUs. */
        uint64_t quotient = (uint64_t)(int64_t)((double)(int64_t)state / symbol.share);
        for (unsigned j = RANS_STATES - 1; j > 0; j--)
            states[j] = states[j - 1];
        states[0] = state + quotient * (RANS_TOTAL - symbol.share) + symbol.start;
    }
    for (unsigned i = 0; i < RANS_STATES; i++)
        put_varint(rans->out, states[i]);
    if (first_word < rans->symbols)
        put_bytes(rans->out, rans->listed + first_word,
                  (rans->symbols - first_word) * sizeof(uint32_t));
}

static void close_chunk(struct rans *rans)
{
    if (rans->out) {
        write_chunk(rans);
        rans->failed |= rans->out->failed;
    } else {
        for (unsigned i = 0; i < RANS_STATES; i++)
            rans->failed |= rans->states[i] != RANS_LOW;
    }
    rans->symbols = 0;
}

bool rans_prepare(struct rans *rans, size_t most)
{
    if (rans->symbols >= CHUNK_SYMBOLS && !rans->failed) {
        close_chunk(rans);
        if (!rans->out)
            open_chunk(rans);
    }
    if (!rans->out)
        return !rans->failed && rans->position <= rans->in_bytes;
    rans->list->bytes = rans->symbols * sizeof *rans->listed;
    rans->failed |= !buffer_reserve(rans->list, most * sizeof *rans->listed);
    rans->listed = (struct rans_symbol *)rans->list->data;
    return !rans->failed;
}

bool rans_finish(struct rans *rans)
{
    if (!rans->failed)
        close_chunk(rans);
    return !rans->failed && rans->position == rans->in_bytes;
}

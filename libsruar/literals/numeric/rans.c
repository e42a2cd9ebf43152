/* The chunks of the default level's entropy coder. */
#include "literals/numeric/rans.h"

#include <string.h>

/* Bounds the encoder's lists, at about three bytes of overhead for each state and chunk. */
enum { CHUNK_SYMBOLS = 1 << 18 };

void rans_memory_free(struct rans_memory *memory)
{
    buffer_free(&memory->shares);
    buffer_free(&memory->plain);
    buffer_free(&memory->groups);
    buffer_free(&memory->words);
}

struct rans rans_writer(struct rans_memory *memory, size_t cells, unsigned state_count,
                        rans_kernel *kernel, struct buffer *out)
{
    size_t list_bytes = (cells < CHUNK_SYMBOLS ? cells : CHUNK_SYMBOLS) * sizeof(uint32_t);
    buffer_reset_huge(&memory->shares, list_bytes);
    buffer_reset_huge(&memory->plain, list_bytes);
    buffer_clear(&memory->groups);
    buffer_clear(&memory->words);
    return (struct rans){
        .state_count = state_count, .memory = memory, .out = out, .kernel = kernel};
}

bool rans_open_reader(struct rans *rans, struct rans_memory *memory, unsigned state_count,
                      struct cursor in)
{
    static const uint8_t padding[GROUP_BYTES];
    buffer_clear(&memory->words);
    put_bytes(&memory->words, in.next, in.left);
    put_bytes(&memory->words, padding, sizeof padding);
    if (memory->words.failed)
        return false;
    const uint8_t *first = memory->words.data;
    *rans = (struct rans){.state_count = state_count, .next = first, .end = first + in.left};
    return true;
}

static void reset_states(struct rans *rans)
{
    for (unsigned i = 0; i < MAX_STATES; i++)
        rans->states[i] = RANS_LOW;
}

static void read_states(struct rans *rans)
{
    struct cursor in = cursor_over(rans->next, (size_t)(rans->end - rans->next));
    reset_states(rans);
    for (unsigned i = 0; i < rans->state_count; i++) {
        rans->states[i] = take_u32(&in);
        rans->failed |= rans->states[i] < RANS_LOW;
    }
    rans->next = rans->end - in.left;
}

static void write_chunk(struct rans *rans)
{
    size_t most = 2 * rans->symbols + MAX_STATES;
    uint16_t *words = (uint16_t *)buffer_reset(&rans->memory->words, most * sizeof *words);
    if (!words) {
        rans->failed = true;
        return;
    }
    reset_states(rans);
    const uint16_t *first = rans->kernel(rans, words + most);
    for (unsigned i = 0; i < rans->state_count; i++)
        put_u32(rans->out, rans->states[i]);
    put_bytes(rans->out, first, (size_t)(words + most - first) * sizeof *words);
    rans->failed |= rans->out->failed;
}

static void close_chunk(struct rans *rans)
{
    if (rans->out)
        write_chunk(rans);
    for (unsigned i = 0; !rans->out && i < MAX_STATES; i++)
        rans->failed |= rans->states[i] != RANS_LOW;
    rans->symbols = rans->groups = 0;
}

static bool make_room(struct buffer *list, size_t used, size_t more, size_t entry_bytes)
{
    list->bytes = used * entry_bytes;
    return buffer_reserve(list, (more + MAX_STATES) * entry_bytes);
}

bool rans_prepare(struct rans *rans, size_t count)
{
    if (rans->symbols >= CHUNK_SYMBOLS)
        close_chunk(rans);
    if (rans->out) {
        struct rans_memory *memory = rans->memory;
        rans->failed |= !make_room(&memory->shares, rans->symbols, count, sizeof(uint32_t)) ||
                        !make_room(&memory->plain, rans->symbols, count, sizeof(uint32_t)) ||
                        !make_room(&memory->groups, rans->groups, count, 1);
    } else if (rans->next > rans->end) {
        rans->failed = true;
    } else if (rans->symbols == 0) {
        read_states(rans);
    }
    return !rans->failed;
}

bool rans_finish(struct rans *rans)
{
    if (rans->symbols && !rans->failed)
        close_chunk(rans);
    return !rans->failed && rans->next == rans->end;
}

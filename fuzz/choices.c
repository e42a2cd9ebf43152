/* Turning a fuzzer's bytes into choices, cells and damage. */
#include "choices.h"

#include <string.h>

#include "format/box.h"

enum run_kind { RUN_SLOPE, RUN_NOISE, RUN_FEW_VALUES, RUN_REPEAT, RUN_REALS, RUN_GIVEN, RUN_KINDS };

size_t choose(struct cursor *in, size_t end)
{
    size_t number = take_u8(in);
    if (end > UINT8_MAX + 1)
        number = number << 8 | take_u8(in);
    return number % end;
}

static uint64_t next_random(uint64_t *seed)
{
    *seed = *seed * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *seed ^ *seed >> 32;
}

static uint64_t real_bits(double value, size_t cell_bytes)
{
    uint64_t bits = 0;
    if (cell_bytes == sizeof(float))
        memcpy(&bits, &(float){(float)value}, sizeof(float));
    else
        memcpy(&bits, &value, sizeof value);
    return bits;
}

static void fill_run(struct cursor *in, size_t cell_bytes, size_t first, size_t end, uint8_t *cells)
{
    enum run_kind kind = choose(in, RUN_KINDS);
    uint64_t base = take_u8(in);
    base = (base - 64) << choose(in, 64);
    size_t scale = choose(in, 256);
    uint64_t seed = first + scale;
    for (size_t at = first; at < end; at++) {
        uint64_t random = next_random(&seed);
        uint8_t *cell = cells + at * cell_bytes;
        const uint64_t values[RUN_KINDS] = {
            [RUN_SLOPE] = base + (at - first) * scale / 16,
            [RUN_NOISE] = base + (random >> scale % 64),
            [RUN_FEW_VALUES] = base * (random % (scale + 1) < 4 ? random % 5 : 1),
            [RUN_REALS] = real_bits((double)(at % 97 + random % (scale + 1)) * 0.1, cell_bytes),
        };
        for (size_t byte = 0; byte < cell_bytes; byte++)
            cell[byte] = (uint8_t)(values[kind] >> byte % 8 * 8);
        if (kind == RUN_REPEAT && at > scale)
            memcpy(cell, cell - (scale + 1) * cell_bytes, cell_bytes);
        if (kind == RUN_GIVEN && at - first <= scale % 8)
            take_copy(in, cell, cell_bytes);
    }
}

void choose_cells(struct cursor *in, size_t cell_bytes, size_t count, void *cells)
{
    size_t runs = 1 + choose(in, 8);
    for (size_t first = 0; first < count;) {
        size_t end = --runs ? first + 1 + (count - first - 1) * choose(in, 256) / 256 : count;
        fill_run(in, cell_bytes, first, end, cells);
        first = end;
    }
}

bool choose_damage(struct cursor *in, struct buffer *code)
{
    size_t changes = choose(in, 8);
    for (size_t change = 0; change < changes && code->bytes; change++) {
        size_t how = choose(in, 8);
        /* Half go near the start, where the fields that steer a decoder are. */
        size_t at = choose(in, how % 2 ? 64 : 65536) % code->bytes;
        if (how < 2) {
            require(buffer_extend(code, 1));
            memmove(code->data + at + 1, code->data + at, code->bytes - at - 1);
        }
        if (how == 2)
            code->bytes = at;
        else
            code->data[at] = take_u8(in);
    }
    return changes > 0;
}

void *tight_copy(const void *data, size_t bytes)
{
    void *copy = malloc(max_u64(bytes, 1));
    require(copy);
    return bytes ? memcpy(copy, data, bytes) : copy;
}

/* Gauss-Jordan elimination over GF(256), on ISA-L's kernels. */
#include "store/parity_equations.h"

#include <stdlib.h>

#include <isa-l/erasure_code.h>

#include "format/parity.h"

enum { VECTOR_BYTES = 64, FACTOR_TABLE_BYTES = 32, MAX_SYSTEM_BYTES = 1 << 27 };

#define MAX_SYSTEM_STEPS (UINT64_C(1) << 34)

void add_multiples(const uint8_t *source, size_t bytes, const uint8_t *factors, unsigned count,
                   uint8_t **sums)
{
    uint8_t tables[MAX_DEPTH * FACTOR_TABLE_BYTES];
    ec_init_tables(1, (int)count, (uint8_t *)factors, tables);
    ec_encode_data_update((int)bytes, 1, (int)count, 0, tables, (uint8_t *)source, sums);
}

bool equations_affordable(size_t count, size_t unknowns, size_t value_bytes)
{
    uint64_t bytes = (uint64_t)count * (unknowns + value_bytes);
    return bytes <= MAX_SYSTEM_BYTES && bytes * unknowns <= MAX_SYSTEM_STEPS;
}

bool equations_init(struct equations *system, size_t count, size_t unknowns, size_t value_bytes)
{
    size_t factor_bytes = (unknowns + VECTOR_BYTES - 1) / VECTOR_BYTES * VECTOR_BYTES;
    *system = (struct equations){count, unknowns, value_bytes, factor_bytes, NULL, NULL};
    system->rows = calloc(count, sizeof *system->rows);
    system->memory = calloc(count, factor_bytes + value_bytes);
    if (!system->rows || !system->memory) {
        equations_free(system);
        return false;
    }
    for (size_t row = 0; row < count; row++)
        system->rows[row] = system->memory + row * (factor_bytes + value_bytes);
    return true;
}

void equations_free(struct equations *system)
{
    free(system->rows);
    free(system->memory);
}

static void eliminate(struct equations *system, size_t pivot, size_t unknown)
{
    size_t row_bytes = system->factor_bytes + system->value_bytes;
    uint8_t *source = system->rows[pivot];
    uint8_t inverse = gf_inv(source[unknown]);
    /* Not by gf_mul: a static libcrypto has another function of that name, and may be linked first.
     */
    _Alignas(uint64_t) uint8_t by_halves[2][16];
    gf_vect_mul_init(inverse, (uint8_t *)by_halves);
    for (size_t at = 0; at < row_bytes; at++)
        source[at] = by_halves[0][source[at] & 15] ^ by_halves[1][source[at] >> 4];
    for (size_t row = 0; row < system->count; row++) {
        uint8_t factor = system->rows[row][unknown];
        if (row != pivot && factor)
            add_multiples(source, row_bytes, &factor, 1, &system->rows[row]);
    }
}

void equations_reduce(struct equations *system)
{
    size_t pivots = 0;
    for (size_t unknown = 0; unknown < system->unknowns; unknown++) {
        size_t row = pivots;
        while (row < system->count && !system->rows[row][unknown])
            row++;
        if (row == system->count)
            continue;
        uint8_t *found = system->rows[row];
        system->rows[row] = system->rows[pivots];
        system->rows[pivots] = found;
        eliminate(system, pivots++, unknown);
    }
}

bool equation_determines(const struct equations *system, size_t row, size_t *unknown)
{
    size_t terms = 0;
    for (size_t at = 0; at < system->unknowns; at++) {
        if (system->rows[row][at]) {
            *unknown = at;
            terms++;
        }
    }
    return terms == 1;
}

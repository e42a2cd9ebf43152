/* Linear equations over GF(256) whose unknowns are shards. */
#ifndef STORE_PARITY_EQUATIONS_H
#define STORE_PARITY_EQUATIONS_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct equations {
    size_t count;
    size_t unknowns;
    size_t value_bytes;
    size_t factor_bytes; /* `unknowns`, padded for the vector kernels */
    uint8_t **rows;      /* each has its factors, then its value */
    uint8_t *memory;
};

/* Whether a system of this size can be solved in a few seconds and 128 MiB. */
bool equations_affordable(size_t count, size_t unknowns, size_t value_bytes);

/* Starts with all factors and values zero. False for lack of memory. */
bool equations_init(struct equations *system, size_t count, size_t unknowns, size_t value_bytes);
void equations_free(struct equations *system);

static inline uint8_t *equation_value(const struct equations *system, size_t row)
{
    return system->rows[row] + system->factor_bytes;
}

/* Brings the system into reduced row echelon form. */
void equations_reduce(struct equations *system);

/* Whether a reduced row gives one unknown's value by itself, and which. */
bool equation_determines(const struct equations *system, size_t row, size_t *unknown);

/* Adds `source` times `factors[i]` to each of up to 128 `sums`, over at least 64 bytes. */
void add_multiples(const uint8_t *source, size_t bytes, const uint8_t *factors, unsigned count,
                   uint8_t **sums);

#endif

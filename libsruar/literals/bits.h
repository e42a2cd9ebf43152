/* Packing bytes that are zero or one other value into bits, the first into the lowest. */
#ifndef LITERALS_BITS_H
#define LITERALS_BITS_H

#include "literals/cpu.h"

#include <stddef.h>
#include <stdint.h>

/* `bits` holds (count + 7) / 8 bytes, and may start where `bytes` does. */
void pack_bits(enum kernel_set kernels, const uint8_t *bytes, size_t count, uint8_t *bits);
void unpack_bits(const uint8_t *bits, size_t count, uint8_t value, uint8_t *bytes);

#endif

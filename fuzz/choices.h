/* Turning a fuzzer's bytes into choices, cells and damage. Once they run out, every choice is 0. */
#ifndef FUZZ_CHOICES_H
#define FUZZ_CHOICES_H

#include "format/bytes.h"
#include "fuzz.h"

/* A number below `end`, which is at most 65536. */
size_t choose(struct cursor *in, size_t end);

/* Runs of flat, sloping, noisy and repeated cells, so that a few bytes reach every model. */
void choose_cells(struct cursor *in, size_t cell_bytes, size_t count, void *cells);

/* Changes, inserts and cuts off some bytes. Returns whether it did any of that. */
bool choose_damage(struct cursor *in, struct buffer *code);

/* A copy from malloc with no room to spare, so that ASan sees any read past its end. */
void *tight_copy(const void *data, size_t bytes);

#endif

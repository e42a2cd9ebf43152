/* The zstd model: a reversible filter, then one zstd frame. It keeps no state. */
#ifndef LITERALS_ZSTD_MODEL_H
#define LITERALS_ZSTD_MODEL_H

#include "literals/cpu.h"
#include "literals/literals.h"

struct zstd_model;

struct zstd_model *zstd_model_new(enum kernel_set kernels);
void zstd_model_free(struct zstd_model *model);

/* As literals_encode and literals_decode, for a stack with at least one uncovered cell. */
SRUAR_CHECK sruar_status zstd_model_encode(struct zstd_model *model,
                                           const struct literal_stack *stack, enum level level,
                                           const void *cells, struct buffer *out);
SRUAR_CHECK sruar_status zstd_model_decode(struct zstd_model *model,
                                           const struct literal_stack *stack, struct cursor code,
                                           void *cells);

#endif

/* The zstd model: a reversible filter, then zstd frames. It keeps no state. */
#ifndef LITERALS_ZSTD_MODEL_H
#define LITERALS_ZSTD_MODEL_H

#include "literals/cpu.h"
#include "literals/literals.h"

struct zstd_model;

struct zstd_model *zstd_model_new(enum kernel_set kernels);
void zstd_model_free(struct zstd_model *model);

/* What the encoder should count on. */
enum zstd_aim {
    AIM_RUNS,   /* runs of equal cells, and short repeats */
    AIM_SMOOTH, /* small differences between neighbours; the cells have an integer's width */
    AIM_REPEATS /* long repeats, however far apart */
};

/* About how many bytes AIM_RUNS would give, from a small part of the stack. */
size_t zstd_model_estimate(struct zstd_model *model, const struct literal_stack *stack,
                           const uint8_t *cells);

/* As literals_encode and literals_decode, for a stack with at least one uncovered cell. */
SRUAR_CHECK sruar_status zstd_model_encode(struct zstd_model *model,
                                           const struct literal_stack *stack, enum level level,
                                           enum zstd_aim aim, const void *cells,
                                           struct buffer *out);
SRUAR_CHECK sruar_status zstd_model_decode(struct zstd_model *model,
                                           const struct literal_stack *stack, struct cursor code,
                                           void *cells);

#endif

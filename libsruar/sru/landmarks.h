/* The bounded profile's stages. Each time the cells parsed have doubled, J is sampled, and where it
 * has reached phi the stage ends there. */
#ifndef SRU_LANDMARKS_H
#define SRU_LANDMARKS_H

#include "format/definition.h"

/* The next box at which to sample J: at least twice the cells of `parsed`, by shells of side `k`
 * through the first plane and then plane by plane. False if `shape` is too small for that. */
bool landmark_after(const struct definition *definition, const struct box *parsed, uint32_t k,
                    const struct box *shape, struct box *landmark);

struct sample {
    const struct definition *definition;
    uint32_t k;
    uint64_t array_cells;       /* what the effort is weighed against */
    const struct box *closed;   /* the earlier stages */
    const struct box *landmark; /* where this one would end */
    const struct box *box;      /* the cells at hand; they lie in `memory`, which `cells` holds */
    const struct box *memory;
    const uint8_t *cells;
    /* What is found. */
    unsigned percent;
    bool reached;
};

/* Estimates J, and whether it has reached phi. False for lack of memory. */
bool landmark_sample(struct sample *sample);

#endif

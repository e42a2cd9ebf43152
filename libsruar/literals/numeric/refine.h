/* The best level: each cell's prediction is corrected, and described to the mixer. */
#ifndef LITERALS_NUMERIC_REFINE_H
#define LITERALS_NUMERIC_REFINE_H

#include "literals/numeric/bands.h"
#include "literals/numeric/kernels.h"
#include "literals/numeric/mixer.h"

enum { ROW_SLOTS = 1024 };

/* How the last cells of a row went. */
struct row_record {
    int32_t miss;     /* the last cell less its prediction, in sixteenths */
    uint32_t error;   /* a fading mean of such sizes, in 256ths */
    uint32_t repeats; /* for each of the last cells, a byte of the candidates that it repeated */
};

struct refiner {
    struct mixer mixer;
    struct bands bands;
    struct row_record rows[ROW_SLOTS];
};

void refine_start_plane(struct refiner *refiner, const struct recipe *recipe);
/* Takes the place of the token kernels. It changes the guesses and fractions, and sets the
 * residuals to match.  */
void refine_diagonal(struct refiner *refiner, const struct recipe *recipe,
                     const struct diagonal *diagonal, struct flags *flags);

#endif

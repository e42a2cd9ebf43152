/* The best level's correction to a prediction: least squares that follow the data as it is coded.
 *
 * The rows of a plane form bands. Each band keeps fading sums of products of its cells' features,
 * and after each diagonal moves its weights towards their solution. */
#ifndef LITERALS_NUMERIC_BANDS_H
#define LITERALS_NUMERIC_BANDS_H

#include "literals/numeric/predictor.h"

enum { BAND_ROWS = 16, BAND_SLOTS = 64 };

struct band {
    size_t number; /* of the band that the slot holds, or SIZE_MAX */
    int32_t weights[TAPS];
    int64_t sums[TAPS][TAPS + 1]; /* the upper triangle, then a column for the target */
};

struct bands {
    unsigned taps;
    struct band slots[BAND_SLOTS];
    /* The cells that a band has yet to learn from, scaled: a row for each tap, then the target. */
    unsigned waiting;
    int16_t entries[TAPS + 1][BAND_ROWS];
};

/* Forgets all bands. The plane has the first `taps` features. */
void bands_start_plane(struct bands *bands, unsigned taps);
/* The band of a row. One that is new starts as a copy of the band above. */
struct band *band_of(struct bands *bands, size_t y);
/* In sixteenths. */
int32_t band_correction(const struct bands *bands, const struct band *band,
                        const int32_t *features);
/* Notes a cell. `target` is the correction that it needed, and `spread` its expected size. */
void bands_note(struct bands *bands, const int32_t *features, int32_t target, uint32_t spread);
/* Learns from the cells noted since the last time. */
void band_learn(struct bands *bands, struct band *band);

static inline int64_t clamp_size(int64_t value, int64_t most)
{
    return value < -most ? -most : value > most ? most : value;
}

#endif

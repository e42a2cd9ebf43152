/* Least squares in integers, by one sweep of Gauss and Seidel's method for each diagonal. */
#include "literals/numeric/bands.h"

#include <assert.h>
#include <stdlib.h>

enum {
    BAND_WEIGHT_BITS = 14,
    MAX_BAND_WEIGHT = 1 << 17,
    MAX_CORRECTION = 1 << 24,
    FADING_BITS = 6,
    RIDGE = 1 << 15 /* draws weights towards zero, where the fitted predictor stands */
};

void bands_start_plane(struct bands *bands, unsigned taps)
{
    bands->taps = taps;
    bands->waiting = 0;
    memset(bands->entries, 0, sizeof bands->entries);
    for (unsigned i = 0; i < BAND_SLOTS; i++)
        bands->slots[i].number = SIZE_MAX;
}

struct band *band_of(struct bands *bands, size_t y)
{
    size_t number = y / BAND_ROWS;
    struct band *band = &bands->slots[number % BAND_SLOTS];
    if (band->number == number)
        return band;
    const struct band *above = &bands->slots[(number - 1) % BAND_SLOTS];
    if (number && above->number == number - 1)
        *band = *above;
    else
        memset(band, 0, sizeof *band);
    band->number = number;
    return band;
}

int32_t band_correction(const struct bands *bands, const struct band *band, const int32_t *features)
{
    int64_t sum = 1 << (BAND_WEIGHT_BITS - 5);
    for (unsigned i = 0; i < bands->taps; i++)
        sum += (int64_t)band->weights[i] * features[i];
    return (int32_t)clamp_size(sum >> (BAND_WEIGHT_BITS - 4), MAX_CORRECTION);
}

/* Scales the cell so that its error is about 32, but no entry passes 2^13: then sixteen products
 * fit 31 bits. */
void bands_note(struct bands *bands, const int32_t *features, int32_t target, uint32_t spread)
{
    uint32_t any = 0;
    for (unsigned i = 0; i < bands->taps; i++)
        any |= (uint32_t)abs(features[i]);
    uint32_t divisor = spread + (uint32_t)abs(target) / 2 + 4;
    divisor = divisor > any / 8 ? divisor : any / 8;
    assert(divisor > 0);
    int64_t factor = (UINT32_C(1) << 29) / divisor;
    unsigned lane = bands->waiting++;
    for (unsigned i = 0; i < bands->taps; i++)
        bands->entries[i][lane] = (int16_t)((features[i] * factor + (1 << 19)) >> 20);
    bands->entries[bands->taps][lane] = (int16_t)((target * factor + (1 << 23)) >> 24);
}

static inline int32_t dot(const int16_t *a, const int16_t *b)
{
    int32_t sum = 0;
#pragma GCC unroll 1
    for (unsigned lane = 0; lane < BAND_ROWS; lane++)
        sum += a[lane] * b[lane];
    return sum;
}

void band_learn(struct bands *bands, struct band *band)
{
    unsigned taps = bands->taps;
    for (unsigned i = 0; i < taps; i++)
        for (unsigned j = i; j <= taps; j++)
            band->sums[i][j] +=
                dot(bands->entries[i], bands->entries[j]) - (band->sums[i][j] >> FADING_BITS);
    for (unsigned i = 0; i < taps; i++) {
        int64_t rest = band->sums[i][taps] * (1 << BAND_WEIGHT_BITS);
        for (unsigned j = 0; j < i; j++)
            rest -= band->sums[j][i] * band->weights[j];
        for (unsigned j = i + 1; j < taps; j++)
            rest -= band->sums[i][j] * band->weights[j];
        band->weights[i] = (int32_t)clamp_size(rest / (band->sums[i][i] + RIDGE), MAX_BAND_WEIGHT);
    }
    bands->waiting = 0;
    memset(bands->entries, 0, sizeof bands->entries);
}

/* The best level: each cell's prediction is corrected, and described to the mixer. */
#include "literals/numeric/refine.h"

#include <stdlib.h>

enum { LIMIT = 1 << 20 }; /* on features, misses and spreads */

struct cell {
    size_t at; /* in the diagonal's lists */
    ptrdiff_t index;
    struct row_record *row;
    const struct row_record *above;
    int32_t left;
    int32_t features[TAPS];
};

void refine_start_plane(struct refiner *refiner, const struct recipe *recipe)
{
    bands_start_plane(&refiner->bands, taps_with(recipe->references));
    size_t rows = (size_t)recipe->sheet->height;
    memset(refiner->rows, 0, (rows < ROW_SLOTS ? rows : ROW_SLOTS) * sizeof *refiner->rows);
}

static void read_features(const struct recipe *recipe, struct cell *cell)
{
    const struct sheet *sheet = recipe->sheet;
    cell->left = (int32_t)sheet->layer[VALUES][cell->index + sheet_index(sheet, -1, 0)];
    int32_t centre = 0;
#pragma GCC unroll 32
    for (unsigned i = 0; i < TAPS; i++) {
        struct tap tap = value_taps[i];
        cell->features[i] = 0;
        if (tap.plane > recipe->references)
            continue;
        int32_t value =
            (int32_t)recipe->planes[tap.plane][cell->index + sheet_index(sheet, tap.x, tap.y)];
        cell->features[i] =
            (int32_t)clamp_size(value - (is_off_centre(tap) ? centre : cell->left), LIMIT);
        centre = is_off_centre(tap) ? centre : value;
    }
}

static void choose_candidates(struct outlook *outlook, const struct cell *cell, unsigned references)
{
    const int32_t *f = cell->features;
    int32_t offsets[CANDIDATES] = {
        0,
        f[TAP_N],
        f[TAP_NE],
        f[TAP_NW],
        f[TAP_N] - f[TAP_NW],
        references ? -f[TAP_BEHIND_W] : -f[TAP_WW],
        references ? f[TAP_N] - f[TAP_BEHIND_N] : 2 * f[TAP_N] - f[TAP_NN],
        references ? f[TAP_BEHIND] : f[TAP_WW],
    };
    for (unsigned i = 0; i < CANDIDATES; i++)
        outlook->candidates[i] = cell->left - (int32_t)outlook->guess + offsets[i];
    bool twins[] = {!f[TAP_NW],
                    f[TAP_N] == f[TAP_NW],
                    f[TAP_N] == f[TAP_NE],
                    !f[TAP_WW],
                    f[TAP_N] == f[TAP_NN],
                    !f[TAP_BEHIND_W],
                    !f[TAP_BEHIND_N],
                    !f[TAP_N]};
    outlook->twins = 0;
    for (unsigned i = 0; i < sizeof twins; i++)
        outlook->twins |= (uint32_t)twins[i] << i;
    uint32_t row = cell->row->repeats;
    uint32_t above = cell->above->repeats;
    outlook->plain_history = (row & 0x0303) | (above & 0x0303) << 2;
    outlook->sloped_history = (row & 0xf0) >> 4 | (above & 0xf000) >> 8;
}

/* Half octaves, from 0 for 0. */
static uint32_t grade(uint32_t size)
{
    unsigned length = significant_bits(size);
    return length < 2 ? length : 2 * length - 2 + (size >> (length - 2) & 1);
}

/* A signed grade of some sixteenths, measured against the spread. */
static uint32_t relative(int64_t sixteenths, uint32_t inverse)
{
    uint64_t ratio = (uint64_t)llabs(sixteenths) * inverse >> 23;
    uint32_t size = grade(ratio < 24 ? (uint32_t)ratio : 24);
    return 2 * size + (size && sixteenths < 0);
}

static uint32_t near(int32_t difference, int32_t most)
{
    return (uint32_t)(clamp_size(difference, most) + most);
}

static void choose_contexts(struct outlook *outlook, const struct cell *cell, uint32_t part)
{
    int32_t sign = outlook->downwards ? -1 : 1;
    int32_t c[CANDIDATES];
    for (unsigned i = 0; i < CANDIDATES; i++)
        c[i] = sign * outlook->candidates[i];
    uint32_t spread = outlook->curves[0].spread;
    uint32_t inverse = (1 << 24) / spread;
    uint32_t level = grade(3 * spread);
    uint32_t unit = unit_bits_of(spread);
    uint32_t place = (outlook->guess >> (unit ? unit + 2 : 0)) << 1 | outlook->downwards;
    uint32_t parts[CONTEXTS] = {
        level | (unit ? 0 : part) << 8,
        level / 2 | place << 6,
        level / 2 | relative((int64_t)sign * cell->row->miss, inverse) << 8 |
            relative((int64_t)sign * cell->above->miss, inverse) << 16,
        level / 4 | relative((int64_t)16 * c[0], inverse) << 8 |
            relative((int64_t)16 * c[1], inverse) << 16,
        level / 2 | near(c[0], 4) << 8 | near(c[1], 4) << 12 | near(c[2], 4) << 16 |
            near(c[3], 2) << 20,
        level / 2 | near(c[5], 3) << 8 | near(c[6], 3) << 12 | near(c[7], 3) << 16,
        level / 2 | outlook->twins << 8,
    };
    for (unsigned i = 0; i < CONTEXTS; i++)
        outlook->contexts[i] = scramble(parts[i], unit << 8 | i);
}

static void record_cell(const struct cell *cell, const struct outlook *outlook, int32_t value,
                        uint32_t error)
{
    struct row_record *row = cell->row;
    row->miss = (int32_t)clamp_size((int64_t)16 * value - outlook->curves[0].middle, LIMIT);
    row->error = error - error / 8 + 2 * (uint32_t)abs(row->miss);
    row->repeats <<= 8;
    for (unsigned i = 0; i < CANDIDATES; i++)
        row->repeats |= (uint32_t)(outlook->candidates[i] == value) << i;
}

static void code_cell(struct refiner *refiner, const struct band *band, const struct recipe *recipe,
                      const struct diagonal *diagonal, struct cell *cell, struct flags *flags)
{
    read_features(recipe, cell);
    int32_t start = (int32_t)diagonal->guesses[cell->at];
    int32_t fitted = (int32_t)diagonal->fractions[cell->at];
    int32_t corrected = fitted + band_correction(&refiner->bands, band, cell->features);
    int32_t guess = start + ((corrected + 8) >> 4);
    guess = guess < 0 ? 0 : guess > (int32_t)recipe->top ? (int32_t)recipe->top : guess;
    fitted -= 16 * (guess - start);
    corrected -= 16 * (guess - start);
    int32_t fraction = (int32_t)clamp_size(corrected, 8);
    uint32_t spread = diagonal->scales[cell->at] >> 5;
    spread = (spread < LIMIT ? spread : LIMIT) + 1;
    uint32_t error = (cell->row->error + cell->above->error) / 2;
    struct outlook outlook = {
        .guess = (uint32_t)guess,
        .top = recipe->top,
        .downwards = fraction < 0,
        .curves = {{corrected, spread}, {fitted, error / 16 + 2}},
    };
    choose_candidates(&outlook, cell, recipe->references);
    choose_contexts(&outlook, cell, (uint32_t)abs(fraction));
    int32_t beyond = (int32_t)(uint32_t)unfold_step(diagonal->residuals[cell->at]);
    int32_t value = start - guess + ((int32_t)diagonal->fractions[cell->at] < 0 ? beyond : -beyond);
    value = numeric_mixer_code_value(&refiner->mixer, &outlook, value, flags);

    int32_t away = outlook.downwards ? value : -value;
    diagonal->guesses[cell->at] = (uint32_t)guess;
    diagonal->fractions[cell->at] = (uint32_t)fraction;
    diagonal->residuals[cell->at] = (uint32_t)fold_step((uint32_t)away, sizeof away);
    record_cell(cell, &outlook, value, error);
    bands_note(&refiner->bands, cell->features,
               (int32_t)clamp_size((int64_t)16 * value - fitted, LIMIT), spread);
}

void refine_diagonal(struct refiner *refiner, const struct recipe *recipe,
                     const struct diagonal *diagonal, struct flags *flags)
{
    struct band *band = NULL;
    struct cell cell = {0};
    for (size_t i = 0; i < diagonal->stretch_count; i++) {
        struct stretch stretch = diagonal->stretches[i];
        for (size_t j = 0; j < stretch.count; j++, cell.at++) {
            if (diagonal->residuals[cell.at] == HOLE)
                continue;
            cell.index = stretch.index + (ptrdiff_t)j;
            size_t y = (size_t)(cell.index - diagonal->first_row);
            cell.row = &refiner->rows[y % ROW_SLOTS];
            cell.above = &refiner->rows[(y - (y > 0)) % ROW_SLOTS];
            if (band && band->number != y / BAND_ROWS)
                band_learn(&refiner->bands, band);
            band = band_of(&refiner->bands, y);
            code_cell(refiner, band, recipe, diagonal, &cell, flags);
        }
    }
    if (band)
        band_learn(&refiner->bands, band);
}

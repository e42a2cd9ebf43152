/* A predictor: weights on a cell's neighbours that give its value and its likely error. */
#ifndef LITERALS_NUMERIC_PREDICTOR_H
#define LITERALS_NUMERIC_PREDICTOR_H

#include "literals/numeric/bits.h"

enum {
    REFERENCES = 3, /* earlier planes that a plane is predicted from */
    TAPS = 30,
    FEATURES = TAPS + 1, /* the last is the constant 1 */
    MAX_CLASSES = 8,
    WEIGHT_BITS = 12,
    MAX_WEIGHT = 1 << 20,
    MAX_ACTIVITY = 1 << 17,
    SLOTS = 8
};

/* Errors are in eighths, and gains in 128ths. So a scale, their sum of products, is in 1024ths. */
enum { ERROR_BITS = 3, MAX_ERROR = 1 << 20, GAIN_BITS = 7, ERROR_TAPS = 15 };

enum gain {
    GAIN_NEAR,
    GAIN_CORNERS,
    GAIN_FAR,
    GAIN_BEHIND,
    GAIN_AROUND,
    GAIN_SECOND,
    GAIN_ACTIVITY,
    GAIN_CONSTANT,
    GAINS
};

struct tap {
    uint8_t plane; /* 0: the cell's own; otherwise that reference */
    int8_t x;
    int8_t y;
};

/* clang-format off */
static const struct tap value_taps[TAPS] = {
    {0, 0, -1}, {0, -1, -1}, {0, 1, -1},  {0, -2, 0}, {0, 0, -2}, {0, -2, -1}, {0, -1, -2},
    {0, 1, -2}, {0, -2, -2}, {0, 2, -2},  {0, -3, 0}, {0, 0, -3},
    {1, 0, 0},  {1, -1, 0},  {1, 0, -1},  {1, 1, 0},  {1, 0, 1},  {1, -1, -1}, {1, 1, -1},
    {1, -1, 1}, {1, 1, 1},
    {2, 0, 0},  {2, -1, 0},  {2, 0, -1},  {2, -1, -1}, {2, 1, -1}, {2, 1, 0},
    {3, 0, 0},  {3, -1, 0},  {3, 0, -1},
};

static const struct {
    struct tap tap;
    enum gain gain;
} error_taps[ERROR_TAPS] = {
    {{0, -1, 0}, GAIN_NEAR},     {{0, 0, -1}, GAIN_NEAR},
    {{0, -1, -1}, GAIN_CORNERS}, {{0, 1, -1}, GAIN_CORNERS},
    {{0, -2, 0}, GAIN_FAR},      {{0, 0, -2}, GAIN_FAR},    {{0, -2, -1}, GAIN_FAR},
    {{0, 2, -2}, GAIN_FAR},      {{0, -1, -2}, GAIN_FAR},
    {{1, 0, 0}, GAIN_BEHIND},
    {{1, -1, 0}, GAIN_AROUND},   {{1, 0, -1}, GAIN_AROUND}, {{1, 1, 0}, GAIN_AROUND},
    {{1, 0, 1}, GAIN_AROUND},
    {{2, 0, 0}, GAIN_SECOND},
};
/* clang-format on */

/* Places in value_taps, by the points of the compass. */
enum { TAP_N, TAP_NW, TAP_NE, TAP_WW, TAP_NN, TAP_BEHIND = 12, TAP_BEHIND_W, TAP_BEHIND_N };

/* How many taps a plane with so many references has. */
static inline unsigned taps_with(unsigned references)
{
    static const uint8_t counts[REFERENCES + 1] = {12, 21, 27, TAPS};
    return counts[references];
}

/* A feature is its tap's value less the left neighbour's, or for these less the reference's centre.
 * That keeps the weights small where planes differ by an offset. */
static inline bool is_off_centre(struct tap tap)
{
    return tap.plane && (tap.x || tap.y);
}

/* Cells fall into classes by activity, a sum of differences between their neighbours. */
struct predictor {
    uint64_t features; /* a bit for each that is used */
    unsigned classes;
    uint32_t bounds[MAX_CLASSES - 1]; /* the highest activity of each class but the last */
    uint8_t coarseness[MAX_CLASSES];  /* low bits that are zero in the class's weights */
    int32_t weights[MAX_CLASSES][FEATURES];
    uint8_t gains[GAINS];
};

/* What each slot holds until a code replaces it. */
struct predictor predictor_initial(void);
void predictor_code(struct bits *bits, struct predictor *predictor);

static inline unsigned class_of(const struct predictor *predictor, uint32_t activity)
{
    unsigned number = 0;
    for (unsigned i = 0; i + 1 < predictor->classes; i++)
        number += activity > predictor->bounds[i];
    return number;
}

/* How many planes back reference 1, 2 or 3 lies. */
static inline size_t reference_distance(size_t period, unsigned reference)
{
    if (period > 4 && reference > 1)
        return period * (reference - 1);
    return period == 4 && reference == 3 ? period : reference;
}

/* Which predictor serves plane `plane` of a stack when `kept` planes came before the stack.
 * Planes that lack a reference need other weights, and so does each colour of a video. */
unsigned predictor_slot(size_t period, size_t kept, size_t plane);

#endif

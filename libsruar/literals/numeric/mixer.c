/* The best level's questions and their odds. */
#include "literals/numeric/mixer.h"

#include "literals/numeric/bands.h"

enum {
    LOGIT_ONE = 2048,
    MAX_LOGIT = 16 * LOGIT_ONE - 1,
    TAIL_TOTAL = 1 << 30,
    MAX_MIXER_WEIGHT = 1 << 20,
    STEP_NODES = 8, /* questions outwards on one side that have a node of their own */
    BIASES = CONTEXTS + 5,
    MOST_SAVED = 8192
};

static void fill_tables(struct mixer *mixer)
{
    /* 1 / (1 + (1 + x / 10)^16) for x in eighths: a logistic curve with a heavier tail. */
    for (unsigned i = 0; i <= TAIL_STEPS; i++) {
        uint64_t power = (UINT64_C(1) << 12) * (80 + i) / 80;
        for (unsigned squaring = 0; squaring < 4; squaring++)
            power = power * power >> 12;
        mixer->tails[i] = (uint32_t)(((uint64_t)TAIL_TOTAL << 12) / (power + (1 << 12)));
    }
    /* 1 / (1 + 2^x) for x in sixteenths. */
    uint64_t power = UINT64_C(1) << 16;
    for (unsigned i = 0; i <= SQUASH_STEPS; i++, power = power * 68438 >> 16)
        mixer->chances[i] = (uint16_t)((UINT64_C(1) << 32) / (power + (1 << 16)));
    for (unsigned i = 0; i < 256; i++)
        mixer->logarithms[i] = (uint16_t)(8 * i + i * (256 - i) * 11 / 1024);
    for (unsigned i = 0; i < 1024; i++)
        mixer->rates[i] = (uint16_t)(65535 / (i + 20));
}

void numeric_mixer_reset(struct mixer *mixer)
{
    fill_tables(mixer);
    for (unsigned node = 0; node < 2 * NODES; node++)
        for (unsigned i = 0; i < CURVES; i++)
            mixer->weights[node][i] = i ? 1 << 14 : 3 << 14;
    memset(mixer->biases, 0, sizeof mixer->biases);
}

/* The least evidence that leaves no more than MOST_SAVED biases. */
static unsigned evidence_to_save(const struct mixer *mixer)
{
    size_t counts[256] = {0};
    for (size_t i = 0; i < 1 << BIAS_BITS; i++)
        counts[mixer->biases[i].evidence >> 8]++;
    unsigned least = 256;
    for (size_t saved = 0; least > 1 && (saved += counts[least - 1]) <= MOST_SAVED;)
        least--;
    return (least < 255 ? least : 255) << 8;
}

void numeric_mixer_code(struct bits *bits, struct mixer *mixer)
{
    for (unsigned node = 0; node < 2 * NODES; node++)
        for (unsigned i = 0; i < CURVES; i++)
            mixer->weights[node][i] =
                (int32_t)bits_code_signed(bits, mixer->weights[node][i], MAX_MIXER_WEIGHT);
    unsigned least = bits->out ? evidence_to_save(mixer) : 0;
    size_t end = (size_t)1 << BIAS_BITS;
    for (size_t i = 0; !bits_broken(bits); i++) {
        size_t next = i;
        while (next < end && mixer->biases[next].evidence < least)
            next++;
        i += bits_code_at_most(bits, next - i, end - i);
        if (i == end)
            break;
        struct bias *bias = &mixer->biases[i];
        bias->logit = (int16_t)bits_code(bits, (uint16_t)bias->logit, 16);
        bias->evidence = (uint16_t)bits_code(bits, bias->evidence, 16);
    }
}

/* In 2048ths of a bit, for `x` from 1. */
static inline int32_t logarithm(const struct mixer *mixer, uint32_t x)
{
    unsigned zeros = (unsigned)__builtin_clz(x);
    return (int32_t)(31 - zeros) * LOGIT_ONE + mixer->logarithms[(x << zeros >> 23) & 0xff];
}

static inline uint32_t chance_of(const struct mixer *mixer, int32_t logit)
{
    uint32_t size = (uint32_t)(logit < 0 ? -logit : logit);
    const uint16_t *near = &mixer->chances[size >> 7];
    uint32_t chance = (near[0] * (128 - size % 128) + near[1] * (size % 128)) >> 7;
    chance += !chance;
    return logit < 0 ? chance : (1 << CHANCE_BITS) - chance;
}

/* The values still possible, as distances outwards from the guess on the likelier side. */
struct search {
    const struct outlook *outlook;
    int32_t sign; /* turns such a distance into a difference of values */
    int32_t low;
    int32_t high;
    int32_t candidates[CANDIDATES];
    uint32_t inside; /* a bit for each candidate from `low` to `high` */
    uint32_t inverses[CURVES];
    uint32_t from_low[CURVES]; /* each curve's mass from `low` on */
    uint32_t past_high[CURVES];
    unsigned unit_bits;
};

/* A curve's mass from distance `first` on. */
static inline uint32_t mass_from(const struct mixer *mixer, const struct search *search,
                                 unsigned curve, int32_t first)
{
    int64_t away =
        (int64_t)first * 16 - 8 - (int64_t)search->sign * search->outlook->curves[curve].middle;
    uint64_t place = (uint64_t)(away < 0 ? -away : away) * search->inverses[curve] >> 17;
    uint32_t tail = 0;
    if (place < TAIL_STEPS << 8) {
        const uint32_t *near = &mixer->tails[place >> 8];
        tail = near[0] - (uint32_t)((uint64_t)(near[0] - near[1]) * (place & 0xff) >> 8);
    }
    return away < 0 ? TAIL_TOTAL - tail : tail;
}

/* A bit for each candidate from `split` on. */
static inline uint32_t candidates_from(const struct search *search, int32_t split)
{
    static const uint32_t bits[CANDIDATES] = {1, 2, 4, 8, 16, 32, 64, 128};
    uint32_t found = 0;
#pragma GCC unroll 1
    for (unsigned i = 0; i < CANDIDATES; i++)
        found |= search->candidates[i] >= split ? bits[i] : 0;
    return found;
}

/* `beyond` has the candidates that a yes would leave possible. */
static inline void choose_biases(const struct search *search, unsigned node, int32_t split,
                                 uint32_t beyond, uint32_t *places)
{
    const struct outlook *outlook = search->outlook;
    for (unsigned i = 0; i < CONTEXTS; i++)
        places[i] = outlook->contexts[i] ^ node;
    uint32_t sides = beyond << 8 | (search->inside ^ beyond);
    uint32_t below = (uint32_t)(split - search->low);
    uint32_t above = (uint32_t)(search->high - split + 1);
    uint32_t stage = node == 0 ? 0 : node > 2 * STEP_NODES ? 3 : 1 + (node > STEP_NODES);
    uint32_t sizes =
        node > 2 * STEP_NODES ? significant_bits(below < above ? below : above) : search->unit_bits;
    uint32_t question = (sizes * 4 + stage) << 8;
    uint32_t value = outlook->guess + (uint32_t)(search->sign * split);
    uint32_t *own = places + CONTEXTS;
    own[0] = scramble(sides, question | 8);
    own[1] = scramble((sides & 0x0f0f) | outlook->twins << 16, question | 9);
    own[2] = scramble((sides & 0x0303) | outlook->plain_history << 16, question | 10);
    own[3] = scramble((sides & 0xf0f0) | outlook->sloped_history << 16, question | 11);
    own[4] = scramble(value << 1 | outlook->downwards, question | 12);
}

static inline void learn_biases(struct mixer *mixer, const uint32_t *places, uint32_t chance,
                                int32_t miss)
{
    uint32_t doubt = (chance * ((1 << CHANCE_BITS) - chance) >> 25) + 1;
    for (unsigned i = 0; i < BIASES; i++) {
        struct bias *bias = &mixer->biases[places[i]];
        int32_t logit =
            bias->logit + ((miss * mixer->rates[bias->evidence >> 6] + (1 << 19)) >> 20);
        uint32_t evidence = bias->evidence + doubt;
        *bias = (struct bias){(int16_t)clamp_size(logit, MAX_LOGIT),
                              (uint16_t)(evidence < UINT16_MAX ? evidence : UINT16_MAX)};
    }
}

/* Asks whether the distance is at least `split`, and narrows the search. */
static bool ask(struct mixer *mixer, struct search *search, unsigned node, int32_t split,
                int32_t distance, struct flags *flags)
{
    if (split <= search->low || split > search->high)
        return split <= search->low;
    int32_t *weights = mixer->weights[2 * node + (search->unit_bits > 0)];
    uint32_t masses[CURVES];
    int32_t inputs[CURVES];
    int64_t sum = 0;
    for (unsigned i = 0; i < CURVES; i++) {
        masses[i] = mass_from(mixer, search, i, split);
        inputs[i] = logarithm(mixer, masses[i] - search->past_high[i] + 4096) -
                    logarithm(mixer, search->from_low[i] - masses[i] + 4096);
        sum += (int64_t)weights[i] * inputs[i];
    }
    uint32_t beyond = search->inside & candidates_from(search, split);
    uint32_t places[BIASES];
    choose_biases(search, node, split, beyond, places);
    sum >>= 16;
    for (unsigned i = 0; i < BIASES; i++)
        sum += mixer->biases[places[i]].logit;
    uint32_t chance = chance_of(mixer, (int32_t)clamp_size(sum, MAX_LOGIT));
    bool yes = flags_code(flags, distance >= split, chance);
    int32_t miss = (yes << CHANCE_BITS) - (int32_t)chance;
    for (unsigned i = 0; i < CURVES; i++)
        weights[i] = (int32_t)clamp_size(
            weights[i] + (((int64_t)miss * inputs[i] + (1 << 19)) >> 20), MAX_MIXER_WEIGHT);
    learn_biases(mixer, places, chance, miss);
    search->inside = yes ? beyond : search->inside ^ beyond;
    memcpy(yes ? search->from_low : search->past_high, masses, sizeof masses);
    if (yes)
        search->low = split;
    else
        search->high = split - 1;
    return yes;
}

static struct search start_search(const struct outlook *outlook)
{
    int32_t down = (int32_t)outlook->guess;
    int32_t up = (int32_t)(outlook->top - outlook->guess);
    struct search search = {
        .outlook = outlook,
        .sign = outlook->downwards ? -1 : 1,
        .low = outlook->downwards ? -up : -down,
        .high = outlook->downwards ? down : up,
        .unit_bits = unit_bits_of(outlook->curves[0].spread),
    };
    for (unsigned i = 0; i < CANDIDATES; i++)
        search.candidates[i] = search.sign * outlook->candidates[i];
    for (unsigned i = 0; i < CURVES; i++) {
        search.inverses[i] = (UINT32_C(1) << 28) / outlook->curves[i].spread;
        search.from_low[i] = TAIL_TOTAL;
    }
    search.inside =
        candidates_from(&search, search.low) & ~candidates_from(&search, search.high + 1);
    return search;
}

int32_t numeric_mixer_code_value(struct mixer *mixer, const struct outlook *outlook, int32_t value,
                                 struct flags *flags)
{
    struct search search = start_search(outlook);
    int32_t distance = search.sign * value;
    bool outwards = ask(mixer, &search, 0, 0, distance, flags);
    /* Steps of one unit at first, and then ever longer ones. */
    int64_t reach = 0;
    for (unsigned step = 0;; step++) {
        reach += step < 4 ? 1 << search.unit_bits : reach / 2;
        if (reach > (outwards ? search.high : -search.low - 1))
            break;
        unsigned node =
            1 + (step < STEP_NODES ? step : STEP_NODES - 1) + (outwards ? 0 : STEP_NODES);
        if (ask(mixer, &search, node, (int32_t)(outwards ? reach : -reach), distance, flags) !=
            outwards)
            break;
    }
    for (unsigned depth = 0; search.low < search.high; depth++) {
        int32_t split = search.low + (search.high - search.low + 1) / 2;
        if (depth < 2 || search.unit_bits < 7 || search.inside) {
            unsigned node = 1 + 2 * STEP_NODES + 2 * (depth < 6 ? depth : 6) + outwards;
            ask(mixer, &search, node, split, distance, flags);
        } else if (flags_code(flags, distance >= split, 1 << (CHANCE_BITS - 1))) {
            search.low = split;
        } else {
            search.high = split - 1;
        }
    }
    return search.sign * search.low;
}

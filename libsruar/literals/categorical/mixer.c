/* Logistic regression over hashed contexts, in integers. */
#include "literals/categorical/mixer.h"

#include <stdlib.h>
#include <string.h>

enum {
    CERTAIN = 1 << CHANCE_BITS,
    /* Smaller errors teach next to nothing, and are most of all errors. */
    ERROR_MIN = 256,
    /* The step of an unworn weight after the largest error: about 0.3 bits. */
    STEP = 1200
};

/* 1 / (1 + 2^-odds), from 1 to 65535. */
static uint32_t chance_of(int32_t odds)
{
    uint32_t size = (uint32_t)abs(odds) >> 4;
    if (size > 0xfff)
        size = 0xfff;
    /* 2^f lies about 11/32 f (1 - f) below 1 + f. */
    uint32_t fraction = size & 0xff;
    uint32_t power = (256 + fraction - (fraction * (256 - fraction) * 11 >> 13)) << (size >> 8);
    uint32_t lesser = (256U * CERTAIN) / (256 + power);
    return odds < 0 ? lesser : CERTAIN - lesser;
}

/* Taking r^3 e^2 / 2 from the rate r keeps it near 1 / sqrt(1 + the sum of all squared errors e).
 */
static void learn(struct weight *weight, uint32_t error, bool yes)
{
    uint32_t rate = UINT16_MAX - weight->wear;
    uint32_t pull = rate * error >> 16;
    int32_t step = (int32_t)((pull * STEP + 0x8000) >> 16);
    int32_t odds = weight->odds + (yes ? step : -step);
    weight->odds = (int16_t)(odds > INT16_MAX ? INT16_MAX : odds < INT16_MIN ? INT16_MIN : odds);
    weight->wear = (uint16_t)(weight->wear + ((uint64_t)pull * pull * rate >> 33));
}

bool mixer_code(struct mixer *mixer, struct range_coder *coder, const uint64_t *keys, size_t count,
                bool yes)
{
    struct weight *weights[MIXER_INPUTS];
    int32_t odds = 0;
    for (size_t i = 0; i < count; i++) {
        weights[i] = &mixer->slots[key_slot(keys[i], MIXER_SLOT_BITS)];
        odds += weights[i]->odds;
    }
    uint32_t chance = chance_of(odds);
    yes = range_code(coder, chance, yes);
    uint32_t error = yes ? CERTAIN - chance : chance;
    if (error >= (count < MIXER_INPUTS ? 8 : ERROR_MIN))
        for (size_t i = 0; i < count; i++)
            learn(weights[i], error, yes);
    return yes;
}

void mixer_clear(struct mixer *mixer)
{
    memset(mixer, 0, sizeof *mixer);
}

/* Each eight slots are saved as a byte that marks those in use, and then those. */
void mixer_put(struct buffer *out, const struct mixer *mixer)
{
    uint8_t *next = buffer_reserve(out, sizeof mixer->slots + MIXER_SLOTS / 8);
    if (!next)
        return;
    for (size_t first = 0; first < MIXER_SLOTS; first += 8) {
        uint8_t *marks = next++;
        *marks = 0;
        for (size_t i = 0; i < 8; i++) {
            const struct weight *weight = &mixer->slots[first + i];
            bool used = weight->odds | weight->wear;
            memcpy(next, weight, sizeof *weight);
            next += used * sizeof *weight;
            *marks |= (uint8_t)(used << i);
        }
    }
    out->bytes = (size_t)(next - out->data);
}

void mixer_take(struct cursor *in, struct mixer *mixer)
{
    for (size_t first = 0; first < MIXER_SLOTS; first += 8)
        for (unsigned marks = take_u8(in); marks; marks &= marks - 1)
            take_copy(in, &mixer->slots[first + (size_t)__builtin_ctz(marks)],
                      sizeof(struct weight));
}

/* Preparing, clearing and saving the table of tallies. */
#include "literals/categorical/tallies.h"

#define TOP (TALLY_PARTS - SYMBOLS)
const tally tally_targets[SYMBOLS] = {
    {0, TOP + 1, TOP + 2, TOP + 3, TOP + 4, TOP + 5, TOP + 6, TOP + 7},
    {0, 1, TOP + 2, TOP + 3, TOP + 4, TOP + 5, TOP + 6, TOP + 7},
    {0, 1, 2, TOP + 3, TOP + 4, TOP + 5, TOP + 6, TOP + 7},
    {0, 1, 2, 3, TOP + 4, TOP + 5, TOP + 6, TOP + 7},
    {0, 1, 2, 3, 4, TOP + 5, TOP + 6, TOP + 7},
    {0, 1, 2, 3, 4, 5, TOP + 6, TOP + 7},
    {0, 1, 2, 3, 4, 5, 6, TOP + 7},
    {0, 1, 2, 3, 4, 5, 6, 7},
};
#undef TOP

void tallies_prepare(struct tallies *tallies)
{
    for (int age = 0; age <= TALLY_AGE_MAX; age++)
        tallies->rates[age] = (int16_t)(TALLY_PARTS / (age + 2));
}

void tallies_clear(struct tallies *tallies)
{
    for (size_t i = 0; i < tallies->used_count; i++)
        tallies->slots[tallies->used[i]] = (tally){0};
    tallies->used_count = 0;
}

void tallies_put(struct buffer *out, const struct tallies *tallies)
{
    put_varint(out, tallies->used_count);
    put_bytes(out, tallies->used, tallies->used_count * sizeof *tallies->used);
    for (size_t i = 0; i < tallies->used_count; i++)
        put_bytes(out, &tallies->slots[tallies->used[i]], sizeof(tally));
}

static bool is_sound(const tally *lanes)
{
    bool sound = check_of(lanes) && (*lanes)[1] > 0;
    for (size_t i = 2; i < SYMBOLS; i++)
        sound &= (*lanes)[i - 1] < (*lanes)[i];
    return sound;
}

void tallies_take(struct cursor *in, struct tallies *tallies)
{
    size_t count = take_at_most(in, TALLY_SLOTS);
    take_copy(in, tallies->used, count * sizeof *tallies->used);
    for (; tallies->used_count < count; tallies->used_count++) {
        size_t slot = tallies->used[tallies->used_count];
        tally lanes;
        take_copy(in, &lanes, sizeof lanes);
        if (slot >= TALLY_SLOTS || check_of(&tallies->slots[slot]) || !is_sound(&lanes)) {
            cursor_fail(in);
            return;
        }
        tallies->slots[slot] = lanes;
    }
}

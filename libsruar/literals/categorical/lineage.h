/* Coding with young tallies, which lean on their parents. Compiled with each kernel set. */
#ifndef CATEGORICAL_LINEAGE_H
#define CATEGORICAL_LINEAGE_H

#include "literals/categorical/tallies.h"

#include <assert.h>

/* Gives a slot to a key, evicting whatever held it. */
static void claim(struct tallies *tallies, tally *slot, uint64_t key, const tally *parent)
{
    tally lanes = parent ? *parent : (tally){0, 1, 2, 3, 4, 5, 6, 7} * (TALLY_PARTS / SYMBOLS);
    lanes[0] = (int16_t)(key_check(key) << 8 | (parent ? TALLY_AGE_COPY : 0));
    if (!check_of(slot))
        tallies->used[tallies->used_count++] = (uint16_t)(slot - tallies->slots);
    *slot = lanes;
}

/* Codes a symbol under up to LINEAGE keys, each more general than the one before. */
__attribute__((noinline)) static unsigned tallies_code(struct tallies *tallies,
                                                       struct range_coder *coder,
                                                       const uint64_t *keys, size_t count,
                                                       unsigned symbol)
{
    assert(tallies && count <= LINEAGE);
    tally *lineage[LINEAGE];
    size_t depth = 0;
    do
        lineage[depth] = &tallies->slots[key_slot(keys[depth], TALLY_SLOT_BITS)];
    while (!grown_tally(tallies, keys[depth++]) && depth < count);
    for (size_t i = depth; i-- > 0;)
        if (check_of(lineage[i]) != key_check(keys[i]))
            claim(tallies, lineage[i], keys[i], i + 1 < depth ? lineage[i + 1] : NULL);
    symbol = tally_code(lineage[0], coder, coder->decoding, symbol);
    for (size_t i = 0; i < depth; i++)
        tally_learn(tallies, lineage[i], symbol);
    return symbol;
}

#endif

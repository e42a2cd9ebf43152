/* Finding the first word that shares the largest leading cube with a new one. */
#ifndef SRU_LEADING_CUBES_H
#define SRU_LEADING_CUBES_H

#include "sru/dictionary.h"

/* Each leading cube of the dictionary's words, under the first word that has it. All zero is
 * empty. */
struct leading_cubes {
    struct hash_index index;
    struct buffer hashes; /* of one word's leading cubes */
};

void leading_cubes_free(struct leading_cubes *cubes);

/* Enters all words of a dictionary that was read back. False for lack of memory. */
bool leading_cubes_resume(struct leading_cubes *cubes, const struct dictionary *dictionary);

/* Adds a block that the dictionary lacks to it, nested as the paper says. No word may be larger
 * than the block. False for lack of memory. */
bool leading_cubes_admit(struct leading_cubes *cubes, struct dictionary *dictionary,
                         const struct block *block);

#endif

/* The paper's J: the share of a stage's blocks whose word has occurred at least twice. */
#ifndef SRU_RECURRENCE_H
#define SRU_RECURRENCE_H

#include "format/definition.h"

/* All zero is a stage of no blocks. */
struct recurrence {
    uint64_t blocks;
    uint64_t repeated;
    struct buffer recurred; /* a byte for each of the stage's words: whether it came again */
};

void recurrence_free(struct recurrence *recurrence);

/* Starts a new stage. */
void recurrence_clear(struct recurrence *recurrence);

/* Counts a block. The stage's words are numbered from 0 as they first occur, so `word` is at most
 * their count. False for lack of memory. */
bool recurrence_note(struct recurrence *recurrence, size_t word);

/* Works out `repeated` after `recurred` was filled from a checkpoint. */
void recurrence_resume(struct recurrence *recurrence, uint64_t blocks);

/* Whether J is at least phi, in exact arithmetic. */
bool recurrence_reached(const struct recurrence *recurrence, const struct definition *definition);

#endif

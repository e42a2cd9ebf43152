/* The rarer questions: numbers, places in a stretch of cells, and values other than the likeliest.
 */
#ifndef CATEGORICAL_QUESTIONS_H
#define CATEGORICAL_QUESTIONS_H

#include "literals/categorical/model.h"

/* A cell that differs from the left value. */
struct site {
    const struct row *row;
    size_t x;
    uint64_t left;
    uint64_t rival; /* its likeliest value */
};

enum { NEIGHBOURS = 10 };

unsigned ask_symbol(struct categorical *model, uint64_t key, unsigned symbol);
/* Codes any number; small ones, and those met before under `key`, are cheap. */
uint64_t ask_number(struct categorical *model, uint64_t key, uint64_t number);
/* Codes an offset below `count`. */
size_t ask_offset(struct categorical *model, size_t count, size_t offset);

/* The first value near the site that is not its left value, or else that. */
uint64_t first_neighbour(const struct categorical *model, const struct site *site);
/* Lists the distinct values near the site but for its left value and rival. Returns their number.
 */
size_t list_neighbours(const struct categorical *model, const struct site *site,
                       uint64_t values[NEIGHBOURS]);
/* Codes a value by its rank among the recent ones from `first` on, or spells it out. */
uint64_t ask_stranger(struct categorical *model, size_t first, uint64_t value);
/* Moves the recent value at `rank` forward, and returns it. */
uint64_t promote_recent(struct memory *memory, size_t rank);

/* The symbol, from 1 up, for a value that is not the site's rival. */
unsigned choice_of(const struct categorical *model, const struct site *site, uint64_t value);
/* The value that such a symbol stands for; after the last symbol, it has to be coded. */
uint64_t chosen_value(struct categorical *model, const struct site *site, unsigned choice,
                      uint64_t value);

#endif

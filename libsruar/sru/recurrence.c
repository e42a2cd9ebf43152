/* The paper's J. */
#include "sru/recurrence.h"

void recurrence_free(struct recurrence *recurrence)
{
    buffer_free(&recurrence->recurred);
}

void recurrence_clear(struct recurrence *recurrence)
{
    recurrence->blocks = 0;
    recurrence->repeated = 0;
    buffer_clear(&recurrence->recurred);
}

bool recurrence_note(struct recurrence *recurrence, size_t word)
{
    struct buffer *recurred = &recurrence->recurred;
    recurrence->blocks++;
    if (word == recurred->bytes) {
        put_u8(recurred, false);
        return !recurred->failed;
    }
    /* A word's second block makes its first one count too. */
    recurrence->repeated += recurred->data[word] ? 1 : 2;
    recurred->data[word] = true;
    return true;
}

void recurrence_resume(struct recurrence *recurrence, uint64_t blocks)
{
    recurrence->blocks = blocks;
    recurrence->repeated = blocks;
    for (size_t word = 0; word < recurrence->recurred.bytes; word++)
        recurrence->repeated -= !recurrence->recurred.data[word];
}

bool recurrence_reached(const struct recurrence *recurrence, const struct definition *definition)
{
    return recurrence->blocks && (__uint128_t)recurrence->repeated * definition->phi_denominator >=
                                     (__uint128_t)recurrence->blocks * definition->phi_numerator;
}

/* Watches and fails the library's allocations, which the linker sends through heap.c. */
#ifndef TESTS_CARE_HEAP_H
#define TESTS_CARE_HEAP_H

#include <stddef.h>

/* For programs that allocate on one thread. */
extern struct heap {
    unsigned allocations;
    unsigned fail_at; /* the allocation that fails, from 1 */
    size_t largest;
} heap;

#endif

/* Stands between the library and the allocator, through the linker's --wrap. */
#include "heap.h"

#include <errno.h>
#include <stdbool.h>

struct heap heap;

static bool fails(size_t bytes)
{
    heap.largest = bytes > heap.largest ? bytes : heap.largest;
    if (++heap.allocations != heap.fail_at)
        return false;
    errno = ENOMEM;
    return true;
}

/* The linker dictates these names. */
/* NOLINTBEGIN(bugprone-reserved-identifier,cert-dcl*,bugprone-macro-parentheses) */
#define WRAP(type, name, parameters, arguments, asked)                                             \
    type __real_##name parameters;                                                                 \
    type __wrap_##name parameters;                                                                 \
    type __wrap_##name parameters                                                                  \
    {                                                                                              \
        return fails(asked) ? NULL : __real_##name arguments;                                      \
    }

WRAP(void *, malloc, (size_t bytes), (bytes), bytes)
WRAP(void *, calloc, (size_t count, size_t bytes), (count, bytes), (count * bytes))
WRAP(void *, realloc, (void *old, size_t bytes), (old, bytes), bytes)
WRAP(void *, aligned_alloc, (size_t alignment, size_t bytes), (alignment, bytes), bytes)
WRAP(char *, strdup, (const char *text), (text), 0)
WRAP(char *, strndup, (const char *text, size_t bytes), (text, bytes), 0)
/* NOLINTEND(bugprone-reserved-identifier,cert-dcl*,bugprone-macro-parentheses) */

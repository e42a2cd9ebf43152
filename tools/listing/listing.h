/* What `list` shows, as text and as JSON. All return an exit status. */
#ifndef SRUAR_TOOLS_LISTING_H
#define SRUAR_TOOLS_LISTING_H

#include <string.h>

#include "files/members.h"

/* A table of the arrays, with their stages and attributes where the options ask for them. */
int arrays_print(invocation *call, const selection *chosen);

/* Each commit, and those of its sources that went into the chosen arrays. */
int commits_print(invocation *call, const selection *chosen);

/* Both as one JSON object; the commits come with --log. */
int listing_print_json(invocation *call, const selection *chosen);

/* Whether the command's names, if it has any, take in a source's array. */
bool source_is_chosen(const invocation *call, const selection *chosen, const sruar_source *source);

static inline bool source_has_hash(const sruar_source *source)
{
    static const uint8_t none[SRUAR_SHA256_BYTES];
    return memcmp(source->sha256, none, sizeof none) != 0;
}

#endif

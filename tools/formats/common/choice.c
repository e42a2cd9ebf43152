/* Picking one array in a file that can hold several. */
#include "choice.h"

#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct candidate *choice_add(struct choice *choice, const char *path, unsigned rank,
                             const uint64_t *shape)
{
    size_t count = choice->count;
    bool is_full = (count & (count - 1)) == 0; /* the room doubles at each power of two */
    struct candidate *items =
        is_full ? realloc(choice->items, (2 * count + 1) * sizeof *items) : choice->items;
    if (items)
        choice->items = items;
    char *copy = items ? strdup(path + (*path == '/')) : NULL;
    if (!copy) {
        choice->failed = true;
        return NULL;
    }
    struct candidate *added = &items[choice->count++];
    *added = (struct candidate){.path = copy, .shape = "scalar", .is_main = rank >= 2};
    for (size_t axis = 0, used = 0; axis < rank && used < sizeof added->shape; axis++)
        used += (size_t)snprintf(added->shape + used, sizeof added->shape - used, "%s%" PRIu64,
                                 axis ? "x" : "", shape[axis]);
    return added;
}

static void list_paths(const struct choice *choice, bool main_only, char *list, size_t room)
{
    size_t used = 0, left_out = 0;
    const size_t reserve = 32;
    list[0] = 0;
    for (size_t i = 0; i < choice->count; i++) {
        const struct candidate *item = &choice->items[i];
        if (main_only && !item->is_main)
            continue;
        if (used + strlen(item->path) + strlen(item->shape) + reserve + 8 > room)
            left_out++;
        else
            used += (size_t)snprintf(list + used, room - used, "%s%s (%s)", used ? ", " : "",
                                     item->path, item->shape);
    }
    if (left_out)
        snprintf(list + used, room - used, " and %zu more", left_out);
}

const struct candidate *choice_pick(const struct choice *choice, struct format_input *input,
                                    const char *pick)
{
    const struct candidate *found = NULL;
    size_t matches = 0;
    for (size_t i = 0; i < choice->count; i++) {
        const struct candidate *item = &choice->items[i];
        if (pick ? strcmp(item->path, pick + (*pick == '/')) == 0
                 : item->is_main || choice->count == 1) {
            found = item;
            matches++;
        }
    }
    if (!choice->failed && matches == 1 && (input->path = strdup(found->path)))
        return found;
    char list[800];
    list_paths(choice, !pick && matches, list, sizeof list);
    if (choice->failed || matches == 1)
        (void)format_no_memory(input->error);
    else if (!choice->count)
        format_report(input->error, "it holds no array; 'sruar add' stores any file");
    else if (pick)
        format_report(input->error, "it has no single array \"%s\"; it holds %s", pick, list);
    else
        format_report(input->error, "it holds several arrays; pick one as FILE:PATH from %s", list);
    return NULL;
}

void choice_free(struct choice *choice)
{
    for (size_t i = 0; i < choice->count; i++)
        free(choice->items[i].path);
    free(choice->items);
    *choice = (struct choice){0};
}

/* Memory for a box of cells, kept from one box to the next. */
#ifndef SRUAR_TOOLS_ROOM_H
#define SRUAR_TOOLS_ROOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Start it as {0}. */
struct room {
    uint8_t *data;
    size_t bytes;
};

/* Makes it at least `bytes` long; what it held may be lost. False for lack of memory. */
bool room_reserve(struct room *room, uint64_t bytes);
void room_swap(struct room *a, struct room *b);
void room_free(struct room *room);

#endif

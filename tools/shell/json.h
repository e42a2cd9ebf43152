/* Builds and prints the tool's JSON, through Jansson. Builders return NULL for lack of memory. */
#ifndef SRUAR_TOOLS_JSON_H
#define SRUAR_TOOLS_JSON_H

#include <jansson.h>
#include <sruar.h>

/* Each takes over both values, and returns the first with the second in it; NULL if either is. */
json_t *appended_json(json_t *list, json_t *item);
json_t *extended_json(json_t *object, const char *key, json_t *value);

/* A string of any bytes: those that are not UTF-8 are spelled \xNN. */
json_t *name_json(const char *name);

/* A list of `rank` numbers. */
json_t *shape_json(unsigned rank, const uint64_t *shape);

/* Prints `value` on standard output and releases it. Returns an exit status; NULL is a failure. */
int print_json(json_t *value);

#endif

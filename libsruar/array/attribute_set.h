/* The attributes of one array, or of the archive. */
#ifndef ARRAY_ATTRIBUTE_SET_H
#define ARRAY_ATTRIBUTE_SET_H

#include "store/store.h"

/* All zero is a set that has not been read yet. */
struct attribute_set {
    bool loaded;
    bool changed;        /* since it was last written */
    struct buffer plain; /* the attributes as stored, before packing */
    struct buffer list;  /* sruar_attribute, followed by the keys and values that they point to */
    size_t count;
};

void attribute_set_free(struct attribute_set *set);

/* Reads the set from `twin` unless that has been done. */
SRUAR_CHECK sruar_status attribute_set_load(struct attribute_set *set, struct store *store,
                                            const struct twin *twin);
/* Gives the attributes in `set->plain`. */
SRUAR_CHECK sruar_status attribute_set_list(struct attribute_set *set, struct error *error,
                                            const sruar_attribute **attributes, size_t *count);
/* Sets `key` to `attribute`, or removes it where that is NULL. */
SRUAR_CHECK sruar_status attribute_set_change(struct attribute_set *set, struct error *error,
                                              const char *key, const sruar_attribute *attribute);
/* Writes the first copy of a changed set, and with `finish` the second. */
SRUAR_CHECK sruar_status attribute_set_write(struct attribute_set *set, struct store *store,
                                             bool finish, struct twin *twin);

#endif

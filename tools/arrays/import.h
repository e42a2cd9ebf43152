/* Inputs into an array of the archive, within its open transaction. */
#ifndef SRUAR_TOOLS_IMPORT_H
#define SRUAR_TOOLS_IMPORT_H

#include "arrays/inputs.h"

/* Both take all the inputs, of which the first is open. A new array with `name` NULL is named after
 * that input. */
int import_new_array(invocation *call, struct inputs *inputs, const char *name);
int import_into_array(invocation *call, struct inputs *inputs, const sruar_array_info *array);

/* Sets attributes of an array, or of the archive where `name` is NULL. */
int import_attributes(invocation *call, const char *name, const struct metadata *attributes);

#endif

/* Finds the array that a command means. */
#ifndef SRUAR_TOOLS_LOOKUP_H
#define SRUAR_TOOLS_LOOKUP_H

#include "shell/command.h"

/* The array called `name`, or where that is NULL the only one. Otherwise the message lists the
 * arrays, and ends in `advice`. */
int lookup_array(invocation *call, const char *name, const char *advice,
                 const sruar_array_info **array);

#endif

/* Draws an array's parsing, as in the paper's Figure 1. */
#ifndef SRUAR_TOOLS_INSPECT_PICTURE_H
#define SRUAR_TOOLS_INSPECT_PICTURE_H

#include "shell/command.h"

/* Writes the PNG that --picture names, of the plane that --plane names. */
int inspect_picture(invocation *call, const sruar_array_info *array);

#endif

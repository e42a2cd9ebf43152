/* Reading in a child process. HDF5, netCDF and CFITSIO can crash, spin or print when a file is
 * corrupt; this turns all three into a refusal. */
#ifndef TOOLS_FORMATS_COMMON_ISOLATE_H
#define TOOLS_FORMATS_COMMON_ISOLATE_H

#include "../format.h"

/* Gives the input its state and calls its format's `open`, in this process. */
bool isolate_open_here(struct format_input *input, const char *pick);

/* The same in a child. Afterwards input->format is a stand-in that talks to the child. */
bool isolate_open(struct format_input *input, const char *pick);

#endif

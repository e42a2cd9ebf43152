/* Arrays out of the open archive, box by box. With --salvage, lost cells come out as zeros and
 * their regions are listed. */
#ifndef SRUAR_TOOLS_EXPORT_H
#define SRUAR_TOOLS_EXPORT_H

#include "arrays/region.h"
#include "formats/format.h"
#include "shell/output.h"

/* Writes a region of an array to a new output. */
int export_region(invocation *call, const char *name, const struct region *region,
                  const struct format *format, output *out, bool *lost);

/* The length of what export_npy gives. */
uint64_t npy_file_bytes(const sruar_array_info *info);

/* Gives a whole array as the bytes of a .npy file. `put` returns an exit status; it may be called
 * on another thread, one call at a time, and must leave the archive alone. Under --salvage,
 * EXIT_DAMAGED follows a file that is complete but has lost cells. */
int export_npy(invocation *call, const char *name,
               int (*put)(void *context, const void *data, size_t bytes), void *context);

#endif

/* What the rest of the library asks of the archive's files. */
#ifndef FILES_FILES_H
#define FILES_FILES_H

#include "sruar.h"

/* Fails with EXISTS where a file, committed or not, has this name. */
SRUAR_CHECK sruar_status files_check_name_free(sruar_archive *archive, const char *name);

/* `name` is NULL, and `commit` 0, for a part of the list of files itself. */
typedef void files_damage_fn(void *context, const char *name, uint64_t commit, const char *message);

/* Decodes every content that any commit up to the one shown has stored, and checks its SHA-256.
 * Damage goes to `report`, once for each version that it hurts, and is no failure. */
SRUAR_CHECK sruar_status files_verify(sruar_archive *archive, files_damage_fn *report,
                                      void *context);

#endif

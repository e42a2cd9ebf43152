/* Reading every member of an open archive, and telling what cannot be read. */
#ifndef CARE_MEMBERS_H
#define CARE_MEMBERS_H

#include "array/array.h"
#include "care/check.h"

/* Turns DAMAGED and IO, from reading `what` of `member` (or NULL), into a fault and OK. */
SRUAR_CHECK sruar_status member_fault(struct check *check, sruar_archive *handle,
                                      sruar_status status, const char *member, const char *what);

/* Decodes an array, unless the check is quick. `lost` becomes the boxes that are damaged, each of
 * which is told. */
SRUAR_CHECK sruar_status members_check_cells(struct check *check, struct array *array,
                                             struct box_list *lost);

/* Checks the attributes, arrays and files; with the option `quick`, no cell or content. */
SRUAR_CHECK sruar_status members_check(struct check *check, sruar_archive *handle);

#endif

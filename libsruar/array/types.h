/* Cell types, between the public struct and the format's. */
#ifndef ARRAY_TYPES_H
#define ARRAY_TYPES_H

#include "base/error.h"
#include "format/definition.h"

sruar_type type_to_public(const struct cell_type *type);

/* Fails with UNSUPPORTED or LIMIT. */
SRUAR_CHECK sruar_status type_from_public(const sruar_type *given, struct cell_type *type,
                                          struct error *error);

#endif

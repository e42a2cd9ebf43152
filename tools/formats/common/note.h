/* Attributes as text, for formats whose only free place holds text. A list is "{1,2,3}", as GDAL
 * writes it. */
#ifndef TOOLS_FORMATS_COMMON_NOTE_H
#define TOOLS_FORMATS_COMMON_NOTE_H

#include "../metadata.h"

#define NOTE_REAL_BYTES 32

/* The shortest of 15 to 17 digits that reads back as `value`. Returns `text`. */
char *note_real(double value, char text[NOTE_REAL_BYTES]);

/* The value as text from malloc, or NULL for lack of memory. */
char *note_write(const sruar_attribute *attribute);

/* Sets an attribute from text. Keys known to hold numbers or names get their type back; `cells` is
 * the array's type, for the fill value. */
void note_read(struct metadata *metadata, const sruar_type *cells, const char *key,
               const char *text);

#endif

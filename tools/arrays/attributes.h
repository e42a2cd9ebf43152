/* Attributes from the command line, and as JSON. */
#ifndef SRUAR_TOOLS_ATTRIBUTES_H
#define SRUAR_TOOLS_ATTRIBUTES_H

#include "formats/metadata.h"
#include "shell/json.h"

/* Adds KEY=VALUE to `metadata`, and returns an exit status. A VALUE that JSON reads as a number,
 * bool, string or a list of one kind of these is that, as are NaN and Infinity; any other is text.
 * Numbers are int64 or float64, or of the type in KEY:TYPE=VALUE. */
int attribute_parse(const char *text, struct metadata *metadata);

/* These return NULL for lack of memory. What JSON has no number for becomes a string: "NaN". */
json_t *attributes_json(const sruar_attribute *attributes, size_t count);

/* The value as JSON on one line, cut short with "..." where it does not fit. Returns `text`. */
enum { ATTRIBUTE_TEXT_BYTES = 72 };
const char *attribute_text(const sruar_attribute *attribute, char text[ATTRIBUTE_TEXT_BYTES]);

#endif

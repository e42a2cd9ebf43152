/* Walking the XML that OME and GDAL keep in TIFF tags, through Expat. */
#ifndef TOOLS_FORMATS_TIFF_XML_H
#define TOOLS_FORMATS_TIFF_XML_H

#include "../error.h"

/* Names come without their namespace prefix. `attributes` alternates names and values, and ends
 * with NULL. `text` is what follows an element's last tag. */
struct xml_visitor {
    void (*start)(void *context, const char *name, const char **attributes);
    void (*end)(void *context, const char *name, const char *text);
};

/* Fails only where Expat or memory is lacking. */
bool xml_walk(const char *xml, const struct xml_visitor *visitor, void *context,
              bool *is_well_formed, struct format_error *error);

/* The value of an attribute, or `otherwise`. */
const char *xml_attribute(const char **attributes, const char *name, const char *otherwise);

#endif

/* Walking the XML that OME and GDAL keep in TIFF tags, through Expat. */
#include "xml.h"

#include <expat.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>

#include "../loader.h"

// clang-format off
#define EXPAT_SYMBOLS(X) \
    X(XML_ParserCreate) X(XML_SetUserData) X(XML_SetElementHandler) \
    X(XML_SetCharacterDataHandler) X(XML_Parse) X(XML_ParserFree)
// clang-format on

static struct {
    EXPAT_SYMBOLS(LOADER_FIELD)
} expat;

struct walk {
    const struct xml_visitor *visitor;
    void *context;
    char *text; /* as long as the document, which only entities could outgrow */
    size_t used, room;
};

static const char *local_name(const char *name)
{
    const char *colon = strrchr(name, ':');
    return colon ? colon + 1 : name;
}

static void on_start(void *data, const char *name, const char **attributes)
{
    struct walk *walk = data;
    walk->used = 0;
    walk->visitor->start(walk->context, local_name(name), attributes);
}

static void on_end(void *data, const char *name)
{
    struct walk *walk = data;
    walk->text[walk->used] = 0;
    walk->used = 0;
    walk->visitor->end(walk->context, local_name(name), walk->text);
}

static void on_text(void *data, const char *text, int bytes)
{
    struct walk *walk = data;
    size_t kept = (size_t)bytes < walk->room - walk->used ? (size_t)bytes : walk->room - walk->used;
    memcpy(walk->text + walk->used, text, kept);
    walk->used += kept;
}

bool xml_walk(const char *xml, const struct xml_visitor *visitor, void *context,
              bool *is_well_formed, struct format_error *error)
{
    if (!loader_load(EXPAT_SONAME, "XML in TIFF", EXPAT_SYMBOLS(LOADER_NAME), &expat, error))
        return false;
    size_t bytes = strnlen(xml, INT_MAX);
    struct walk walk = {visitor, context, malloc(bytes + 1), 0, bytes};
    XML_Parser parser = walk.text ? expat.XML_ParserCreate("UTF-8") : NULL;
    if (parser) {
        expat.XML_SetUserData(parser, &walk);
        expat.XML_SetElementHandler(parser, on_start, on_end);
        expat.XML_SetCharacterDataHandler(parser, on_text);
        *is_well_formed = expat.XML_Parse(parser, xml, (int)bytes, true) == XML_STATUS_OK;
        expat.XML_ParserFree(parser);
    }
    free(walk.text);
    return parser || format_no_memory(error);
}

const char *xml_attribute(const char **attributes, const char *name, const char *otherwise)
{
    for (; *attributes; attributes += 2)
        if (strcmp(attributes[0], name) == 0)
            return attributes[1];
    return otherwise;
}

/* Reads and writes the Python dictionary at the start of a .npy file. */
#include "npy_header.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "raw.h"
#include "shell/text.h"

static const char magic[] = "\x93NUMPY";
enum { MAGIC_BYTES = sizeof magic - 1, ALIGNMENT = 64, STRING_BYTES = 48 };
enum { HAS_TYPE = 1, HAS_ORDER = 2, HAS_SHAPE = 4 };

struct parser {
    const char *at;
    struct format_array *array;
    bool big_endian;
    struct format_error *error;
};

bool npy_recognise(const uint8_t *head, size_t bytes)
{
    return bytes >= MAGIC_BYTES && memcmp(head, magic, MAGIC_BYTES) == 0;
}

/* Moves past any blanks, and past `token` if that comes next. */
static bool take(struct parser *parser, const char *token)
{
    parser->at += strspn(parser->at, " \t\r\n");
    if (strncmp(parser->at, token, strlen(token)) != 0)
        return false;
    parser->at += strlen(token);
    return true;
}

static bool take_string(struct parser *parser, char string[STRING_BYTES])
{
    (void)take(parser, "u"); /* Python 2 */
    if (!take(parser, "'") && !take(parser, "\""))
        return false;
    const char *end = strchr(parser->at, parser->at[-1]);
    if (!end || end - parser->at >= STRING_BYTES)
        return false;
    snprintf(string, STRING_BYTES, "%.*s", (int)(end - parser->at), parser->at);
    parser->at = end + 1;
    return true;
}

static bool refuse_type(struct parser *parser, const char *code)
{
    const char *kind = code + strspn(code, "<>|=");
    const char *name = kind[0] == 'O'             ? "object"
                       : kind[0] == 'V'           ? "void"
                       : strcmp(kind, "f16") == 0 ? "float128"
                       : strcmp(kind, "f12") == 0 ? "float96"
                       : strcmp(kind, "c32") == 0 ? "complex256"
                                                  : "such";
    return format_fail(parser->error,
                       "sruar does not store %s cells (type '%s'); convert them, or keep the file "
                       "as it is with 'sruar add'",
                       name, code);
}

static bool take_type(struct parser *parser)
{
    char code[STRING_BYTES];
    if (take(parser, "["))
        return format_fail(parser->error, "sruar does not store structured types; save each field "
                                          "as an array, or keep the file with 'sruar add'");
    return take_string(parser, code) &&
           (raw_parse_type(code, &parser->array->type, &parser->big_endian) ||
            refuse_type(parser, code));
}

static bool take_shape(struct parser *parser)
{
    struct format_array *array = parser->array;
    if (!take(parser, "("))
        return false;
    for (array->rank = 0; !take(parser, ")");) {
        if (array->rank == SRUAR_MAX_AXES)
            return format_fail(parser->error, "it has more than %d axes; merge some",
                               SRUAR_MAX_AXES);
        if (!scan_number(&parser->at, &array->shape[array->rank++]))
            return false;
        (void)take(parser, "L"); /* Python 2 */
        if (!take(parser, ","))
            return take(parser, ")");
    }
    return true;
}

/* Returns which item it was, or 0. */
static unsigned take_item(struct parser *parser)
{
    char key[STRING_BYTES];
    if (!take_string(parser, key) || !take(parser, ":"))
        return 0;
    if (strcmp(key, "descr") == 0)
        return take_type(parser) ? HAS_TYPE : 0;
    if (strcmp(key, "shape") == 0)
        return take_shape(parser) ? HAS_SHAPE : 0;
    if (strcmp(key, "fortran_order") != 0)
        return 0;
    parser->array->fortran_order = take(parser, "True");
    return parser->array->fortran_order || take(parser, "False") ? HAS_ORDER : 0;
}

static bool take_dictionary(struct parser *parser)
{
    unsigned seen = 0;
    if (!take(parser, "{"))
        return false;
    for (bool more = true; !take(parser, "}"); more = take(parser, ",")) {
        unsigned item = more ? take_item(parser) : 0;
        if (!item || (seen & item))
            return false;
        seen |= item;
    }
    return seen == (HAS_TYPE | HAS_ORDER | HAS_SHAPE) && take(parser, "");
}

bool npy_header_read(const uint8_t *head, size_t bytes, struct format_array *array,
                     bool *big_endian, size_t *header_bytes, struct format_error *error)
{
    if (!npy_recognise(head, bytes))
        return format_fail(error, "not a .npy file");
    if (bytes < NPY_PREFIX_BYTES)
        return format_cut_off(error);
    if (head[6] < 1 || head[6] > 3 || head[7] != 0)
        return format_fail(error, ".npy version %d.%d is unknown; save it as version 1, 2 or 3",
                           head[6], head[7]);
    size_t start = head[6] == 1 ? 10 : 12, length = 0;
    for (size_t i = start; i > 8; i--)
        length = length << 8 | head[i - 1];
    if (length > STREAM_PEEK_BYTES - start)
        return format_fail(error, "its .npy header is too long for any type but a structured one, "
                                  "which sruar does not store");
    if (length > bytes - start)
        return format_cut_off(error);
    char *text = strndup((const char *)head + start, length);
    if (!text)
        return format_no_memory(error);
    struct parser parser = {.at = text, .array = array, .error = error};
    bool whole = take_dictionary(&parser) && parser.at == text + length;
    free(text);
    *big_endian = parser.big_endian;
    *header_bytes = start + length;
    return whole || format_fail(error, "its .npy header is malformed; get a sound copy");
}

size_t npy_header_write(const sruar_type *type, unsigned rank, const uint64_t *shape,
                        char header[NPY_WRITTEN_BYTES])
{
    static const char letters[] = {
        [SRUAR_BOOL] = 'b',      [SRUAR_INT] = 'i',     [SRUAR_UINT] = 'u',
        [SRUAR_FLOAT] = 'f',     [SRUAR_COMPLEX] = 'c', [SRUAR_DATETIME] = 'M',
        [SRUAR_TIMEDELTA] = 'm', [SRUAR_BYTES] = 'S',   [SRUAR_UNICODE] = 'U',
    };
    char sides[SHAPE_TEXT_BYTES];
    bool has_unit = type->unit[0] != '\0';
    size_t start = 10;
    size_t end =
        start + (size_t)snprintf(header + start, NPY_WRITTEN_BYTES - start,
                                 "{'descr': '%c%c%u%s%s%s', 'fortran_order': False, 'shape': %s, }",
                                 type->bytes == 1 || type->kind == SRUAR_BYTES ? '|' : '<',
                                 letters[type->kind],
                                 type->kind == SRUAR_UNICODE ? type->bytes / 4 : type->bytes,
                                 has_unit ? "[" : "", type->unit, has_unit ? "]" : "",
                                 shape_text(rank, shape, sides));
    size_t bytes = (end / ALIGNMENT + 1) * ALIGNMENT;
    memset(header + end, ' ', bytes - end);
    header[bytes - 1] = '\n';
    memcpy(header, magic, MAGIC_BYTES);
    header[6] = 1;
    header[7] = 0;
    header[8] = (char)((bytes - start) & 0xff);
    header[9] = (char)((bytes - start) >> 8);
    return bytes;
}

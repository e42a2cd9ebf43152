/* Writing an array as a FITS file of one image. It goes front to back, which CFITSIO cannot do on a
 * pipe without holding the file in memory. Attributes that are no keywords become HIERARCH cards.
 */
#include <inttypes.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/bits.h"
#include "../common/note.h"
#include "fits_format.h"

/* The longest HIERARCH key that leaves room for any number. */
#define MOST_KEY_BYTES 44

static void put_card(FILE *out, const char *start, const char *value, const char *comment)
{
    char card[FITS_CARD_BYTES + 1];
    snprintf(card, sizeof card, "%s%s%s%s", start, value, *comment ? " / " : "", comment);
    fprintf(out, "%-80s", card);
}

static void put_fixed(FILE *out, const char *key, const char *value)
{
    fprintf(out, "%-8s= %20s%50s", key, value, "");
}

static void put_integer(FILE *out, const char *key, int64_t value)
{
    fprintf(out, "%-8s= %20" PRId64 "%50s", key, value, "");
}

/* A real needs a point or an exponent, in upper case. */
static char *spell_real(double value, char text[NOTE_REAL_BYTES])
{
    char *exponent = strchr(note_real(value, text), 'e');
    if (exponent)
        *exponent = 'E';
    else if (!strchr(text, '.'))
        memcpy(text + strlen(text), ".0", 3);
    return text;
}

/* Spells one byte of text in printable ASCII, and returns the length. */
static size_t spell(char c, bool in_quotes, char text[5])
{
    if (c < ' ' || c > '~')
        return (size_t)snprintf(text, 5, "\\x%02x", (unsigned char)c);
    return (size_t)snprintf(text, 5, "%c%s", c, c == '\'' && in_quotes ? "'" : "");
}

/* Fills `to` with as much of the text as fits in `room`, and returns the rest. */
static const char *spell_some(const char *text, bool in_quotes, char *to, size_t room)
{
    char next[5];
    size_t used = 0;
    for (size_t bytes; *text && used + (bytes = spell(*text, in_quotes, next)) <= room;
         text++, used += bytes)
        memcpy(to + used, next, bytes);
    to[used] = 0;
    return text;
}

static void put_string(FILE *out, const char *start, const char *text, const char *comment)
{
    do {
        char part[FITS_CARD_BYTES], value[FITS_CARD_BYTES + 4];
        size_t room = FITS_CARD_BYTES - strlen(start) - 2;
        const char *rest = spell_some(text, true, part, room);
        text = *rest ? spell_some(text, true, part, room - 1) : rest;
        snprintf(value, sizeof value, *text ? "'%s&'" : *part ? "'%-8s'" : "'%s'", part);
        put_card(out, start, value, *text ? "" : comment);
        start = "CONTINUE  ";
    } while (*text);
}

static void put_remark(FILE *out, const char *start, const char *text)
{
    do {
        char part[FITS_CARD_BYTES + 1];
        text = spell_some(text, false, part, FITS_CARD_BYTES - strlen(start));
        put_card(out, start, part, "");
        start = *start ? start : "        ";
    } while (*text);
}

/* False for lack of memory. */
static bool put_value(FILE *out, const char *start, const sruar_attribute *item,
                      const char *comment)
{
    char real[NOTE_REAL_BYTES], imaginary[NOTE_REAL_BYTES], value[FITS_CARD_BYTES];
    double number, parts[2];
    char *text = note_write(item);
    if (!text)
        return false;
    bool is_number = !item->is_list && metadata_number(item, 0, &number) && isfinite(number);
    if (is_number) {
        snprintf(value, sizeof value, "%20s",
                 item->type.kind == SRUAR_BOOL    ? (number != 0 ? "T" : "F")
                 : item->type.kind == SRUAR_FLOAT ? spell_real(number, real)
                                                  : text);
        put_card(out, start, value, comment);
    } else if (!item->is_list && item->type.kind == SRUAR_COMPLEX &&
               item->type.bytes == sizeof parts && strlen(start) == 10) {
        memcpy(parts, item->values, sizeof parts);
        snprintf(value, sizeof value, "(%s, %s)", spell_real(parts[0], real),
                 spell_real(parts[1], imaginary));
        put_card(out, start, value, comment);
    } else if (item->count == 0) {
        put_card(out, start, "", comment);
    } else {
        put_string(out, start, text, comment);
    }
    free(text);
    return true;
}

static bool put_attribute(FILE *out, const char *key, const sruar_attribute *item,
                          const char *comment)
{
    bool is_verbatim = strcmp(key, FITS_REMARKS) == 0;
    bool is_remark = is_verbatim || strcmp(key, "COMMENT") == 0 || strcmp(key, "HISTORY") == 0;
    char start[FITS_CARD_BYTES], name[MOST_KEY_BYTES + 1];
    if (is_remark && item->type.kind == SRUAR_TEXT) {
        snprintf(start, sizeof start, "%-8s", key);
        const char *line = item->values;
        for (size_t i = 0; i < item->count; i++, line += strlen(line) + 1)
            put_remark(out,
                       is_verbatim && !metadata_after(line, "END") ? ""
                       : is_verbatim                               ? "COMMENT "
                                                                   : start,
                       line);
        return true;
    }
    const char *rest = spell_some(key, false, name, MOST_KEY_BYTES);
    name[strcspn(name, "#")] = 0; /* a repeated keyword's number */
    if (*rest || !*name || strchr(name, '=') || is_remark || fits_is_structural(name)) {
        char *text = note_write(item);
        if (text) {
            put_remark(out, "COMMENT ", key);
            put_remark(out, "COMMENT   ", text);
        }
        free(text);
        return text != NULL;
    }
    bool is_keyword =
        strlen(name) <= 8 && !name[strspn(name, "ABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789_-")];
    snprintf(start, sizeof start, is_keyword ? "%-8s= " : "HIERARCH %s = ", name);
    return put_value(out, start, item, comment);
}

/* Writes the attribute and takes it out of the list. `skip` bytes of its key are left out. */
static bool move_attribute(FILE *out, struct metadata *metadata, const char *key, size_t skip,
                           const char *comment)
{
    const sruar_attribute *item = metadata_find(metadata, key);
    bool done = !item || put_attribute(out, key + skip, item, comment);
    metadata_remove(metadata, key);
    return done;
}

/* Writes the cards that came from one FITS header, in their order. Those of the first unit, under
 * a prefix, yield to the image's own. */
static bool put_in_order(FILE *out, struct metadata *metadata, const char *prefix)
{
    static const char *const lists[] = {FITS_REMARKS, "COMMENT", "HISTORY"};
    char key[2 * FITS_CARD_BYTES];
    size_t skip = strlen(prefix);
    snprintf(key, sizeof key, "%s" FITS_ORDER, prefix);
    const sruar_attribute *order = metadata_find(metadata, key);
    size_t count = order && order->type.kind == SRUAR_TEXT ? order->count : 0;
    const char *line = order ? order->values : NULL;
    bool done = true;
    for (size_t i = 0; done && i < count; i++, line += strlen(line) + 1) {
        int length = (int)strcspn(line, "/");
        snprintf(key, sizeof key, "%s%.*s", prefix, length, line);
        bool scales = strcmp(key + skip, "BSCALE") == 0 || strcmp(key + skip, "BZERO") == 0 ||
                      strcmp(key + skip, "BLANK") == 0;
        if (!skip || !(scales || metadata_find(metadata, key + skip)))
            done = move_attribute(out, metadata, key, skip, line[length] ? line + length + 1 : "");
    }
    for (size_t i = 0; done && i < sizeof lists / sizeof *lists; i++) {
        snprintf(key, sizeof key, "%s%s", prefix, lists[i]);
        done = move_attribute(out, metadata, key, skip, "");
    }
    snprintf(key, sizeof key, "%s" FITS_ORDER, prefix);
    metadata_remove(metadata, key);
    return done;
}

/* Where BZERO is taken by the type, a scale and offset stay HIERARCH cards. */
static void put_scaling(FILE *out, struct format_array *array)
{
    struct metadata *metadata = &array->metadata;
    char text[NOTE_REAL_BYTES];
    double zero = fits_zero_of(&array->type), value;
    if (zero != 0) {
        put_fixed(out, "BSCALE", "1");
        snprintf(text, sizeof text, "%.0f", zero);
        put_fixed(out, "BZERO", text);
    }
    static const char *const keys[][2] = {{"scale_factor", "BSCALE"}, {"add_offset", "BZERO"}};
    for (size_t i = 0; i < 2; i++) {
        if (zero == 0 && metadata_reals(metadata, keys[i][0], &value, 1) && isfinite(value)) {
            snprintf(text, sizeof text, "%-8s= ", keys[i][1]);
            put_card(out, text, spell_real(value, (char[NOTE_REAL_BYTES]){0}), "");
            metadata_remove(metadata, keys[i][0]);
        }
        metadata_remove(metadata, keys[i][1]);
    }
    metadata_settle_fill(metadata, &array->type);
    const sruar_attribute *fill = metadata_find(metadata, "_FillValue");
    if (fill && fill->count == 1 && array->type.kind != SRUAR_FLOAT &&
        fill->type.kind == array->type.kind && fill->type.bytes == array->type.bytes) {
        uint64_t bits = bits_load(fill->values, fill->type.bytes, false);
        fits_flip_signs(&array->type, &bits, 1);
        put_integer(out, "BLANK",
                    fill->type.bytes == 1 ? (int64_t)bits
                                          : bits_signed(bits, 8 * fill->type.bytes));
        metadata_remove(metadata, "_FillValue");
    }
    const char *units = metadata_text(metadata, "units");
    if (units) {
        metadata_set_text(metadata, "BUNIT", units);
        /* Other readers' cards are never unescaped, so what is not ASCII goes along twice. */
        while (*units >= ' ' && *units <= '~')
            units++;
        if (!*units)
            metadata_remove(metadata, "units");
    }
}

static bool put_header(FILE *out, struct format_array *array)
{
    struct metadata *metadata = &array->metadata;
    bool has_usual_names = true;
    put_fixed(out, "SIMPLE", "T");
    put_integer(out, "BITPIX",
                (array->type.kind == SRUAR_FLOAT ? -8 : 8) * (int64_t)array->type.bytes);
    put_integer(out, "NAXIS", array->rank);
    for (unsigned axis = array->rank; axis--;) {
        char text[16];
        snprintf(text, sizeof text, "NAXIS%u", array->rank - axis);
        put_integer(out, text, (int64_t)array->shape[axis]);
        const char *name = metadata_axis(metadata, array->rank, axis);
        has_usual_names &= !name || strcmp(name, fits_axis_name(array->rank, axis, text)) == 0;
    }
    if (has_usual_names)
        metadata_remove(metadata, METADATA_AXES);
    put_scaling(out, array);
    bool done = move_attribute(out, metadata, "WCSAXES", 0, "") &&
                put_in_order(out, metadata, METADATA_GLOBAL) && put_in_order(out, metadata, "");
    for (size_t i = 0; done && i < metadata->count; i++)
        done = put_attribute(out, metadata->items[i].key, &metadata->items[i], "");
    put_card(out, "END", "", "");
    fprintf(out, "%*s",
            (int)((FITS_BLOCK_BYTES - ftell(out) % FITS_BLOCK_BYTES) % FITS_BLOCK_BYTES), "");
    return done && !ferror(out);
}

bool fits_output_create(struct format_output *output)
{
    struct format_array *array = &output->array;
    sruar_kind kind = array->type.kind;
    if (kind != SRUAR_INT && kind != SRUAR_UINT && (kind != SRUAR_FLOAT || array->type.bytes < 4))
        return format_refuse_type(output);
    if (array->rank == 0)
        return format_fail(output->error, "FITS holds one axis or more; try .npy");
    char *header = NULL;
    size_t bytes;
    FILE *out = open_memstream(&header, &bytes);
    if (!out)
        return format_no_memory(output->error);
    bool done = put_header(out, array);
    done = fclose(out) == 0 && done ? format_put(output, header, bytes)
                                    : format_no_memory(output->error);
    free(header);
    return done;
}

bool fits_output_write(struct format_output *output, const void *cells, size_t count)
{
    const sruar_type *type = &output->array.type;
    uint8_t block[1 << 16];
    for (size_t done = 0, part; done < count; done += part) {
        part =
            count - done < sizeof block / type->bytes ? count - done : sizeof block / type->bytes;
        memcpy(block, (const uint8_t *)cells + done * type->bytes, part * type->bytes);
        fits_flip_signs(type, block, part);
        format_swap(type, block, part);
        if (!format_put(output, block, part * type->bytes))
            return false;
    }
    return true;
}

bool fits_output_complete(struct format_output *output)
{
    uint64_t cells = 0;
    format_count_cells(&output->array, &cells);
    size_t used = cells * output->array.type.bytes % FITS_BLOCK_BYTES;
    return format_put(output, (char[FITS_BLOCK_BYTES]){0},
                      (FITS_BLOCK_BYTES - used) % FITS_BLOCK_BYTES);
}

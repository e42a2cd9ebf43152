/* Reading FITS header cards, and turning them into attributes. */
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "../common/note.h"
#include "fits_format.h"

#define KEY_BYTES 8

static void copy_trimmed(char *to, const char *from, size_t bytes, bool keep_indent)
{
    for (; !keep_indent && bytes && *from == ' '; bytes--)
        from++;
    while (bytes && from[bytes - 1] == ' ')
        bytes--;
    memmove(to, from, bytes);
    to[bytes] = 0;
}

static void parse_value(const char *next, struct fits_card *card)
{
    next += strspn(next, " ");
    card->is_string = *next == '\'';
    if (card->is_string) {
        size_t used = 0;
        for (next++; *next && (*next != '\'' || *++next == '\'');)
            card->value[used++] = *next++;
        copy_trimmed(card->value, card->value, used, true);
    } else {
        copy_trimmed(card->value, next, strcspn(next, "/"), false);
    }
    if ((next = strchr(next, '/')))
        copy_trimmed(card->comment, next + 1, strlen(next + 1), false);
}

void fits_card_parse(const char *text, struct fits_card *card)
{
    char line[FITS_CARD_BYTES + 1] = "";
    for (size_t i = 0; i < FITS_CARD_BYTES; i++)
        line[i] = (char)(text[i] >= ' ' && text[i] <= '~' ? text[i] : text[i] ? '?' : ' ');
    *card = (struct fits_card){.has_value = false};
    copy_trimmed(card->key, line, KEY_BYTES, false);
    const char *equals = strchr(line, '=');
    bool is_long = strcmp(card->key, "HIERARCH") == 0 && equals;
    bool is_remark =
        !card->key[0] || strcmp(card->key, "COMMENT") == 0 || strcmp(card->key, "HISTORY") == 0;
    if (is_long)
        copy_trimmed(card->key, line + KEY_BYTES, (size_t)(equals - line) - KEY_BYTES, false);
    card->has_value = card->key[0] && (is_long || (equals == line + KEY_BYTES && !is_remark));
    if (card->has_value)
        parse_value(equals + 1, card);
    else if (strcmp(card->key, "CONTINUE") == 0)
        parse_value(line + KEY_BYTES, card);
    else
        copy_trimmed(card->value, line + KEY_BYTES, FITS_CARD_BYTES - KEY_BYTES, true);
}

bool fits_is_structural(const char *key)
{
    static const char *const keys[] = {"SIMPLE",  "XTENSION", "BITPIX",  "EXTEND",   "PCOUNT",
                                       "GCOUNT",  "GROUPS",   "END",     "CONTINUE", "CHECKSUM",
                                       "DATASUM", "LONGSTRN", "HIERARCH"};
    for (size_t i = 0; i < sizeof keys / sizeof *keys; i++)
        if (strcmp(key, keys[i]) == 0)
            return true;
    const char *number = metadata_after(key, "NAXIS");
    return number && !number[strspn(number, "0123456789")];
}

/* A list of text that grows. */
struct lines {
    FILE *out;
    char *data;
    size_t bytes, count;
};

static void add_line(struct metadata *metadata, struct lines *lines, const char *first,
                     const char *between, const char *second)
{
    if (!lines->out && !(lines->out = open_memstream(&lines->data, &lines->bytes)))
        metadata->failed = true;
    else if (fprintf(lines->out, "%s%s%s%c", first, between, second, 0) > 0)
        lines->count++;
}

static void keep_lines(struct metadata *metadata, struct lines *lines, const char *prefix,
                       const char *name)
{
    if (!lines->out)
        return;
    char key[32];
    snprintf(key, sizeof key, "%s%s", prefix, name);
    bool failed = ferror(lines->out);
    if (fclose(lines->out) != 0 || failed)
        metadata->failed = true;
    else
        metadata_set(metadata,
                     &(sruar_attribute){key, {SRUAR_TEXT, 0, ""}, true, lines->count, lines->data});
    free(lines->data);
}

static void set_number(struct metadata *metadata, const char *key, const char *text)
{
    char copy[FITS_CARD_BYTES + 1], *end;
    errno = 0;
    int64_t integer = strtoll(text, &end, 10);
    if (*text && !*end && !errno) {
        metadata_set_integer(metadata, key, integer);
        return;
    }
    errno = 0;
    uint64_t large = strtoull(text, &end, 10);
    if (*text && *text != '-' && !*end && !errno) {
        metadata_set_cells(metadata, key, SRUAR_UINT, sizeof large, &large, 1);
        return;
    }
    snprintf(copy, sizeof copy, "%s", text);
    if ((end = strpbrk(copy, "Dd"))) /* Fortran's exponent */
        *end = 'E';
    double parts[2] = {strtod(copy + (*copy == '('), &end)};
    if (*copy && *copy != '(' && !*end)
        metadata_set_real(metadata, key, parts[0]);
    else if (*copy == '(' && *end == ',' && (parts[1] = strtod(end + 1, &end), *end == ')'))
        metadata_set_cells(metadata, key, SRUAR_COMPLEX, sizeof parts, parts, 1);
    else if (strcmp(text, "T") == 0 || strcmp(text, "F") == 0)
        metadata_set_cells(metadata, key, SRUAR_BOOL, 1, &(uint8_t){*text == 'T'}, 1);
    else if (*text)
        metadata_set_text(metadata, key, text);
    else /* an undefined value */
        metadata_set_texts(metadata, key, NULL, 0);
}

/* Undoes the \xNN with which the writer spells what a card cannot hold. */
static void unescape(char *text)
{
    for (const char *from = text; (*text = *from); text++, from++)
        if (from[0] == '\\' && from[1] == 'x' && strspn(from + 2, "0123456789abcdef") >= 2) {
            *text = (char)strtol((char[]){from[2], from[3], 0}, NULL, 16);
            from += 3;
        }
}

/* Joins a string to the CONTINUE cards after it, in `text`. Returns how many it took. */
static size_t join_string(struct fits_card *card, const char *next, size_t left, char *text)
{
    char *end = stpcpy(text, card->value);
    size_t taken = 0;
    for (; taken < left && end > text && end[-1] == '&'; taken++) {
        struct fits_card more;
        fits_card_parse(next + taken * FITS_CARD_BYTES, &more);
        if (strcmp(more.key, "CONTINUE") != 0 || !more.is_string)
            break;
        end = stpcpy(end - 1, more.value);
        if (more.comment[0])
            memcpy(card->comment, more.comment, sizeof card->comment);
    }
    return taken;
}

static void set_value(struct format_array *array, const struct fits_card *card, char *string,
                      const char *prefix, struct lines *order)
{
    struct metadata *metadata = &array->metadata;
    char key[2 * FITS_CARD_BYTES];
    /* Keywords are upper case, so one that is not holds an attribute from another format. */
    bool is_note = strpbrk(card->key, "abcdefghijklmnopqrstuvwxyz") || card->key[0] == '_';
    int length = snprintf(key, sizeof key, "%s%s", prefix, card->key);
    for (unsigned copy = 2; !is_note && copy < 100 && metadata_find(metadata, key); copy++)
        snprintf(key + length, sizeof key - (size_t)length, "#%u", copy);
    if (is_note) {
        if (card->is_string)
            unescape(string);
        if (card->is_string || metadata_defines_values(key)) {
            note_read(metadata, &array->type, key, card->is_string ? string : card->value);
            return;
        }
    }
    if (card->is_string)
        metadata_set_text(metadata, key, string);
    else
        set_number(metadata, key, card->value);
    if (!is_note)
        add_line(metadata, order, key + strlen(prefix), card->comment[0] ? "/" : "", card->comment);
}

void fits_cards_to_attributes(const char *cards, size_t count, const char *prefix,
                              struct format_array *array)
{
    static const char *const list_names[] = {"COMMENT", "HISTORY", FITS_REMARKS, FITS_ORDER};
    enum { COMMENT, HISTORY, REMARKS, ORDER, LISTS };
    struct metadata *metadata = &array->metadata;
    struct lines lists[LISTS] = {{0}};
    char *string = calloc(count + 1, FITS_CARD_BYTES);
    metadata->failed |= !string;
    for (size_t i = 0; string && i < count; i++) {
        const char *text = cards + i * FITS_CARD_BYTES;
        struct fits_card card;
        fits_card_parse(text, &card);
        if (card.has_value && card.is_string)
            i += join_string(&card, text + FITS_CARD_BYTES, count - i - 1, string);
        if (fits_is_structural(card.key) || (!card.key[0] && !card.value[0]))
            continue;
        char padded[KEY_BYTES + 1];
        snprintf(padded, sizeof padded, "%-8.8s", card.key);
        if (card.has_value)
            set_value(array, &card, string, prefix, &lists[ORDER]);
        else if (strcmp(card.key, list_names[COMMENT]) == 0 ||
                 strcmp(card.key, list_names[HISTORY]) == 0)
            add_line(metadata, &lists[card.key[0] == 'C' ? COMMENT : HISTORY], card.value, "", "");
        else
            add_line(metadata, &lists[REMARKS], padded, "", card.value);
    }
    for (size_t i = 0; i < LISTS; i++)
        keep_lines(metadata, &lists[i], prefix, list_names[i]);
    free(string);
}

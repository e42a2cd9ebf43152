/* Turns values into text that is safe to show, and digits into numbers. */
#include "shell/text.h"

#include <inttypes.h>
#include <string.h>
#include <strings.h>
#include <time.h>

size_t utf8_length(const char *text)
{
    static const uint32_t smallest[] = {0, 0, 0x80, 0x800, 0x10000};
    const uint8_t *bytes = (const uint8_t *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xC0 || bytes[0] >= 0xF8)
        return 0;
    size_t length = bytes[0] < 0xE0 ? 2 : bytes[0] < 0xF0 ? 3 : 4;
    uint32_t code = bytes[0] & (0x7FU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xC0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3FU);
    }
    bool surrogate = code >= 0xD800 && code < 0xE000;
    return code < smallest[length] || code > 0x10FFFF || surrogate ? 0 : length;
}

static bool is_control(const uint8_t *bytes)
{
    return bytes[0] < 0x20 || bytes[0] == 0x7F || (bytes[0] == 0xC2 && bytes[1] < 0xA0);
}

static size_t print_escaped(FILE *stream, const char *text, bool backslashes)
{
    static const char special[] = "\n\r\t\\", letters[] = "nrt\\";
    size_t columns = 0;
    while (*text) {
        size_t length = utf8_length(text);
        if (length && !is_control((const uint8_t *)text) && !(backslashes && *text == '\\')) {
            if (stream)
                fwrite(text, 1, length, stream);
            text += length;
            columns++;
            continue;
        }
        const char *known = strchr(special, *text);
        if (stream && known)
            fprintf(stream, "\\%c", letters[known - special]);
        else if (stream)
            fprintf(stream, "\\x%02x", (uint8_t)*text);
        columns += known ? 2 : 4;
        text++;
    }
    return columns;
}

size_t print_name(FILE *stream, const char *name)
{
    return print_escaped(stream, name, true);
}

void print_one_line(FILE *stream, const char *text)
{
    print_escaped(stream, text, false);
}

const char *size_text(uint64_t bytes, char text[SIZE_TEXT_BYTES])
{
    double scaled = (double)bytes / 1000;
    const char *prefix = "kMGTPE";
    for (; scaled >= 999.95; prefix++)
        scaled /= 1000;
    if (bytes < 1000)
        snprintf(text, SIZE_TEXT_BYTES, "%" PRIu64 " B", bytes);
    else
        snprintf(text, SIZE_TEXT_BYTES, "%.1f %cB", scaled, *prefix);
    return text;
}

const char *shape_text(unsigned rank, const uint64_t *shape, char text[SHAPE_TEXT_BYTES])
{
    size_t used = 0;
    text[used++] = '(';
    for (unsigned axis = 0; axis < rank; axis++)
        used += (size_t)snprintf(text + used, SHAPE_TEXT_BYTES - used, "%s%" PRIu64,
                                 axis ? ", " : "", shape[axis]);
    snprintf(text + used, SHAPE_TEXT_BYTES - used, "%s", rank == 1 ? ",)" : ")");
    return text;
}

const char *time_text(int64_t seconds, char text[TIME_TEXT_BYTES])
{
    time_t time = (time_t)seconds;
    struct tm parts;
    if (!gmtime_r(&time, &parts) || !strftime(text, TIME_TEXT_BYTES, "%Y-%m-%dT%H:%M:%SZ", &parts))
        snprintf(text, TIME_TEXT_BYTES, "@%" PRId64, seconds);
    return text;
}

const char *sha256_text(const uint8_t sha256[SRUAR_SHA256_BYTES], char text[SHA256_TEXT_BYTES])
{
    static const char digits[] = "0123456789abcdef";
    for (size_t i = 0; i < SRUAR_SHA256_BYTES; i++) {
        text[2 * i] = digits[sha256[i] >> 4];
        text[2 * i + 1] = digits[sha256[i] & 15];
    }
    text[SHA256_TEXT_BYTES - 1] = '\0';
    return text;
}

bool name_ends_in(const char *name, const char *endings)
{
    for (size_t whole = strlen(name); *endings; endings += strspn(endings, " ")) {
        size_t length = strcspn(endings, " ");
        if (whole > length && name[whole - length - 1] == '.' &&
            strncasecmp(name + whole - length, endings, length) == 0)
            return true;
        endings += length;
    }
    return false;
}

const char *last_part(const char *path)
{
    const char *slash = strrchr(path, '/');
    return slash ? slash + 1 : path;
}

bool scan_number(const char **text, uint64_t *number)
{
    const char *at = *text;
    uint64_t value = 0;
    for (; *at >= '0' && *at <= '9'; at++) {
        if (__builtin_mul_overflow(value, 10, &value) ||
            __builtin_add_overflow(value, (uint64_t)(*at - '0'), &value))
            return false;
    }
    if (at == *text)
        return false;
    *text = at;
    *number = value;
    return true;
}

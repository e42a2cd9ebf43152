/* Names, sizes, shapes, times and hashes as text, and numbers from text. */
#ifndef SRUAR_TOOLS_TEXT_H
#define SRUAR_TOOLS_TEXT_H

#include <stdio.h>

#include <sruar.h>

enum {
    SIZE_TEXT_BYTES = 16,
    SHAPE_TEXT_BYTES = SRUAR_MAX_AXES * 22 + 4,
    TIME_TEXT_BYTES = 40,
    SHA256_TEXT_BYTES = 2 * SRUAR_SHA256_BYTES + 1
};

/* The length of the well-formed UTF-8 character at `text`, or 0. */
size_t utf8_length(const char *text);

/* Prints a name with backslashes, control characters and bytes that are not UTF-8 escaped as in
 * C, so that it cannot forge lines or drive a terminal. Returns the columns used; with `stream`
 * NULL, it only counts them. */
size_t print_name(FILE *stream, const char *name);

/* The same for a message, in which backslashes stay as they are. */
void print_one_line(FILE *stream, const char *text);

/* Each fills `text` and returns it: "1.5 MB", "(56, 765, 700)", "2026-12-21T12:00:00Z", hex. */
const char *size_text(uint64_t bytes, char text[SIZE_TEXT_BYTES]);
const char *shape_text(unsigned rank, const uint64_t *shape, char text[SHAPE_TEXT_BYTES]);
const char *time_text(int64_t seconds, char text[TIME_TEXT_BYTES]);
const char *sha256_text(const uint8_t sha256[SRUAR_SHA256_BYTES], char text[SHA256_TEXT_BYTES]);

/* Whether a name ends in a dot and one of `endings`, such as "gz tar.xz", in any letter case. */
bool name_ends_in(const char *name, const char *endings);

/* What follows the last slash of a path. */
const char *last_part(const char *path);

/* Reads decimal digits at `*text` and moves past them. False where there are none, or too many. */
bool scan_number(const char **text, uint64_t *number);

#endif

/* Loading a system library when a command first needs it. Linking them all would add about 19 ms
 * to every start.
 *
 *     #define PNG_SYMBOLS(X) X(png_read_row) X(png_read_end)
 *     static struct { PNG_SYMBOLS(LOADER_FIELD) } png;
 *     ...
 *     if (!loader_load(PNG_SONAME, "PNG", PNG_SYMBOLS(LOADER_NAME), &png, error))
 *         return false;
 *     png.png_read_row(...);
 *
 * The library's own header supplies the types, and the build finds the soname that goes with it. */
#ifndef TOOLS_FORMATS_LOADER_H
#define TOOLS_FORMATS_LOADER_H

#include "error.h"

#define LOADER_FIELD(symbol) __typeof__(symbol) *(symbol);
#define LOADER_QUOTE(symbol) #symbol "\0"
#define LOADER_NAME(symbol) LOADER_QUOTE(symbol)

/* Fills `table`, a static struct of pointers, with the addresses of `names`. Does nothing once it
 * has succeeded. `purpose` completes the message "... needs LIBRARY". Any thread may call it. */
bool loader_load(const char *soname, const char *purpose, const char *names, void *table,
                 struct format_error *error);

#endif

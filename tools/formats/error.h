/* The message that a failed call on an outside format leaves. */
#ifndef TOOLS_FORMATS_ERROR_H
#define TOOLS_FORMATS_ERROR_H

#include <stdbool.h>

/* One line on the first cause, without the file's name. Start it as {0}. */
struct format_error {
    char message[1024];
};

/* Keeps the message unless there is one already. Control characters become spaces. */
void format_report(struct format_error *error, const char *text, ...)
    __attribute__((format(printf, 2, 3)));

/* Reports and is false, for `return format_fail(...)`. A macro, so that analysers see the value. */
#define format_fail(...) (format_report(__VA_ARGS__), false)
#define format_no_memory(error) format_fail(error, "out of memory")
#define format_cut_off(error) format_fail(error, "the input is cut off; get a whole copy")

#endif

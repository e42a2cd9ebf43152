/* The message that a failed call on an outside format leaves. */
#include "error.h"

#include <stdarg.h>
#include <stdio.h>

void format_report(struct format_error *error, const char *text, ...)
{
    if (error->message[0])
        return;
    va_list arguments;
    va_start(arguments, text);
    vsnprintf(error->message, sizeof error->message, text, arguments);
    va_end(arguments);
    for (char *c = error->message; *c; c++)
        if ((unsigned char)*c < ' ' || *c == 0x7f)
            *c = ' ';
}

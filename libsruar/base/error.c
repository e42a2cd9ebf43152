/* The first cause of a failure, kept for the caller. */
#include "base/error.h"

#include <inttypes.h>
#include <stdarg.h>
#include <stdio.h>
#include <string.h>

void error_clear(struct error *error)
{
    error->status = SRUAR_OK;
    error->message[0] = 0;
}

void error_set(struct error *error, sruar_status status, const char *format, ...)
{
    if (error->status != SRUAR_OK)
        return;
    error->status = status;
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(error->message, sizeof error->message, format, arguments);
    va_end(arguments);
    for (char *next = error->message; *next; next++)
        if ((unsigned char)*next < ' ' || *next == 0x7f)
            *next = '?';
}

void error_set_io(struct error *error, int code, const char *action)
{
    char text[128];
    error_set(error, SRUAR_IO, "cannot %s: %s", action, strerror_r(code, text, sizeof text));
}

sruar_status check_format(struct error *error, enum format_result result, const char *what,
                          uint64_t offset)
{
    switch (result) {
    case FORMAT_OK:
        return SRUAR_OK;
    case FORMAT_UNSUPPORTED:
        return FAIL(error, SRUAR_UNSUPPORTED, "%s at byte %" PRIu64 " needs a newer sruar", what,
                    offset);
    case FORMAT_OVER_LIMIT:
        return FAIL(error, SRUAR_LIMIT, "%s at byte %" PRIu64 " is over the format's limits", what,
                    offset);
    case FORMAT_NO_MEMORY:
        return fail_memory(error);
    case FORMAT_MALFORMED:
        break;
    }
    return FAIL(error, SRUAR_DAMAGED, "%s at byte %" PRIu64 " is malformed", what, offset);
}

sruar_status error_adopt(struct error *error, const struct error *from)
{
    if (error->status == SRUAR_OK)
        *error = *from;
    return from->status;
}

/* The first cause of a failure, kept for the caller. */
#ifndef BASE_ERROR_H
#define BASE_ERROR_H

#include "format/bytes.h"
#include "sruar.h"

enum { MESSAGE_BYTES = 768 };

/* All zero is no error. */
struct error {
    sruar_status status;
    char message[MESSAGE_BYTES];
};

void error_clear(struct error *error);

/* Keeps the message unless there is one already. Control characters in it become '?'. */
__attribute__((format(printf, 3, 4))) void error_set(struct error *error, sruar_status status,
                                                     const char *format, ...);

/* error_set as an expression whose value is the status; a macro so that analysers see that. */
#define FAIL(error, status, ...) (error_set(error, status, __VA_ARGS__), (status))

static inline sruar_status fail_memory(struct error *error)
{
    return FAIL(error, SRUAR_NO_MEMORY, "out of memory");
}

/* "cannot <action>: <the errno's text>" */
void error_set_io(struct error *error, int code, const char *action);

static inline sruar_status fail_io(struct error *error, int code, const char *action)
{
    error_set_io(error, code, action);
    return SRUAR_IO;
}

/* The status and message for reading `what` from the record at `offset`; SRUAR_OK for FORMAT_OK. */
SRUAR_CHECK sruar_status check_format(struct error *error, enum format_result result,
                                      const char *what, uint64_t offset);

/* Passes on a failure that was kept apart, as on another thread. Returns its status. */
sruar_status error_adopt(struct error *error, const struct error *from);

#endif

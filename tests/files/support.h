/* An archive in memory, and files that go into it from memory. */
#ifndef TESTS_FILES_SUPPORT_H
#define TESTS_FILES_SUPPORT_H

#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#include "format/bytes.h"
#include "sruar.h"

#define assert_ok(archive, call)                                                                   \
    do {                                                                                           \
        if ((call) != SRUAR_OK)                                                                    \
            fail_msg("%s: %s", #call, sruar_message(archive));                                     \
    } while (0)

/* Opens the archive whose bytes are `disk`. */
sruar_status open_disk(sruar_archive *archive, struct buffer *disk, sruar_open_options options);
/* A handle on a new or existing archive, with a transaction begun that writes no parity. */
sruar_archive *begin_on(struct buffer *disk);
void commit_and_free(sruar_archive *archive);

/* Replaces `content` by bytes that depend on `seed` and do not compress. */
void make_noise(struct buffer *content, size_t bytes, uint64_t seed);

/* `options` may be NULL. The content arrives in uneven bits. */
sruar_status add_bytes(sruar_archive *archive, const char *name, const struct buffer *content,
                       const sruar_file_options *options);

/* Reads a file. If that succeeds, the test fails unless its bytes are `expected`. */
sruar_status read_expecting(sruar_archive *archive, const char *name,
                            const struct buffer *expected);

#endif

/* What the tool tells its user on standard error: errors, notes and progress. */
#ifndef SRUAR_TOOLS_REPORT_H
#define SRUAR_TOOLS_REPORT_H

#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>

#define PRINTF_LIKE(text, first) __attribute__((format(printf, text, first)))

/* Functions of the tool return one of these as an int. Whoever first returns anything but
 * EXIT_DONE has printed the one line that says why; its callers only pass the value on. */
enum { EXIT_DONE = 0, EXIT_DAMAGED = 1, EXIT_USAGE = 2, EXIT_FAILED = 3 };

/* Prints "sruar: FILE: text" as one line, with control characters escaped; `file` may be NULL.
 * Safe on any thread, as is all of this file. */
void report_error(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);

/* Macros, so that readers and analysers see at the call that the result is not EXIT_DONE. */
#define fail(...) (report_error(__VA_ARGS__), EXIT_FAILED)
#define fail_usage(...) (report_error(NULL, __VA_ARGS__), EXIT_USAGE)
#define fail_memory() fail(NULL, "out of memory; try fewer --threads or a smaller region")

/* As report_error, for what is no error. --quiet silences notes, but not warnings. */
void report_warning(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);
void report_note(const char *file, const char *format, ...) PRINTF_LIKE(2, 3);
void report_set_quiet(bool quiet);

/* Shows how far long work is, on a terminal only. `total` is 0 where unknown, and `done` then
 * counts bytes. Cheap enough to call often. */
void report_progress(const char *doing, uint64_t done, uint64_t total);

/* Takes the progress line away; needed only before printing to standard output. */
void report_progress_end(void);

#endif

/* Opens and commits a command's archive, and turns the library's failures into exit statuses. */
#ifndef SRUAR_TOOLS_ARCHIVE_H
#define SRUAR_TOOLS_ARCHIVE_H

#include <sys/stat.h>

#include "shell/command.h"

/* EXIT_DONE for SRUAR_OK. Otherwise prints the handle's message under the archive's name, with
 * what to do about it, and returns the exit status. */
int archive_check(const invocation *call, sruar_status status);

/* The threads, warnings and Ctrl-C of this invocation, and --commit, --salvage and --memory-limit
 * where the command has them. */
int archive_options(invocation *call, sruar_mode mode, sruar_open_options *options);

/* Opens the archive with those options. */
int archive_open(invocation *call, sruar_mode mode);

/* Opens it, waits for the turn to write, and applies --parity where the command has it. */
int archive_begin(invocation *call, sruar_mode mode);

/* Commits with the message of -m, unless the user has interrupted. */
int archive_commit(invocation *call);

bool is_archive_or_sidecar(const invocation *call, const struct stat *file);

#endif

/* Archives in memory, and a folder for their sidecars. */
#ifndef FUZZ_MEMORY_H
#define FUZZ_MEMORY_H

#include "choices.h"
#include "sruar.h"

/* Options for one thread and a small memory limit, with `io` filled in to stand for `file`. */
sruar_open_options memory_options(struct buffer *file, sruar_mode mode, sruar_io *io);

/* A handle on `file`, or NULL where it does not open. `path` places the sidecar, or is NULL. */
sruar_archive *memory_open(struct buffer *file, const char *path, sruar_mode mode);

/* Paths in a folder of this process's own, under TMPDIR. */
const char *scratch_archive(void);
const char *scratch_sidecar(void);

#endif

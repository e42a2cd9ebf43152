/* Reading a file's content from its pack or its parts, and checking it. */
#ifndef FILES_CONTENT_H
#define FILES_CONTENT_H

#include "files/tree.h"

/* zstd is quick enough that more threads would only take memory. */
enum { MAX_BLOCK_THREADS = 8 };

static inline unsigned block_threads(const sruar_archive *archive)
{
    return (unsigned)min_u64(archive->options.threads, MAX_BLOCK_THREADS);
}

/* Replaces `plain` by the bytes of a content record, of which there may be `most`. Any thread. */
SRUAR_CHECK sruar_status block_read(struct store *store, struct record_ref ref, size_t most,
                                    struct buffer *plain, struct error *error);

/* The caller frees `recipe` either way. */
SRUAR_CHECK sruar_status recipe_read(struct store *store, const struct content *content,
                                     struct recipe *recipe, struct error *error);

/* The embedded array of a part of cells, which fills it exactly. */
SRUAR_CHECK sruar_status part_load_array(sruar_archive *archive, const struct part *part,
                                         struct array **array);

/* Turns cells from one byte order to the other. */
void cells_swap(const struct cell_type *type, uint8_t *cells, size_t bytes);

/* As sruar_read_file; with no `output`, the content is only checked. */
SRUAR_CHECK sruar_status content_read(struct files *files, const struct version *version,
                                      sruar_output_fn *output, void *context);

void pack_cache_free(struct pack_cache *cache); /* takes NULL */

#endif

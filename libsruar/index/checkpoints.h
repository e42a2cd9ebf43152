/* The sidecar's rows for stages, checkpoints and snapshots. What is read back is unchecked. */
#ifndef INDEX_CHECKPOINTS_H
#define INDEX_CHECKPOINTS_H

#include "index/sidecar.h"
#include "sru/dictionary.h"

/* `stages` are sruar_stage, and replace all the member's. */
void index_set_stages(struct sidecar *sidecar, const char *member, unsigned rank,
                      const struct buffer *stages);

void index_add_checkpoint(struct sidecar *sidecar, const char *member, uint64_t commit, uint64_t k,
                          uint64_t words);

/* An array has one list of words, of which each checkpoint's snapshot is a prefix, and the state of
 * its newest checkpoint. */

bool snapshot_exists(struct sidecar *sidecar, uint64_t id);

/* Replaces the state, and the words from `first` on. False for lack of memory. */
bool snapshot_set(struct sidecar *sidecar, uint64_t id, const struct dictionary *dictionary,
                  uint32_t first, const struct buffer *state);

/* Adds words until the dictionary has at least `words`, or passes `memory_limit`, or no more can be
 * had. After lack of memory, the dictionary is empty. */
void snapshot_get_words(struct sidecar *sidecar, uint64_t id, uint64_t words, uint64_t memory_limit,
                        struct dictionary *dictionary);

/* False unless there is a state of just `bytes`. */
bool snapshot_get_state(struct sidecar *sidecar, uint64_t id, size_t bytes, struct buffer *state);

#endif

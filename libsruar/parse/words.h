/* An array's dictionary, to and from the archive's words records and the sidecar's snapshot. */
#ifndef PARSE_WORDS_H
#define PARSE_WORDS_H

#include "parse/state.h"

/* Brings the dictionary to at least `words`, as parse_words says. */
SRUAR_CHECK sruar_status words_load(struct array *array, uint64_t words, bool use_snapshot);

/* Loads the stages record and exactly its words, checked against its digest. */
SRUAR_CHECK sruar_status words_resume(struct array *array);

/* Appends the first copies of the words from `first` on, and lists them in the stages record. */
SRUAR_CHECK sruar_status words_write(struct array *array, uint32_t first);

#endif

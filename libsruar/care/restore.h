/* Giving a copy of a damaged archive its original bytes back, as far as its redundancy allows. */
#ifndef CARE_RESTORE_H
#define CARE_RESTORE_H

#include "care/survey.h"

/* Mends `copy`, whose bytes `survey` describes, and leaves `survey` describing the result. The copy
 * may grow. Counts the bytes changed in the check's report. */
SRUAR_CHECK sruar_status restore(struct survey *survey, struct store *copy);

#endif

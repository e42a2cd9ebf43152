/* Running numbered jobs on several threads, with their results taken in order. */
#ifndef BASE_POOL_H
#define BASE_POOL_H

#include "sruar.h"

enum { MAX_THREADS = 256 };

struct pool_work {
    void *context;
    size_t jobs;
    /* Runs on any thread. No two jobs run at once with the same `worker`, which is below the
     * number of threads. `slot`, below pool_slots, is the job's own until it has been finished. */
    void (*run)(void *context, size_t job, unsigned worker, size_t slot);
    /* Runs on the calling thread, in the jobs' order. A failure stops the work. */
    sruar_status (*finish)(void *context, size_t job, size_t slot);
};

size_t pool_slots(unsigned threads);

/* Returns the first failure of `finish`. Where threads cannot be had, fewer do the work. */
SRUAR_CHECK sruar_status pool_run(unsigned threads, const struct pool_work *work);

unsigned pool_default_threads(void);

#endif

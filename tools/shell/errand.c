/* A thread for one piece of work at a time. Each is megabytes, so starting it costs nothing. */
#include "shell/errand.h"

#include <errno.h>
#include <time.h>

#include "shell/interrupt.h"

enum { PATIENCE_NS = 50000000, SECOND_NS = 1000000000 };

static void *run(void *context)
{
    struct errand *errand = context;
    if (!errand->work(errand->context))
        errand->failed = true;
    return NULL;
}

void errand_start(struct errand *errand, bool beside, bool (*work)(void *context), void *context)
{
    errand->work = work;
    errand->context = context;
    errand->running = beside && pthread_create(&errand->thread, NULL, run, errand) == 0;
    if (!errand->running)
        run(errand);
}

bool errand_wait(struct errand *errand, bool abandon)
{
    while (errand->running) {
        struct timespec until;
        clock_gettime(CLOCK_REALTIME, &until);
        until.tv_sec += (until.tv_nsec + PATIENCE_NS) / SECOND_NS;
        until.tv_nsec = (until.tv_nsec + PATIENCE_NS) % SECOND_NS;
        errand->running = pthread_timedjoin_np(errand->thread, NULL, &until) == ETIMEDOUT;
        if (errand->running && (abandon || interrupted()))
            interrupt_wake(errand->thread);
    }
    return !errand->failed;
}

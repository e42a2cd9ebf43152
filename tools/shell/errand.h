/* Runs one function beside the caller, so that files are read and written while cells are coded. */
#ifndef SRUAR_TOOLS_ERRAND_H
#define SRUAR_TOOLS_ERRAND_H

#include <pthread.h>
#include <stdbool.h>

/* Start it as {0}. */
struct errand {
    bool (*work)(void *context);
    void *context;
    bool running;
    bool failed;
    pthread_t thread;
};

/* Without `beside`, or where no thread can be had, the work is done before this returns. */
void errand_start(struct errand *errand, bool beside, bool (*work)(void *context), void *context);

/* Waits for the work, if there is any; false once any has failed. With `abandon`, or after Ctrl-C,
 * a call that the work is blocked in fails with EINTR. */
bool errand_wait(struct errand *errand, bool abandon);

#endif

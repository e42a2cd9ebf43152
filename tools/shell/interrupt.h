/* Turns Ctrl-C, SIGTERM and their kin into a request to stop, so that commands can roll back. */
#ifndef SRUAR_TOOLS_INTERRUPT_H
#define SRUAR_TOOLS_INTERRUPT_H

#include <pthread.h>
#include <stdbool.h>

/* Blocking calls then fail with EINTR. A second Ctrl-C ends the program at once. */
void interrupt_catch(void);

/* Long loops ask this, and return EXIT_FAILED without a message; main prints one. */
bool interrupted(void);

/* Makes the call that a thread is blocked in fail with EINTR. */
void interrupt_wake(pthread_t thread);

/* Where a signal was caught, says so and dies of it, so that a calling shell script stops too. */
void interrupt_pass_on(void);

#endif

/* Catches the signals that ask a program to stop. */
#include "shell/interrupt.h"

#include <signal.h>
#include <stdatomic.h>
#include <unistd.h>

#include "shell/report.h"

static atomic_int caught;

/* A signal that arrives just before a blocking call does not end it; an alarm each second does. */
static void wake(int number)
{
    (void)number;
    if (atomic_load(&caught))
        alarm(1);
}

static void remember(int number)
{
    alarm(1);
    if (atomic_exchange(&caught, number) == SIGINT && number == SIGINT) {
        signal(SIGINT, SIG_DFL);
        raise(SIGINT);
    }
}

void interrupt_catch(void)
{
    static const int numbers[] = {SIGINT, SIGTERM, SIGHUP, SIGPIPE};
    sigaction(SIGALRM, &(struct sigaction){.sa_handler = wake}, NULL);
    for (size_t i = 0; i < sizeof numbers / sizeof numbers[0]; i++) {
        struct sigaction before, action = {.sa_handler = remember};
        /* What nohup or a shell has set to be ignored stays so. */
        if (sigaction(numbers[i], NULL, &before) == 0 && before.sa_handler != SIG_IGN)
            sigaction(numbers[i], &action, NULL);
    }
    /* Past a file size limit, a write then fails as on a full disk. */
    signal(SIGXFSZ, SIG_IGN);
}

bool interrupted(void)
{
    return atomic_load(&caught) != 0;
}

void interrupt_wake(pthread_t thread)
{
    pthread_kill(thread, SIGALRM);
}

void interrupt_pass_on(void)
{
    int number = atomic_load(&caught);
    if (number == 0)
        return;
    if (number != SIGPIPE)
        report_error(NULL, "interrupted; nothing was committed");
    signal(number, SIG_DFL);
    raise(number);
}

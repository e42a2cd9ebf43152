/* Running numbered jobs on several threads, with their results taken in order. */
#include "base/pool.h"

#include <pthread.h>
#include <sched.h>
#include <signal.h>

/* Enough that one slow job does not idle the other threads. */
enum { SLOTS_PER_THREAD = 4 };

struct pool {
    const struct pool_work *work;
    size_t slots;
    pthread_mutex_t mutex;
    pthread_cond_t changed;
    size_t started;
    size_t finished;
    unsigned workers;
    bool stopped;
    bool done[MAX_THREADS * SLOTS_PER_THREAD];
};

size_t pool_slots(unsigned threads)
{
    return threads > 1 ? (size_t)threads * SLOTS_PER_THREAD : 1;
}

unsigned pool_default_threads(void)
{
    cpu_set_t cores;
    int count = sched_getaffinity(0, sizeof cores, &cores) == 0 ? CPU_COUNT(&cores) : 1;
    return count < MAX_THREADS ? (unsigned)count : MAX_THREADS;
}

/* With the mutex held: runs a job if there is one with a free slot, and otherwise waits. */
static void run_or_wait(struct pool *pool, unsigned worker)
{
    if (pool->started == pool->work->jobs || pool->started - pool->finished == pool->slots) {
        pthread_cond_wait(&pool->changed, &pool->mutex);
        return;
    }
    size_t job = pool->started++;
    pthread_mutex_unlock(&pool->mutex);
    pool->work->run(pool->work->context, job, worker, job % pool->slots);
    pthread_mutex_lock(&pool->mutex);
    pool->done[job % pool->slots] = true;
    pthread_cond_broadcast(&pool->changed);
}

static void *help(void *argument)
{
    struct pool *pool = argument;
    pthread_mutex_lock(&pool->mutex);
    unsigned worker = pool->workers++;
    while (!pool->stopped && pool->started < pool->work->jobs)
        run_or_wait(pool, worker);
    pthread_mutex_unlock(&pool->mutex);
    return NULL;
}

static sruar_status lead(struct pool *pool)
{
    sruar_status status = SRUAR_OK;
    pthread_mutex_lock(&pool->mutex);
    while (status == SRUAR_OK && pool->finished < pool->work->jobs) {
        size_t slot = pool->finished % pool->slots;
        if (!pool->done[slot]) {
            run_or_wait(pool, 0);
            continue;
        }
        pthread_mutex_unlock(&pool->mutex);
        status = pool->work->finish(pool->work->context, pool->finished, slot);
        pthread_mutex_lock(&pool->mutex);
        pool->done[slot] = false;
        pool->finished++;
        pool->stopped = status != SRUAR_OK;
        pthread_cond_broadcast(&pool->changed);
    }
    pthread_mutex_unlock(&pool->mutex);
    return status;
}

/* The threads take no signals, which are the caller's business. */
static unsigned start_threads(struct pool *pool, size_t wanted, pthread_t *threads)
{
    sigset_t all;
    sigset_t before;
    sigfillset(&all);
    pthread_sigmask(SIG_SETMASK, &all, &before);
    unsigned count = 0;
    while (count < wanted && pthread_create(&threads[count], NULL, help, pool) == 0)
        count++;
    pthread_sigmask(SIG_SETMASK, &before, NULL);
    return count;
}

sruar_status pool_run(unsigned threads, const struct pool_work *work)
{
    struct pool pool = {
        .work = work,
        .slots = pool_slots(threads),
        .mutex = PTHREAD_MUTEX_INITIALIZER,
        .changed = PTHREAD_COND_INITIALIZER,
        .workers = 1,
    };
    pthread_t others[MAX_THREADS];
    size_t useful = threads < work->jobs ? threads : work->jobs;
    unsigned count = useful > 1 ? start_threads(&pool, useful - 1, others) : 0;
    sruar_status status = lead(&pool);
    while (count > 0)
        pthread_join(others[--count], NULL);
    pthread_cond_destroy(&pool.changed);
    pthread_mutex_destroy(&pool.mutex);
    return status;
}

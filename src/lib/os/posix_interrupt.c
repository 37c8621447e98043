/* The clean-ups of os/process.h, for POSIX. A handler needs no thread, which a tight limit might
 * deny us. */
#include "os/process.h"

#include <errno.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <unistd.h>

#include "base/bytes.h"

static struct os_guard clean_ups_guard;
static struct os_clean_up *clean_ups;

static _Thread_local sigset_t mask_before_guard;

void os_guard_enter(struct os_guard *guard)
{
    int cause = errno;
    sigset_t all;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &mask_before_guard);
    while (atomic_exchange(&guard->is_held, true))
        poll(NULL, 0, 1);
    errno = cause;
}

void os_guard_leave(struct os_guard *guard)
{
    guard->is_held = false;
    pthread_sigmask(SIG_SETMASK, &mask_before_guard, NULL);
}

static _Noreturn void die_of(int number)
{
    /* Never left, so that a second signal waits for the end. */
    os_guard_enter(&clean_ups_guard);
    for (struct os_clean_up *clean_up = clean_ups; clean_up; clean_up = clean_up->next)
        clean_up->run(clean_up->context);

    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    _exit(128 + number);
}

/* What nohup has us ignore stays ignored, and what a profiler handles stays its own. */
static void handle(int number)
{
    struct sigaction action;
    if (sigaction(number, NULL, &action) != 0 || action.sa_handler != SIG_DFL)
        return;
    action = (struct sigaction){.sa_handler = die_of};
    sigfillset(&action.sa_mask);
    sigaction(number, &action, NULL);
}

/* All that end a process, but for those of a crash, after which our memory cannot be trusted. */
static void handle_fatal_signals(void)
{
    static const int numbers[] = {
        SIGABRT,   SIGALRM, SIGHUP,  SIGINT,  SIGPROF,   SIGQUIT, SIGSYS,
        SIGTERM,   SIGTRAP, SIGUSR1, SIGUSR2, SIGVTALRM, SIGXCPU,
#ifdef __linux__
        SIGIO,     SIGPWR,
#endif
#ifdef SIGSTKFLT
        SIGSTKFLT,
#endif
    };
    for (size_t i = 0; i < ARRAY_LENGTH(numbers); i++)
        handle(numbers[i]);
#ifdef SIGRTMIN
    for (int number = SIGRTMIN; number <= SIGRTMAX; number++)
        handle(number);
#endif
}

void os_add_clean_up(struct os_clean_up *clean_up)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, handle_fatal_signals);
    os_guard_enter(&clean_ups_guard);
    clean_up->next = clean_ups;
    clean_ups = clean_up;
    os_guard_leave(&clean_ups_guard);
}

void os_drop_clean_up(struct os_clean_up *clean_up)
{
    os_guard_enter(&clean_ups_guard);
    clean_ups = clean_up->next;
    os_guard_leave(&clean_ups_guard);
}

void os_die_of_closed_pipe(void)
{
    die_of(SIGPIPE);
}

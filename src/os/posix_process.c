/* os/process.h for POSIX. */
#include "os/process.h"

#include <fcntl.h>
#include <pthread.h>
#include <signal.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include "base/bytes.h"

/* NOLINTNEXTLINE(readability-non-const-parameter): Windows replaces the arguments */
bool os_start_process(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    /* If a standard stream were closed, an output file could get its number, and our messages.
     * The stand-in is open the wrong way round, so that using it still fails. */
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0 &&
            open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY) != file)
            return false;
    return signal(SIGPIPE, SIG_IGN) != SIG_ERR && signal(SIGXFSZ, SIG_IGN) != SIG_ERR;
}

void os_widen_pipe(int file)
{
#ifdef F_SETPIPE_SZ
    fcntl(file, F_SETPIPE_SZ, 1 << 20);
#else
    (void)file;
#endif
}

bool os_is_terminal(int file)
{
    return isatty(file);
}

unsigned os_terminal_ncolumns(int file)
{
    struct winsize size;
    const char *kind = getenv("TERM");
    if (ioctl(file, TIOCGWINSZ, &size) != 0 || (kind && strcmp(kind, "dumb") == 0))
        return 0;
    return size.ws_col ? size.ws_col : 80;
}

/* Reads the variables itself, since loading a locale would slow every start. */
bool os_terminal_is_utf8(void)
{
    static const char *const variables[] = {"LC_ALL", "LC_CTYPE", "LANG"};
    for (size_t i = 0; i < ARRAY_LENGTH(variables); i++) {
        const char *locale = getenv(variables[i]);
        if (locale && *locale)
            return strcasestr(locale, "utf-8") || strcasestr(locale, "utf8");
    }
    return false;
}

/* Ignored by default, so it does no harm if it comes from elsewhere too. */
#define WAKE_SIGNAL SIGURG

struct os_watch {
    pthread_t thread;
    sigset_t signals;
    atomic_bool is_over;
    void (*clean_up)(void *context);
    void *context;
};

static _Noreturn void die_of(int number)
{
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    pthread_sigmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
    _exit(128 + number);
}

static void *wait_for_signals(void *argument)
{
    struct os_watch *watch = argument;
    int number = WAKE_SIGNAL;
    while (sigwait(&watch->signals, &number) != 0 || number == WAKE_SIGNAL)
        if (watch->is_over)
            return NULL;
    watch->clean_up(watch->context);
    die_of(number);
}

struct os_watch *os_watch_interrupts(void (*clean_up)(void *context), void *context)
{
    struct os_watch *watch = malloc(sizeof *watch);
    if (!watch)
        return NULL;
    *watch = (struct os_watch){.clean_up = clean_up, .context = context};

    static const int fatal[] = {SIGINT, SIGTERM, SIGHUP, SIGQUIT, SIGXCPU};
    sigemptyset(&watch->signals);
    sigaddset(&watch->signals, WAKE_SIGNAL);
    for (size_t i = 0; i < ARRAY_LENGTH(fatal); i++) {
        /* What nohup or the shell has us ignore stays ignored. */
        struct sigaction action;
        if (sigaction(fatal[i], NULL, &action) == 0 && action.sa_handler != SIG_IGN)
            sigaddset(&watch->signals, fatal[i]);
    }
    pthread_sigmask(SIG_BLOCK, &watch->signals, NULL);
    if (pthread_create(&watch->thread, NULL, wait_for_signals, watch) == 0)
        return watch;
    pthread_sigmask(SIG_UNBLOCK, &watch->signals, NULL);
    free(watch);
    return NULL;
}

void os_unwatch_interrupts(struct os_watch *watch)
{
    watch->is_over = true;
    pthread_kill(watch->thread, WAKE_SIGNAL);
    pthread_join(watch->thread, NULL);
    pthread_sigmask(SIG_UNBLOCK, &watch->signals, NULL);
    free(watch);
}

void os_die_of_closed_pipe(void)
{
    die_of(SIGPIPE);
}

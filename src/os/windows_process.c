/* os/process.h for Windows. */
#include "os/process.h"

#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/file.h"
#include "os/windows.h"

/* The C library's own way to wide arguments. Unlike CommandLineToArgvW it expands wildcards, which
 * the shells of Windows leave to us. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
int __wgetmainargs(int *argc, wchar_t ***argv, wchar_t ***environment, int expand, int *new_mode);

/* The handlers that Windows calls take no argument of ours. */
static UINT first_code_page;

struct os_watch {
    SRWLOCK lock;
    void (*clean_up)(void *context);
    void *context;
};

static struct os_watch only_watch = {.lock = SRWLOCK_INIT};

static void restore_code_page(void)
{
    SetConsoleOutputCP(first_code_page);
}

static BOOL WINAPI handle_interrupt(DWORD event)
{
    (void)event;
    AcquireSRWLockExclusive(&only_watch.lock);
    if (only_watch.clean_up)
        only_watch.clean_up(only_watch.context);
    restore_code_page();
    return FALSE; /* the next handler ends the process */
}

static bool convert_arguments(int *argc, char ***argv)
{
    wchar_t **wide, **environment;
    int new_mode = 0;
    if (__wgetmainargs(argc, &wide, &environment, true, &new_mode) != 0)
        return false;
    *argv = calloc((size_t)*argc + 1, sizeof **argv);
    for (int i = 0; *argv && i < *argc; i++) {
        (*argv)[i] = windows_to_utf8(wide[i]);
        if (!(*argv)[i])
            return false;
    }
    return *argv;
}

bool os_start_process(int *argc, char ***argv)
{
    for (int file = OS_STDIN; file <= OS_STDERR; file++)
        if (!os_is_terminal(file))
            _setmode(file, _O_BINARY);
    first_code_page = GetConsoleOutputCP();
    SetConsoleOutputCP(CP_UTF8);
    return atexit(restore_code_page) == 0 && SetConsoleCtrlHandler(handle_interrupt, TRUE) &&
           convert_arguments(argc, argv);
}

void os_widen_pipe(int file)
{
    (void)file;
}

/* isatty would take NUL for one too. */
bool os_is_terminal(int file)
{
    DWORD mode;
    return GetConsoleMode(windows_handle(file), &mode);
}

unsigned os_terminal_ncolumns(int file)
{
    CONSOLE_SCREEN_BUFFER_INFO info;
    if (!GetConsoleScreenBufferInfo(windows_handle(file), &info))
        return 0;
    return (unsigned)(info.srWindow.Right - info.srWindow.Left + 1);
}

/* The older console fonts have no partial blocks. */
bool os_terminal_is_utf8(void)
{
    return false;
}

static void set_clean_up(void (*clean_up)(void *context), void *context)
{
    AcquireSRWLockExclusive(&only_watch.lock);
    only_watch.clean_up = clean_up;
    only_watch.context = context;
    ReleaseSRWLockExclusive(&only_watch.lock);
}

struct os_watch *os_watch_interrupts(void (*clean_up)(void *context), void *context)
{
    set_clean_up(clean_up, context);
    return &only_watch;
}

void os_unwatch_interrupts(struct os_watch *watch)
{
    (void)watch;
    set_clean_up(NULL, NULL);
}

void os_die_of_closed_pipe(void)
{
    restore_code_page();
    _exit(128 + 13); /* what a POSIX shell reports for SIGPIPE */
}

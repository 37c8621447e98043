/* os/process.h and os/access.h for Windows. */
#include "os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdio.h>
#include <stdlib.h>

#include "os/access.h"
#include "os/file.h"
#include "os/windows.h"

/* The C library's own way to wide arguments. Unlike CommandLineToArgvW it expands wildcards, which
 * the shells of Windows leave to us. */
/* NOLINTNEXTLINE(bugprone-reserved-identifier) */
int __wgetmainargs(int *argc, wchar_t ***argv, wchar_t ***environment, int expand, int *new_mode);

/* The handlers that Windows calls take no argument of ours. */
static UINT first_code_page;

static SRWLOCK clean_ups_lock = SRWLOCK_INIT;
static struct os_clean_up *clean_ups;

/* Keeps the lock, since the process is about to end. */
static void run_clean_ups(void)
{
    AcquireSRWLockExclusive(&clean_ups_lock);
    for (struct os_clean_up *clean_up = clean_ups; clean_up; clean_up = clean_up->next)
        clean_up->run(clean_up->context);
}

static void restore_code_page(void)
{
    SetConsoleOutputCP(first_code_page);
}

static BOOL WINAPI handle_interrupt(DWORD event)
{
    (void)event;
    run_clean_ups();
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

struct os_limits os_get_limits(void)
{
    return (struct os_limits){0};
}

uint8_t *os_utf16_to_utf8(uint8_t *text, size_t nbytes, size_t *utf8_nbytes)
{
    if (text[0] == 0xFE)
        _swab((char *)text, (char *)text, (int)nbytes);
    char *utf8 = malloc(2 * nbytes);
    *utf8_nbytes = utf8 && nbytes % 2 == 0
                       ? WideCharToMultiByte(CP_UTF8, WC_ERR_INVALID_CHARS, (wchar_t *)text,
                                             (int)nbytes / 2, utf8, 2 * (int)nbytes, NULL, NULL)
                       : 0;
    if (*utf8_nbytes)
        return (uint8_t *)utf8;
    errno = utf8 ? EILSEQ : ENOMEM;
    free(utf8);
    return NULL;
}

bool os_get_access(const char *path, struct access *access)
{
    (void)path;
    return os_get_default_access(-1, access);
}

bool os_get_access_of(int file, struct access *access)
{
    FILE_BASIC_INFO info;
    bool is_read_only =
        GetFileInformationByHandleEx(windows_handle(file), FileBasicInfo, &info, sizeof info) &&
        info.FileAttributes & FILE_ATTRIBUTE_READONLY;
    *access = (struct access){.permissions = is_read_only ? 0444 : 0666};
    return true;
}

bool os_get_default_access(int file, struct access *access)
{
    (void)file;
    *access = (struct access){.permissions = 0666};
    return true;
}

bool access_narrow(struct access *access, const struct access *limit)
{
    (void)access, (void)limit;
    return false;
}

void os_set_access(int file, const struct access *access)
{
    FILE_BASIC_INFO info = {.FileAttributes = FILE_ATTRIBUTE_READONLY};
    if (!(access->permissions & 0200))
        SetFileInformationByHandle(windows_handle(file), FileBasicInfo, &info, sizeof info);
}

bool os_narrow_access(const char *path, const struct access *limit)
{
    (void)path, (void)limit;
    return true;
}

uint32_t os_to_upper(uint32_t code)
{
    wchar_t character = (wchar_t)code, upper;
    return code == character &&
                   LCMapStringW(LOCALE_INVARIANT, LCMAP_UPPERCASE, &character, 1, &upper, 1)
               ? upper
               : code;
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

void os_write_to_terminal(int file, const char *text, size_t nbytes)
{
    if (os_is_terminal(file))
        os_write(file, text, nbytes);
}

void os_add_clean_up(struct os_clean_up *clean_up)
{
    AcquireSRWLockExclusive(&clean_ups_lock);
    clean_up->next = clean_ups;
    clean_ups = clean_up;
    ReleaseSRWLockExclusive(&clean_ups_lock);
}

void os_drop_clean_up(struct os_clean_up *clean_up)
{
    AcquireSRWLockExclusive(&clean_ups_lock);
    clean_ups = clean_up->next;
    ReleaseSRWLockExclusive(&clean_ups_lock);
}

void os_guard_enter(struct os_guard *guard)
{
    while (atomic_exchange(&guard->is_held, true))
        Sleep(1);
}

void os_guard_leave(struct os_guard *guard)
{
    guard->is_held = false;
}

void os_die_of_closed_pipe(void)
{
    run_clean_ups();
    restore_code_page();
    _exit(128 + 13); /* what a POSIX shell reports for SIGPIPE */
}

/* os/process.h for POSIX. */
#include "os/process.h"

#include <errno.h>
#include <fcntl.h>
#include <iconv.h>
#include <locale.h>
#include <poll.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/ioctl.h>
#include <sys/resource.h>
#include <sys/stat.h>
#include <unistd.h>
#include <wctype.h>

#ifdef __GLIBC__
#include <malloc.h>
#endif

#include "base/bytes.h"
#include "os/cpu.h"
#include "os/file.h"

/* Reading it takes setting it, which is safe only while there is one thread. */
static mode_t first_umask;

static uint64_t soft_limit(int resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY ? UINT64_MAX
                                                                               : limit.rlim_cur;
}

/* NOLINTNEXTLINE(readability-non-const-parameter): Windows replaces the arguments */
bool os_start_process(int *argc, char ***argv)
{
    (void)argc;
    (void)argv;
    first_umask = umask(0);
    umask(first_umask);
    /* If a standard stream were closed, an output file could get its number, and our messages.
     * The stand-in is open the wrong way round, so that using it still fails. */
    for (int file = STDIN_FILENO; file <= STDERR_FILENO; file++)
        if (fcntl(file, F_GETFD) < 0 &&
            open("/dev/null", file == STDIN_FILENO ? O_WRONLY : O_RDONLY) != file)
            return false;
#ifdef M_ARENA_MAX
    /* Or glibc would set aside 64 MiB of addresses for each thread. */
    if (soft_limit(RLIMIT_AS) != UINT64_MAX)
        mallopt(M_ARENA_MAX, 1);
#endif
    return signal(SIGPIPE, SIG_IGN) != SIG_ERR && signal(SIGXFSZ, SIG_IGN) != SIG_ERR;
}

/* What is left of a limit on the memory that this field of /proc/self/statm counts. */
static uint64_t nbytes_left(int resource, int field)
{
    uint64_t limit = soft_limit(resource), npages = 0;
    FILE *file = limit == UINT64_MAX ? NULL : fopen("/proc/self/statm", "r");
    if (!file)
        return limit;
    char line[256], *at = fgets(line, sizeof line, file);
    for (int i = 0; at && i <= field; i++)
        npages = strtoull(at, &at, 10);
    fclose(file);
    return limit - min_u64(limit, npages * (uint64_t)sysconf(_SC_PAGESIZE));
}

struct os_limits os_get_limits(void)
{
    uint64_t nbytes = min_u64(nbytes_left(RLIMIT_AS, 0), nbytes_left(RLIMIT_DATA, 5));
#ifdef __linux__
    /* Half, since a build's other processes and the files' pages are in the group too. */
    nbytes = min_u64(nbytes, os_cgroup_nbytes(CGROUP_MEMBERSHIP, CGROUP_ROOT) / 2);
#endif
    return (struct os_limits){max_u64(nbytes, 1), soft_limit(RLIMIT_NOFILE)};
}

unsigned os_umask(void)
{
    return first_umask;
}

uint8_t *os_utf16_to_utf8(uint8_t *text, size_t nbytes, size_t *utf8_nbytes)
{
    iconv_t converter = iconv_open("UTF-8", "UTF-16");
    if (converter == (iconv_t)-1) /* NOLINT(performance-no-int-to-ptr) */
        return NULL;
    size_t room = 2 * nbytes;
    char *utf8 = malloc(room), *from = (char *)text, *to = utf8;
    bool ok = utf8 && iconv(converter, &from, &nbytes, &to, &room) != (size_t)-1;
    int cause = utf8 ? errno : ENOMEM;
    *utf8_nbytes = (size_t)(to - utf8);
    iconv_close(converter);
    if (!ok)
        free(utf8);
    errno = cause;
    return ok ? (uint8_t *)utf8 : NULL;
}

uint32_t os_to_upper(uint32_t code)
{
    static locale_t unicode;
    if (!unicode)
        unicode = newlocale(LC_CTYPE_MASK, "C.UTF-8", (locale_t)0);
    return unicode ? (uint32_t)towupper_l((wint_t)code, unicode) : code;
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

void os_write_to_terminal(int file, const char *text, size_t nbytes)
{
    if (isatty(file) && poll(&(struct pollfd){.fd = file, .events = POLLOUT}, 1, 0) == 1)
        os_write(file, text, nbytes);
}

#include "os/windows.h"

#include <errno.h>
#include <io.h>
#include <stdlib.h>
#include <wchar.h>

#include "base/bytes.h"

bool windows_fail(void)
{
    static const struct {
        DWORD native;
        int standard;
    } causes[] = {
        {ERROR_FILE_NOT_FOUND, ENOENT},    {ERROR_PATH_NOT_FOUND, ENOENT},
        {ERROR_INVALID_DRIVE, ENOENT},     {ERROR_BAD_NETPATH, ENOENT},
        {ERROR_DIRECTORY, ENOTDIR},        {ERROR_INVALID_NAME, EINVAL},
        {ERROR_ACCESS_DENIED, EACCES},     {ERROR_SHARING_VIOLATION, EBUSY},
        {ERROR_LOCK_VIOLATION, EBUSY},     {ERROR_WRITE_PROTECT, EROFS},
        {ERROR_FILE_EXISTS, EEXIST},       {ERROR_ALREADY_EXISTS, EEXIST},
        {ERROR_DISK_FULL, ENOSPC},         {ERROR_HANDLE_DISK_FULL, ENOSPC},
        {ERROR_FILE_TOO_LARGE, EFBIG},     {ERROR_FILENAME_EXCED_RANGE, ENAMETOOLONG},
        {ERROR_BROKEN_PIPE, EPIPE},        {ERROR_NO_DATA, EPIPE},
        {ERROR_PIPE_NOT_CONNECTED, EPIPE}, {ERROR_NOT_ENOUGH_MEMORY, ENOMEM},
        {ERROR_OUTOFMEMORY, ENOMEM},       {ERROR_TOO_MANY_OPEN_FILES, EMFILE},
        {ERROR_INVALID_HANDLE, EBADF},     {ERROR_NO_UNICODE_TRANSLATION, EILSEQ},
    };
    DWORD native = GetLastError();
    errno = EIO;
    for (size_t i = 0; i < ARRAY_LENGTH(causes); i++)
        if (causes[i].native == native)
            errno = causes[i].standard;
    return false;
}

char *windows_to_utf8(const wchar_t *text)
{
    int nbytes = WideCharToMultiByte(CP_UTF8, 0, text, -1, NULL, 0, NULL, NULL);
    char *utf8 = nbytes ? malloc((size_t)nbytes) : NULL;
    if (utf8)
        WideCharToMultiByte(CP_UTF8, 0, text, -1, utf8, nbytes, NULL, NULL);
    else
        errno = ENOMEM;
    return utf8;
}

static wchar_t *from_utf8(const char *text)
{
    int length = MultiByteToWideChar(CP_UTF8, MB_ERR_INVALID_CHARS, text, -1, NULL, 0);
    wchar_t *wide = length ? malloc((size_t)length * sizeof *wide) : NULL;
    if (wide)
        MultiByteToWideChar(CP_UTF8, 0, text, -1, wide, length);
    else
        errno = length ? ENOMEM : EILSEQ;
    return wide;
}

/* `full` is in the same buffer, with room before it. */
static void add_prefix(wchar_t *path, const wchar_t *full)
{
    bool is_network = full[0] == L'\\' && full[1] == L'\\';
    bool has_prefix = is_network && (full[2] == L'?' || full[2] == L'.') && full[3] == L'\\';
    const wchar_t *prefix = has_prefix ? L"" : is_network ? L"\\\\?\\UNC" : L"\\\\?\\";
    const wchar_t *rest = full + (is_network && !has_prefix);
    wmemmove(path + wcslen(prefix), rest, wcslen(rest) + 1);
    wmemcpy(path, prefix, wcslen(prefix));
}

wchar_t *windows_path(const char *path)
{
    enum {
        PREFIX_ROOM = 8
    };
    wchar_t *wide = from_utf8(path);
    if (!wide)
        return NULL;
    DWORD length = GetFullPathNameW(wide, 0, NULL, NULL);
    wchar_t *result = length ? calloc(PREFIX_ROOM + length, sizeof *result) : NULL;
    if (result) {
        GetFullPathNameW(wide, length, result + PREFIX_ROOM, NULL);
        add_prefix(result, result + PREFIX_ROOM);
    }
    free(wide);
    if (!result)
        errno = length ? ENOMEM : ENOENT;
    return result;
}

HANDLE windows_handle(int file)
{
    return (HANDLE)_get_osfhandle(file); /* NOLINT(performance-no-int-to-ptr) */
}

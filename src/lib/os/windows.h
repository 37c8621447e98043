/* What the Windows versions of os/file.h and os/process.h share. */
#ifndef GDTOOL_OS_WINDOWS_H
#define GDTOOL_OS_WINDOWS_H

#include <stdbool.h>
#include <windows.h>

/* Sets errno from GetLastError, and returns false. */
bool windows_fail(void);

/* The caller frees these. On failure they are NULL, and errno is set. */
char *windows_to_utf8(const wchar_t *text);

/* Absolute and with the \\?\ prefix, which lifts the limit of 260 characters. */
wchar_t *windows_path(const char *path);

HANDLE windows_handle(int file);

#endif

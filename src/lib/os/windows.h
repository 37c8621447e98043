/* What the Windows versions of os/file.h and os/process.h share. */
#ifndef GDTOOL_OS_WINDOWS_H
#define GDTOOL_OS_WINDOWS_H

#include <stdbool.h>
#include <windows.h>

/* The caller frees it. On failure it is NULL, and errno is set. */
char *windows_to_utf8(const wchar_t *text);

HANDLE windows_handle(int file);

#endif

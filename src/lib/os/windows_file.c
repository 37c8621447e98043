/* os/file.h for Windows. It calls the wide API: the C library's calls, and gnulib's over them, take
 * neither Unicode nor long paths. */
#include "os/file.h"

#include <errno.h>
#include <fcntl.h>
#include <io.h>
#include <stdlib.h>
#include <string.h>
#include <wchar.h>

#include "base/bytes.h"
#include "os/windows.h"

#include <winioctl.h>

#define SHARE_ALL (FILE_SHARE_READ | FILE_SHARE_WRITE | FILE_SHARE_DELETE)
#define TICKS_PER_SECOND 10000000
#define SECONDS_BEFORE_1970 11644473600

enum {
    MAX_TRANSFER_NBYTES = 1 << 24,
    MAX_PATH_LENGTH = 32768,
    LONGEST_RETRY_MILLISECONDS = 1024, /* the waits double, so they add up to two seconds */
};

/* Sets errno from GetLastError, and returns false. */
static bool windows_fail(void)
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

/* Absolute and with the \\?\ prefix, which lifts the limit of 260 characters. */
static wchar_t *windows_path(const char *path)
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

static uint64_t join_halves(DWORD high, DWORD low)
{
    return (uint64_t)high << 32 | low;
}

static struct timespec from_filetime(FILETIME time)
{
    uint64_t ticks = join_halves(time.dwHighDateTime, time.dwLowDateTime);
    return (struct timespec){(time_t)(ticks / TICKS_PER_SECOND) - SECONDS_BEFORE_1970,
                             (long)(ticks % TICKS_PER_SECOND * 100)};
}

static LARGE_INTEGER to_ticks(struct timespec time)
{
    return (LARGE_INTEGER){.QuadPart = (time.tv_sec + SECONDS_BEFORE_1970) * TICKS_PER_SECOND +
                                       time.tv_nsec / 100};
}

static HANDLE open_handle(const char *path, DWORD access, DWORD disposition, DWORD flags)
{
    wchar_t *wide = windows_path(path);
    if (!wide)
        return INVALID_HANDLE_VALUE;
    HANDLE handle = CreateFileW(wide, access, SHARE_ALL, NULL, disposition, flags, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        windows_fail();
    free(wide);
    return handle;
}

static int adopt(HANDLE handle)
{
    if (handle == INVALID_HANDLE_VALUE)
        return -1;
    int file = _open_osfhandle((intptr_t)handle, _O_BINARY);
    if (file < 0)
        CloseHandle(handle);
    return file;
}

/* Other reparse points, such as those of cloud storage, are plain files to us. */
static bool is_link(HANDLE handle, DWORD attributes)
{
    FILE_ATTRIBUTE_TAG_INFO info;
    return (attributes & FILE_ATTRIBUTE_REPARSE_POINT) &&
           GetFileInformationByHandleEx(handle, FileAttributeTagInfo, &info, sizeof info) &&
           IsReparseTagNameSurrogate(info.ReparseTag);
}

/* On ReFS the 64-bit index is not unique. FAT has nothing else. */
static struct file_id id_of(HANDLE handle, const BY_HANDLE_FILE_INFORMATION *info)
{
    FILE_ID_INFO wide;
    if (GetFileInformationByHandleEx(handle, FileIdInfo, &wide, sizeof wide))
        return (struct file_id){wide.VolumeSerialNumber, load_le64(wide.FileId.Identifier),
                                load_le64(wide.FileId.Identifier + 8)};
    return (struct file_id){.device = info->dwVolumeSerialNumber,
                            .inode = join_halves(info->nFileIndexHigh, info->nFileIndexLow)};
}

static bool status_of_handle(HANDLE handle, enum os_links links, struct file_status *status)
{
    *status = (struct file_status){.kind = FILE_SPECIAL};
    if (GetFileType(handle) != FILE_TYPE_DISK)
        return true;
    BY_HANDLE_FILE_INFORMATION info;
    if (!GetFileInformationByHandle(handle, &info))
        return windows_fail();
    DWORD attributes = info.dwFileAttributes;
    *status = (struct file_status){
        .kind = links == OS_KEEP_LINKS && is_link(handle, attributes) ? FILE_SYMLINK
                : attributes & FILE_ATTRIBUTE_DIRECTORY               ? FILE_FOLDER
                                                                      : FILE_REGULAR,
        .id = id_of(handle, &info),
        .nbytes = join_halves(info.nFileSizeHigh, info.nFileSizeLow),
        .accessed = from_filetime(info.ftLastAccessTime),
        .modified = from_filetime(info.ftLastWriteTime),
    };
    return true;
}

bool os_status(const char *path, enum os_links links, struct file_status *status)
{
    DWORD flags = links == OS_KEEP_LINKS ? FILE_FLAG_OPEN_REPARSE_POINT : 0;
    HANDLE handle =
        open_handle(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, flags | FILE_FLAG_BACKUP_SEMANTICS);
    if (handle == INVALID_HANDLE_VALUE)
        return false;
    bool ok = status_of_handle(handle, links, status);
    CloseHandle(handle);
    return ok;
}

bool os_status_of(int file, struct file_status *status)
{
    /* Wine cannot describe a file that a Unix shell has opened, but it works as a stream. */
    return status_of_handle(windows_handle(file), OS_FOLLOW_LINKS, status) || file <= OS_STDERR;
}

int os_open_input(const char *path, enum os_links links)
{
    (void)links; /* not following would also bypass cloud storage and deduplication */
    return adopt(open_handle(path, GENERIC_READ, OPEN_EXISTING, FILE_FLAG_SEQUENTIAL_SCAN));
}

bool os_names_descriptor(const char *path)
{
    (void)path;
    return false;
}

int os_open_special(const char *path)
{
    return adopt(open_handle(path, GENERIC_WRITE, OPEN_EXISTING, 0));
}

int os_create(const char *path, bool is_private)
{
    (void)is_private; /* access is inherited from the folder, as it is for a copy */
    return adopt(open_handle(path, GENERIC_WRITE | FILE_READ_ATTRIBUTES, CREATE_NEW, 0));
}

int os_open_scratch(void)
{
    wchar_t folder[MAX_PATH + 1], path[MAX_PATH + 1];
    HANDLE handle = INVALID_HANDLE_VALUE;
    if (GetTempPathW(ARRAY_LENGTH(folder), folder) && GetTempFileNameW(folder, L"gdt", 0, path))
        handle = CreateFileW(path, GENERIC_READ | GENERIC_WRITE, 0, NULL, OPEN_EXISTING,
                             FILE_FLAG_DELETE_ON_CLOSE, NULL);
    if (handle == INVALID_HANDLE_VALUE)
        windows_fail();
    return adopt(handle);
}

bool os_close(int file)
{
    return _close(file) == 0;
}

bool os_read(int file, void *to, size_t nbytes, size_t *nread)
{
    HANDLE handle = windows_handle(file);
    DWORD count;
    /* On a pipe, no bytes stand for an empty write, and the end is an error. A socket, or a Unix
     * pipe under Wine, has the same file type but ends as a file does, and cannot be peeked at. */
    do {
        if (!ReadFile(handle, to, (DWORD)min_u64(nbytes, MAX_TRANSFER_NBYTES), &count, NULL)) {
            *nread = 0;
            return windows_fail() || errno == EPIPE;
        }
    } while (!count && PeekNamedPipe(handle, NULL, 0, NULL, NULL, NULL));
    *nread = count;
    return true;
}

bool os_write(int file, const void *from, size_t nbytes)
{
    DWORD count;
    for (size_t nwritten = 0; nwritten < nbytes; nwritten += count)
        if (!WriteFile(windows_handle(file), (const char *)from + nwritten,
                       (DWORD)min_u64(nbytes - nwritten, MAX_TRANSFER_NBYTES), &count, NULL))
            return windows_fail();
    return true;
}

bool os_read_at(int file, uint64_t offset, void *to, size_t nbytes, size_t *nread)
{
    if (!os_seek(file, offset))
        return false;
    size_t more = 1;
    for (*nread = 0; *nread < nbytes && more; *nread += more)
        if (!os_read(file, (char *)to + *nread, nbytes - *nread, &more))
            return false;
    return true;
}

bool os_write_at(int file, uint64_t offset, const void *from, size_t nbytes)
{
    return os_seek(file, offset) && os_write(file, from, nbytes);
}

void os_allow_holes(int file)
{
    DWORD count;
    DeviceIoControl(windows_handle(file), FSCTL_SET_SPARSE, NULL, 0, NULL, 0, &count, NULL);
}

bool os_set_size(int file, uint64_t nbytes)
{
    return os_seek(file, nbytes) && (SetEndOfFile(windows_handle(file)) || windows_fail());
}

bool os_seek(int file, uint64_t offset)
{
    return _lseeki64(file, (int64_t)offset, SEEK_SET) >= 0;
}

bool os_tell(int file, uint64_t *offset)
{
    int64_t result = _telli64(file);
    *offset = (uint64_t)result;
    return result >= 0;
}

void os_copy_times(int file, const struct file_status *model)
{
    FILE_BASIC_INFO info = {.LastAccessTime = to_ticks(model->accessed),
                            .LastWriteTime = to_ticks(model->modified)};
    SetFileInformationByHandle(windows_handle(file), FileBasicInfo, &info, sizeof info);
}

bool os_touch(const char *path)
{
    HANDLE handle = open_handle(path, FILE_WRITE_ATTRIBUTES, OPEN_EXISTING, 0);
    if (handle == INVALID_HANDLE_VALUE)
        return false;
    FILETIME now;
    GetSystemTimeAsFileTime(&now);
    bool ok = SetFileTime(handle, NULL, &now, &now) || windows_fail();
    CloseHandle(handle);
    return ok;
}

bool os_sync(int file)
{
    return FlushFileBuffers(windows_handle(file)) || windows_fail();
}

bool os_sync_folder(const char *path)
{
    HANDLE folder = open_handle(path, GENERIC_WRITE, OPEN_EXISTING, FILE_FLAG_BACKUP_SEMANTICS);
    /* Not every file system can do this, and os_rename has written through already. */
    if (folder != INVALID_HANDLE_VALUE) {
        FlushFileBuffers(folder);
        CloseHandle(folder);
    }
    return true;
}

/* Deletes `path` or, with a `source`, moves that onto it. */
static bool vacate(const wchar_t *path, const wchar_t *source)
{
    return source ? MoveFileExW(source, path, MOVEFILE_REPLACE_EXISTING | MOVEFILE_WRITE_THROUGH)
                  : DeleteFileW(path);
}

/* Unlike POSIX, Windows lets a read-only file block both. Version control makes many such. */
static bool vacate_even_read_only(const wchar_t *path, const wchar_t *source)
{
    if (vacate(path, source))
        return true;
    windows_fail();
    DWORD attributes = GetFileAttributesW(path);
    if (attributes == INVALID_FILE_ATTRIBUTES || !(attributes & FILE_ATTRIBUTE_READONLY) ||
        !SetFileAttributesW(path, attributes & ~(DWORD)FILE_ATTRIBUTE_READONLY))
        return false;
    if (vacate(path, source))
        return true;
    windows_fail();
    SetFileAttributesW(path, attributes);
    return false;
}

/* A virus scanner or an indexer opens each new file for a moment, and blocks these calls. */
static bool wait_to_retry(DWORD *milliseconds)
{
    if ((errno != EACCES && errno != EBUSY) || *milliseconds > LONGEST_RETRY_MILLISECONDS)
        return false;
    Sleep(*milliseconds);
    *milliseconds *= 2;
    return true;
}

static bool move(const wchar_t *source, const wchar_t *target, bool may_replace)
{
    return may_replace ? vacate_even_read_only(target, source)
                       : MoveFileExW(source, target, MOVEFILE_WRITE_THROUGH) || windows_fail();
}

bool os_rename(const char *from, const char *to, bool may_replace)
{
    wchar_t *source = windows_path(from), *target = windows_path(to);
    bool ok = source && target;
    for (DWORD milliseconds = 1; ok && !move(source, target, may_replace);)
        ok = wait_to_retry(&milliseconds);
    free(source);
    free(target);
    return ok;
}

bool os_remove(const char *path)
{
    wchar_t *wide = windows_path(path);
    bool ok = wide;
    for (DWORD milliseconds = 1; ok && !vacate_even_read_only(wide, NULL);)
        ok = wait_to_retry(&milliseconds);
    free(wide);
    return ok;
}

bool os_make_folder(const char *path)
{
    wchar_t *wide = windows_path(path);
    bool ok = wide && (CreateDirectoryW(wide, NULL) || windows_fail());
    free(wide);
    return ok;
}

static bool visit_entry(const wchar_t *wide, bool (*visit)(void *context, const char *name),
                        void *context)
{
    if (wcscmp(wide, L".") == 0 || wcscmp(wide, L"..") == 0)
        return true;
    char *name = windows_to_utf8(wide);
    bool ok = name && visit(context, name);
    free(name);
    return ok;
}

static HANDLE start_search(const char *folder, WIN32_FIND_DATAW *entry)
{
    wchar_t *wide = windows_path(folder);
    size_t length = wide ? wcslen(wide) : 0;
    wchar_t *pattern = wide ? realloc(wide, (length + 3) * sizeof *wide) : NULL;
    if (!pattern) {
        free(wide);
        return INVALID_HANDLE_VALUE;
    }
    wcscpy(pattern + length, pattern[length - 1] == L'\\' ? L"*" : L"\\*");
    HANDLE search = FindFirstFileW(pattern, entry);
    if (search == INVALID_HANDLE_VALUE)
        windows_fail();
    free(pattern);
    return search;
}

bool os_list_folder(const char *path, bool (*visit)(void *context, const char *name), void *context)
{
    WIN32_FIND_DATAW entry;
    HANDLE search = start_search(path, &entry);
    if (search == INVALID_HANDLE_VALUE)
        return false;
    bool ok;
    do
        ok = visit_entry(entry.cFileName, visit, context);
    while (ok && FindNextFileW(search, &entry));
    ok = ok && (GetLastError() == ERROR_NO_MORE_FILES || windows_fail());
    FindClose(search);
    return ok;
}

char *os_real_path(const char *path)
{
    HANDLE handle = open_handle(path, FILE_READ_ATTRIBUTES, OPEN_EXISTING, 0);
    if (handle == INVALID_HANDLE_VALUE)
        return NULL;
    wchar_t wide[MAX_PATH_LENGTH];
    bool ok = GetFinalPathNameByHandleW(handle, wide, MAX_PATH_LENGTH, 0) || windows_fail();
    CloseHandle(handle);
    return ok ? windows_to_utf8(wide) : NULL;
}

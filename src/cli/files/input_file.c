#include "cli/files/input_file.h"

#include <errno.h>

#include "base/bytes.h"
#include "cli/files/file_options.h"
#include "cli/text.h"
#include "container/format.h"
#include "os/process.h"
#include "pack/pack.h"

#define CAUSE_CHANGED "the file changed while it was read"

static bool read_file(void *context, uint8_t *to, size_t nbytes, size_t *nread, struct error *error)
{
    struct input_file *file = context;
    if (!os_read(file->file, to, nbytes, nread))
        return error_set(error, "cannot read: %s", strerror(errno));
    file->offset += *nread;
    return file->offset <= file->input.nbytes || file->may_grow || error_set(error, CAUSE_CHANGED);
}

static bool read_file_at(void *context, uint64_t offset, uint8_t *to, size_t nbytes,
                         struct error *error)
{
    const struct input_file *file = context;
    size_t nread;
    if (!os_read_at(file->file, file->start + offset, to, nbytes, &nread))
        return error_set(error, "cannot read: %s", strerror(errno));
    return nread == nbytes || error_set(error, CAUSE_CHANGED);
}

static bool seek_file(void *context, uint64_t offset, struct error *error)
{
    struct input_file *file = context;
    file->offset = offset;
    return os_seek(file->file, file->start + offset) ||
           error_set(error, "cannot seek: %s", strerror(errno));
}

static void close_unless_stdin(const struct input_file *file)
{
    if (file->file > OS_STDIN)
        os_close(file->file);
}

bool input_file_open(struct input_file *file, const char *path, enum os_links links,
                     struct error *error)
{
    *file = (struct input_file){
        .file = path ? os_open_input(path, links) : OS_STDIN,
        .input = {file, read_file, seek_file, .nbytes = SIZE_UNKNOWN},
    };
    if (file->file < 0 || !os_status_of(file->file, &file->status)) {
        error_format(error, "%s", strerror(errno));
        close_unless_stdin(file);
        return false;
    }
    /* Files such as those in /proc have contents, but a size of 0. */
    if (file->status.kind != FILE_REGULAR)
        os_widen_pipe(file->file);
    else if (file->status.nbytes && (path || os_tell(file->file, &file->start)))
        file->input.nbytes = file->status.nbytes - min_u64(file->start, file->status.nbytes);
    if (OS_HAS_SHARED_FILES && file->input.nbytes != SIZE_UNKNOWN)
        file->input.read_at = read_file_at;
    return true;
}

void input_file_allow_growth(struct input_file *file)
{
    file->may_grow = true;
    file->input.read_at = NULL; /* which is only for the bytes that were there */
}

static bool is_unchanged(const struct file_status *then, const struct file_status *now)
{
    return file_id_equal(then->id, now->id) && then->nbytes == now->nbytes &&
           (!then->nbytes || timespec_compare(then->modified, now->modified) == 0);
}

bool input_file_close(struct input_file *file, struct error *error)
{
    struct file_status now;
    bool ok =
        file->status.kind != FILE_REGULAR ||
        (os_status_of(file->file, &now) && (is_unchanged(&file->status, &now) ||
                                            (file->may_grow && now.nbytes > file->status.nbytes)));
    close_unless_stdin(file);
    return ok || error_set(error, CAUSE_CHANGED);
}

bool input_file_remove(const struct input_file *file, const char *path, struct error *error)
{
    struct file_status now;
    bool exists = os_status(path, OS_FOLLOW_LINKS, &now);
    if (exists && !is_unchanged(&file->status, &now))
        return error_set(error, "not removed: it changed after it was read");
    return os_remove(path) || error_set(error, "cannot remove: %s", strerror(errno));
}

static bool read_all(struct input_file *file, size_t max_nbytes, struct buffer *buffer,
                     struct error *error)
{
    uint64_t stated = file->input.nbytes == SIZE_UNKNOWN ? 0 : file->input.nbytes;
    for (size_t nread = 1; nread; buffer->nbytes += nread) {
        if (max_u64(stated, file->offset) > max_nbytes)
            return error_set(error, "too large: there is room for %s", text_size(max_nbytes).text);
        if (!buffer_reserve(buffer, 4096, error) ||
            !read_file(file, buffer->bytes + buffer->nbytes, buffer->capacity - buffer->nbytes,
                       &nread, error))
            return false;
    }
    return true;
}

bool input_file_load(const char *path, size_t max_nbytes, struct buffer *buffer,
                     struct error *error)
{
    struct input_file file;
    if (!input_file_open(&file, path, OS_FOLLOW_LINKS, error))
        return false;
    bool ok = read_all(&file, max_nbytes, buffer, error);
    return input_file_close(&file, error) && ok;
}

bool input_file_is_pack(const char *path)
{
    struct input_file file;
    struct error ignored;
    uint8_t bytes[FORMAT_START_NBYTES];
    struct view start = {bytes, 0};
    if (input_file_open(&file, path, OS_FOLLOW_LINKS, &ignored)) {
        if (file.input.nbytes != SIZE_UNKNOWN) {
            size_t nbytes = min_u64(sizeof bytes, file.input.nbytes);
            start.nbytes = input_read_at(&file.input, 0, bytes, nbytes, &ignored) ? nbytes : 0;
            os_seek(file.file, file.start);
        }
        close_unless_stdin(&file);
    }
    if (view_starts_with(start, PACK_MAGIC))
        return true;
    return path && suffix_matches(path, PACK_SUFFIX) && !format_by_magic(start);
}

bool input_file_may_hold_tiles(const struct input_file *file, struct error *error)
{
    return file->status.kind == FILE_REGULAR || !os_is_terminal(file->file) ||
           error_set(error, "compressed data is not read from a terminal; -f forces it");
}

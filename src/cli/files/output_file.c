#include "cli/files/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "base/bytes.h"
#include "cli/files/path.h"
#include "os/process.h"

enum {
    /* Shorter holes would save little, and scatter the file. */
    HOLE_NBYTES = 32768
};

const char *output_file_name(const struct output_file *file)
{
    return file->item->output ? file->item->output : STDOUT_NAME;
}

static bool blame(struct output_file *file, const char *verb, struct error *error)
{
    if (errno == EPIPE)
        os_die_of_closed_pipe();
    file->is_to_blame = true;
    return error_set(error, "cannot %s: %s", verb, strerror(errno));
}

static bool make_folders(struct output_file *file, struct error *error)
{
    file->top = ACCESS_PUBLIC;
    return !file->tree ||
           output_tree_make_folders(file->tree, file->item, file->sync, &file->top, error);
}

/* A pipe's mode and times say nothing of its data, and standard input only limits who may read. */
static bool inherits(const struct output_file *file)
{
    const struct item *item = file->item;
    return file->source && item->input &&
           (!item->is_descriptor || file->source->status.kind == FILE_REGULAR);
}

static bool may_replace(const struct output_file *file)
{
    return file->options->force || file->options->update;
}

/* Whether there is a limit on who may read, which until the end is the owner alone. */
static bool has_limit(const struct output_file *file)
{
    struct access replaced;
    return inherits(file) || !access_is_public(&file->top) ||
           !access_is_public(&file->source_access) ||
           (may_replace(file) && os_get_access(file->item->output, &replaced) &&
            !access_is_public(&replaced));
}

/* Creates the file if need be, and notes that it goes at least this far. */
static bool reach(struct output_file *file, uint64_t nbytes, struct error *error)
{
    pthread_mutex_lock(&file->mutex);
    if (!file->is_open && make_folders(file, error)) {
        file->file = temporaries_create(file->temporaries, file->slot, file->item->output,
                                        has_limit(file), error);
        file->is_open = file->file >= 0;
    }
    bool ok = file->is_open;
    file->nbytes = max_u64(file->nbytes, nbytes);
    pthread_mutex_unlock(&file->mutex);
    if (!ok)
        file->is_to_blame = true;
    return ok;
}

static void note_hole(struct output_file *file)
{
    pthread_mutex_lock(&file->mutex);
    if (!file->has_holes)
        os_allow_holes(file->file);
    file->has_holes = true;
    pthread_mutex_unlock(&file->mutex);
}

static bool write_dense(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                        struct error *error)
{
    struct output_file *file = context;
    return !nbytes || os_write_at(file->file, offset, from, nbytes) || blame(file, "write", error);
}

static bool is_zeros(const uint8_t *bytes, size_t nbytes)
{
    return !bytes[0] && memcmp(bytes, bytes + 1, nbytes - 1) == 0;
}

/* Bytes are judged in cells that are aligned in the file, as its blocks are. */
static size_t cell_end(uint64_t offset, size_t at, size_t nbytes)
{
    return min_u64(round_up(offset + at + 1, HOLE_NBYTES) - offset, nbytes);
}

/* For bytes that have not been written before. */
static bool write_new(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                      struct error *error)
{
    struct output_file *file = context;
    if (!reach(file, offset + nbytes, error))
        return false;
    size_t ndone = 0;
    for (size_t at = 0; !file->options->no_sparse && at < nbytes;) {
        size_t start = at;
        while (at < nbytes && is_zeros(from + at, cell_end(offset, at, nbytes) - at))
            at = cell_end(offset, at, nbytes);
        if (at - start >= HOLE_NBYTES) {
            note_hole(file);
            if (!write_dense(file, offset + ndone, from + ndone, start - ndone, error))
                return false;
            ndone = at;
        }
        at = cell_end(offset, at, nbytes);
    }
    return write_dense(file, offset + ndone, from + ndone, nbytes - ndone, error);
}

static bool append(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    return write_new(context, ((struct output_file *)context)->nbytes, from, nbytes, error);
}

static bool write_in_place(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct output_file *file = context;
    return os_write(file->file, from, nbytes) || blame(file, "write", error);
}

bool output_file_open(struct output_file *file, struct output *output, struct error *error)
{
    enum destination destination = file->item->destination;
    *output = (struct output){file, .write = write_in_place};
    if (destination == DESTINATION_NONE)
        return true;
    if (destination == DESTINATION_FILE) {
        file->source_access = ACCESS_PUBLIC;
        if (file->source && (inherits(file) || file->source->status.kind == FILE_REGULAR) &&
            !os_get_access_of(file->source->file, &file->source_access))
            return error_set(error, "%s", strerror(errno));
        pthread_mutex_init(&file->mutex, NULL);
        *output =
            (struct output){file, append, write_dense, OS_HAS_SHARED_FILES ? write_new : NULL};
        return true;
    }

    if (!make_folders(file, error))
        return false;
    file->file =
        destination == DESTINATION_STDOUT ? OS_STDOUT : os_open_special(file->item->output);
    if (file->file < 0)
        return blame(file, "open", error);
    file->is_open = true;
    os_widen_pipe(file->file);
    if (!file_options_write_tiles(file->options) || file->options->force ||
        !os_is_terminal(file->file))
        return true;
    output_file_discard(file);
    file->is_to_blame = true;
    return error_set(error, "compressed data is not written to a terminal; -f forces it, and "
                            "--help lists the options");
}

static bool close_file(struct output_file *file)
{
    bool must_close = file->is_open && file->item->destination != DESTINATION_STDOUT;
    file->is_open = false;
    return !must_close || os_close(file->file);
}

static bool sync_folder(struct output_file *file, struct error *error)
{
    char *folder = path_beside(file->item->output, ".");
    if (!folder)
        return error_no_memory(error);
    bool ok = os_sync_folder(folder) || blame(file, "sync its folder", error);
    free(folder);
    return ok;
}

/* No output is more readable than its source, or than the file that it replaces. */
static void set_access(const struct output_file *file, const struct access *replaced)
{
    struct access access = file->source_access;
    if (!inherits(file)) {
        if (!has_limit(file) || !os_get_default_access(file->file, &access))
            return;
        access_narrow(&access, &file->source_access);
    }
    access_narrow(&access, &file->top);
    if (replaced)
        access_narrow(&access, replaced);
    os_set_access(file->file, &access);
}

/* What an update changes must look new to Make. But what -du writes must not look like an edit. */
static bool takes_current_time(const struct file_options *options, bool replaces)
{
    return options->touch || (options->update && file_options_write_tiles(options)) ||
           (options->update == UPDATE_CHANGED && replaces);
}

static bool complete(struct output_file *file, struct error *error)
{
    if (!reach(file, 0, error))
        return false;
    if (file->has_holes && !os_set_size(file->file, file->nbytes))
        return blame(file, "write", error);
    struct access replaced;
    bool replaces = may_replace(file) && os_get_access(file->item->output, &replaced);
    if (inherits(file) && !takes_current_time(file->options, replaces))
        os_copy_times(file->file, &file->source->status);
    set_access(file, replaces ? &replaced : NULL);

    /* If the new name reached the disk before the new bytes, a power cut would lose both versions.
     */
    if (((file->sync || replaces) && !os_sync(file->file)) || !close_file(file))
        return blame(file, "write", error);

    file->is_to_blame = !temporaries_commit(file->temporaries, file->slot, file->item->output,
                                            may_replace(file), error);
    return !file->is_to_blame && (!file->sync || sync_folder(file, error));
}

bool output_file_keep(struct output_file *file, struct error *error)
{
    if (file->item->destination != DESTINATION_FILE)
        return close_file(file) || blame(file, "write", error);
    bool ok = complete(file, error);
    output_file_discard(file); /* after success, nothing is left to remove */
    return ok;
}

void output_file_discard(struct output_file *file)
{
    close_file(file);
    if (file->item->destination == DESTINATION_FILE) {
        temporaries_discard(file->temporaries, file->slot);
        pthread_mutex_destroy(&file->mutex);
    }
}

#include "files/output_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#include "files/output_tree.h"
#include "files/path.h"
#include "os/process.h"

const char *output_file_name(const struct output_file *file)
{
    return file->item->output ? file->item->output : STDOUT_NAME;
}

static bool blame(struct output_file *file, const char *verb, struct error *error)
{
    if (errno == EPIPE) {
        if (file->temporaries)
            temporaries_abandon(file->temporaries);
        os_die_of_closed_pipe();
    }
    file->is_to_blame = true;
    return error_set(error, "cannot %s: %s", verb, strerror(errno));
}

static bool ensure_created(struct output_file *file, struct error *error)
{
    if (file->is_open)
        return true;
    const char *root = file->options->output_dir;
    if (!root || output_tree_make_folders(root, file->item->input, file->sync, error)) {
        file->file = temporaries_create(file->temporaries, file->slot, file->item->output,
                                        file->model, error);
        file->is_open = file->file >= 0;
    }
    file->is_to_blame = !file->is_open;
    return file->is_open;
}

static bool write_file(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    struct output_file *file = context;
    return ensure_created(file, error) &&
           (os_write(file->file, from, nbytes) || blame(file, "write", error));
}

static bool rewrite_file(void *context, uint64_t offset, const uint8_t *from, size_t nbytes,
                         struct error *error)
{
    struct output_file *file = context;
    uint64_t end;
    return (os_tell(file->file, &end) && os_seek(file->file, offset) &&
            os_write(file->file, from, nbytes) && os_seek(file->file, end)) ||
           blame(file, "write", error);
}

bool output_file_open(struct output_file *file, struct output *output, struct error *error)
{
    enum destination destination = file->item->destination;
    *output = (struct output){file, .write = write_file};
    if (destination == DESTINATION_FILE)
        output->rewrite = rewrite_file;
    if (destination == DESTINATION_FILE || destination == DESTINATION_NONE)
        return true;

    const char *root = file->options->output_dir;
    if (root && !output_tree_make_folders(root, file->item->input, false, error))
        return false;
    file->file =
        destination == DESTINATION_STDOUT ? OS_STDOUT : os_open_special(file->item->output);
    if (file->file < 0)
        return blame(file, "open", error);
    file->is_open = true;
    os_widen_pipe(file->file);
    if (!options_write_tiles(file->options) || file->options->force || !os_is_terminal(file->file))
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

static bool complete(struct output_file *file, struct error *error)
{
    if (!ensure_created(file, error))
        return false;
    if (file->model)
        os_copy_attributes(file->file, file->model);
    if ((file->sync && !os_sync(file->file)) || !close_file(file))
        return blame(file, "write", error);

    bool may_replace = file->options->force || file->options->update;
    file->is_to_blame =
        !temporaries_commit(file->temporaries, file->slot, file->item->output, may_replace, error);
    return !file->is_to_blame && (!file->sync || sync_folder(file, error));
}

bool output_file_keep(struct output_file *file, struct error *error)
{
    if (file->item->destination != DESTINATION_FILE)
        return close_file(file) || blame(file, "write", error);
    if (complete(file, error))
        return true;
    output_file_discard(file);
    return false;
}

void output_file_discard(struct output_file *file)
{
    close_file(file);
    if (file->item->destination == DESTINATION_FILE)
        temporaries_discard(file->temporaries, file->slot);
}

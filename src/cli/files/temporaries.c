#include "cli/files/temporaries.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "cli/files/id_set.h"
#include "cli/files/path.h"
#include "os/process.h"

/* The length is fixed, so an output's name may be as long as the file system allows. */
#define NAME_PREFIX ".gdtool-"
#define NAME_SUFFIX ".tmp"
#define NAME_EXAMPLE NAME_PREFIX "01234567" NAME_SUFFIX

enum {
    MAX_NATTEMPTS = 1000
};

struct temporary {
    struct os_guard guard; /* held while the file and `path` disagree */
    char *path;
};

struct temporaries {
    struct os_clean_up clean_up;
    _Atomic uint32_t next_number;

    /* Where names ignore case, two outputs can be one file although the plan saw no clash. */
    pthread_mutex_t mutex;
    struct file_set committed;

    size_t nslots;
    struct temporary slots[];
};

/* Keeps the guards, and so stops whoever wants another file. */
static void abandon(void *context)
{
    struct temporaries *temporaries = context;
    for (size_t i = 0; i < temporaries->nslots; i++) {
        os_guard_enter(&temporaries->slots[i].guard);
        if (temporaries->slots[i].path)
            os_remove(temporaries->slots[i].path);
    }
}

struct temporaries *temporaries_new(size_t nslots)
{
    struct temporaries *temporaries =
        calloc(1, sizeof *temporaries + nslots * sizeof(struct temporary));
    if (!temporaries)
        return NULL;
    temporaries->next_number = (uint32_t)(uint64_t)(clock_seconds() * 1e9) * 0x9E3779B1;
    temporaries->nslots = nslots;
    pthread_mutex_init(&temporaries->mutex, NULL);
    temporaries->clean_up = (struct os_clean_up){.run = abandon, .context = temporaries};
    os_add_clean_up(&temporaries->clean_up);
    return temporaries;
}

void temporaries_free(struct temporaries *temporaries)
{
    if (!temporaries)
        return;
    os_drop_clean_up(&temporaries->clean_up);
    file_set_release(&temporaries->committed);
    free(temporaries);
}

/* Takes over the path, if it succeeds. */
static int create(struct temporary *slot, char *path, bool is_private)
{
    os_guard_enter(&slot->guard);
    int file = os_create(path, is_private);
    if (file >= 0)
        slot->path = path;
    os_guard_leave(&slot->guard);
    return file;
}

int temporaries_create(struct temporaries *temporaries, size_t slot, const char *path,
                       bool is_private, struct error *error)
{
    int cause = EEXIST;
    for (int attempt = 0; cause == EEXIST && attempt < MAX_NATTEMPTS; attempt++) {
        char name[sizeof NAME_EXAMPLE];
        snprintf(name, sizeof name, NAME_PREFIX "%08" PRIx32 NAME_SUFFIX,
                 temporaries->next_number++);
        char *beside = path_beside(path, name);
        int file = beside ? create(&temporaries->slots[slot], beside, is_private) : -1;
        if (file >= 0)
            return file;
        cause = beside ? errno : ENOMEM;
        free(beside);
    }
    error_format(error, "cannot create: %s", strerror(cause));
    return -1;
}

static bool put_in_place(struct temporary *slot, const char *path, bool may_replace,
                         struct error *error)
{
    char *from = slot->path;
    os_guard_enter(&slot->guard);
    bool ok = os_rename(from, path, may_replace);
    if (ok)
        slot->path = NULL;
    os_guard_leave(&slot->guard);
    if (ok) {
        free(from);
        return true;
    }
    if (errno == EEXIST && !may_replace)
        return error_set(error, CAUSE_OUTPUT_EXISTS);
    return error_set(error, "cannot put the output in place: %s", strerror(errno));
}

static bool replace(struct file_set *committed, struct temporary *slot, const char *path,
                    struct error *error)
{
    struct file_status status;
    if (os_status(path, OS_KEEP_LINKS, &status) && file_set_has(committed, status.id, path))
        return error_set(error, "not replaced: it is the output of an earlier input");
    if (!os_status(slot->path, OS_KEEP_LINKS, &status))
        return error_set(error, "the temporary file is gone: %s", strerror(errno));
    if (!file_set_add(committed, status.id, path))
        return error_no_memory(error);
    return put_in_place(slot, path, true, error);
}

bool temporaries_commit(struct temporaries *temporaries, size_t slot, const char *path,
                        bool may_replace, struct error *error)
{
    struct temporary *own = &temporaries->slots[slot];
    if (!may_replace)
        return put_in_place(own, path, false, error);
    pthread_mutex_lock(&temporaries->mutex);
    bool ok = replace(&temporaries->committed, own, path, error);
    pthread_mutex_unlock(&temporaries->mutex);
    return ok;
}

void temporaries_discard(struct temporaries *temporaries, size_t slot)
{
    struct temporary *own = &temporaries->slots[slot];
    char *path = own->path;
    if (!path)
        return;
    os_guard_enter(&own->guard);
    os_remove(path);
    own->path = NULL;
    os_guard_leave(&own->guard);
    free(path);
}

bool temporaries_match_name(const char *name)
{
    size_t length = sizeof NAME_EXAMPLE - 1;
    return strlen(name) == length && strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) == 0 &&
           strcmp(name + length - strlen(NAME_SUFFIX), NAME_SUFFIX) == 0;
}

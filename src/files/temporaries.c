#include "files/temporaries.h"

#include <errno.h>
#include <inttypes.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "base/clock.h"
#include "files/id_set.h"
#include "files/path.h"
#include "os/process.h"

/* The length is fixed, so an output's name may be as long as the file system allows. */
#define NAME_PREFIX ".gdtool-"
#define NAME_SUFFIX ".tmp"
#define NAME_EXAMPLE NAME_PREFIX "01234567" NAME_SUFFIX

enum {
    MAX_NATTEMPTS = 1000
};

struct slot {
    pthread_mutex_t mutex; /* held while the file and `path` disagree */
    char *path;
};

struct temporaries {
    struct os_watch *watch;
    _Atomic uint32_t next_number;

    /* Where names ignore case, two outputs can be one file although the plan saw no clash. */
    pthread_mutex_t mutex;
    struct id_set committed;

    size_t nslots;
    struct slot slots[];
};

void temporaries_abandon(struct temporaries *temporaries)
{
    for (size_t i = 0; i < temporaries->nslots; i++) {
        pthread_mutex_lock(&temporaries->slots[i].mutex);
        if (temporaries->slots[i].path)
            os_remove(temporaries->slots[i].path);
    }
}

static void abandon_on_signal(void *context)
{
    temporaries_abandon(context);
}

struct temporaries *temporaries_new(size_t nslots)
{
    struct temporaries *temporaries = calloc(1, sizeof *temporaries + nslots * sizeof(struct slot));
    if (!temporaries)
        return NULL;
    temporaries->next_number = (uint32_t)(uint64_t)(clock_seconds() * 1e9) * 0x9E3779B1;
    temporaries->nslots = nslots;
    pthread_mutex_init(&temporaries->mutex, NULL);
    for (size_t i = 0; i < nslots; i++)
        pthread_mutex_init(&temporaries->slots[i].mutex, NULL);
    temporaries->watch = os_watch_interrupts(abandon_on_signal, temporaries);
    if (temporaries->watch)
        return temporaries;
    free(temporaries);
    return NULL;
}

void temporaries_free(struct temporaries *temporaries)
{
    if (!temporaries)
        return;
    os_unwatch_interrupts(temporaries->watch);
    id_set_release(&temporaries->committed);
    free(temporaries);
}

static void forget(struct slot *slot)
{
    free(slot->path);
    slot->path = NULL;
}

int temporaries_create(struct temporaries *temporaries, size_t slot, const char *path,
                       const struct file_status *model, struct error *error)
{
    struct slot *own = &temporaries->slots[slot];
    int file = -1, cause = EEXIST;
    pthread_mutex_lock(&own->mutex);
    for (int attempt = 0; file < 0 && cause == EEXIST && attempt < MAX_NATTEMPTS; attempt++) {
        char name[sizeof NAME_EXAMPLE];
        snprintf(name, sizeof name, NAME_PREFIX "%08" PRIx32 NAME_SUFFIX,
                 temporaries->next_number++);
        own->path = path_beside(path, name);
        file = own->path ? os_create(own->path, model) : -1;
        cause = own->path ? errno : ENOMEM;
        if (file < 0)
            forget(own);
    }
    pthread_mutex_unlock(&own->mutex);
    if (file < 0)
        error_format(error, "cannot create: %s", strerror(cause));
    return file;
}

static bool put_in_place(const char *from, const char *to, bool may_replace, struct error *error)
{
    if (os_rename(from, to, may_replace))
        return true;
    if (errno == EEXIST && !may_replace)
        return error_set(error, CAUSE_OUTPUT_EXISTS);
    return error_set(error, "cannot put the output in place: %s", strerror(errno));
}

static bool replace(struct id_set *committed, const char *from, const char *to, struct error *error)
{
    struct file_status status;
    if (os_status(to, OS_KEEP_LINKS, &status) && id_set_has(committed, status.id, ""))
        return error_set(error, "not replaced: it is the output of an earlier input");
    if (!os_status(from, OS_KEEP_LINKS, &status))
        return error_set(error, "the temporary file is gone: %s", strerror(errno));
    if (!id_set_add(committed, status.id, ""))
        return error_no_memory(error);
    return put_in_place(from, to, true, error);
}

bool temporaries_commit(struct temporaries *temporaries, size_t slot, const char *path,
                        bool may_replace, struct error *error)
{
    struct slot *own = &temporaries->slots[slot];
    bool ok;
    pthread_mutex_lock(&own->mutex);
    if (may_replace) {
        pthread_mutex_lock(&temporaries->mutex);
        ok = replace(&temporaries->committed, own->path, path, error);
        pthread_mutex_unlock(&temporaries->mutex);
    } else {
        ok = put_in_place(own->path, path, false, error);
    }
    if (ok)
        forget(own);
    pthread_mutex_unlock(&own->mutex);
    return ok;
}

void temporaries_discard(struct temporaries *temporaries, size_t slot)
{
    struct slot *own = &temporaries->slots[slot];
    pthread_mutex_lock(&own->mutex);
    if (own->path)
        os_remove(own->path);
    forget(own);
    pthread_mutex_unlock(&own->mutex);
}

bool temporaries_match_name(const char *name)
{
    size_t length = sizeof NAME_EXAMPLE - 1;
    return strlen(name) == length && strncmp(name, NAME_PREFIX, strlen(NAME_PREFIX)) == 0 &&
           strcmp(name + length - strlen(NAME_SUFFIX), NAME_SUFFIX) == 0;
}

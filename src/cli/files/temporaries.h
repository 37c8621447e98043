/* The temporary files that outputs are written to. None outlives an error or a signal. */
#ifndef GDTOOL_CLI_FILES_TEMPORARIES_H
#define GDTOOL_CLI_FILES_TEMPORARIES_H

#include "base/error.h"
#include "os/file.h"

#define CAUSE_OUTPUT_EXISTS "already exists; -f replaces it"

/* A number of slots, each for one file and one thread at a time. */
struct temporaries;

/* NULL when out of memory. */
struct temporaries *temporaries_new(size_t nslots);
void temporaries_free(struct temporaries *temporaries);

/* Creates a file in the folder of `path`, as os_create does. Returns -1 on failure. */
int temporaries_create(struct temporaries *temporaries, size_t slot, const char *path,
                       bool is_private, struct error *error);

/* Gives the closed file its name. Never replaces a file that an earlier call put in place. */
bool temporaries_commit(struct temporaries *temporaries, size_t slot, const char *path,
                        bool may_replace, struct error *error);

/* Does nothing if the slot is empty. */
void temporaries_discard(struct temporaries *temporaries, size_t slot);

/* Whether a name is that of a temporary file, ours or another gdtool's. */
bool temporaries_match_name(const char *name);

#endif

/* The caller's options, checked and in our own terms. */
#ifndef GDTOOL_API_SETTINGS_H
#define GDTOOL_API_SETTINGS_H

#include "api/result.h"
#include "stream/reader.h"

struct settings {
    struct backend backend;
    struct reader_options reader;
    struct writer_options writer; /* when reading, only its format counts */
    uint64_t max_plain_nbytes;
    size_t nthreads; /* 0 until settings_nthreads has counted the CPUs */
};

/* `options` may be NULL, or come from an older or a newer gdtool.h. */
bool settings_for_reading(struct settings *settings, const struct gdtool_options *options,
                          struct error *error);
bool settings_for_writing(struct settings *settings, const struct gdtool_options *options,
                          struct error *error);

bool settings_check_level(int level, struct error *error);

/* Counting the CPUs takes longer than a small input does, so it waits until this is called. */
size_t settings_nthreads(struct settings *settings);

/* With one thread, that is the caller's. */
struct pool *settings_new_pool(const struct settings *settings, bool encodes, size_t nthreads,
                               struct error *error);

#endif

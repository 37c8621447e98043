/* What the benchmarks share: files cut in tiles, the reference library, and fair timing. Any
 * failure ends the program with a message. */
#ifndef GDTOOL_BENCH_SUPPORT_H
#define GDTOOL_BENCH_SUPPORT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "base/error.h"
#include "base/gdeflate.h"

_Noreturn PRINTF_LIKE(1, 2) void bench_fail(const char *format, ...);

/* Zeroed, and already paged in. */
void *bench_allocate(size_t nbytes);

struct bench_file {
    char name[32]; /* with no folder or suffix */
    uint8_t *bytes;
    size_t nbytes, ntiles;
};

struct bench_tile {
    const uint8_t *bytes;
    size_t nbytes;
};

/* Free `bytes` when done. An empty file is a failure. */
struct bench_file bench_load(const char *path);
struct bench_tile bench_tile(const struct bench_file *file, size_t index);

/* In a library from dlopen. */
void *bench_find_function(void *library, const char *name);

/* NVIDIA's GDeflate library. It overruns its buffers, so each must have this much to spare. */
enum {
    REFERENCE_SLACK_NBYTES = 4096,
    REFERENCE_MAX_ENCODED_NBYTES = 2 * TILE_NBYTES,
};
struct reference;

/* Loads the library that GDTOOL_REFERENCE_LIB names. If it names none, says so and returns NULL. */
struct reference *reference_open(void);
void reference_close(struct reference *reference);

/* Encodes a tile at a level from 0 to 12, into REFERENCE_MAX_ENCODED_NBYTES. Returns its size. */
size_t reference_encode(struct reference *reference, int level, struct bench_tile plain,
                        uint8_t *out);

/* Decodes a tile of just `out_nbytes` plain bytes. Returns whether it could. */
bool reference_decode(struct reference *reference, struct bench_tile tile, uint8_t *out,
                      size_t out_nbytes);

struct contender {
    void (*run)(void *context);
    void *context;
    double seconds; /* the result: the median of the thread's CPU time for one run */
};

/* Runs the contenders in turn, `nruns` times over, so that all meet the same noise. Warm them up
 * first if they are quick: checking their results does that. */
void bench_time(struct contender *contenders, size_t ncontenders, size_t nruns);

static inline double megabytes_per_second(size_t nbytes, double seconds)
{
    return (double)nbytes / seconds * 1e-6;
}

#endif

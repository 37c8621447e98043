/* What the library's tests share. They see only the public headers. */
#ifndef GDTOOL_TESTS_API_FIXTURES_H
#define GDTOOL_TESTS_API_FIXTURES_H

#include "gdtool.h"
#include <stdbool.h>
#include <string.h>

#include "support/check.h"

enum {
    TILE = GDTOOL_TILE_NBYTES
};

/* Free `bytes` when done. */
struct blob {
    uint8_t *bytes;
    size_t nbytes;
};

struct blob blob_new(size_t nbytes);
struct blob blob_sample(size_t nbytes, uint64_t seed);
struct blob blob_noise(size_t nbytes);

/* 32-bit numbers that rise, which a filter shrinks. */
struct blob blob_ramp(size_t nbytes);

void blob_append(struct blob *blob, const void *from, size_t nbytes);
bool blob_equal(struct blob a, struct blob b);

/* At level 1. */
struct gdtool_options options_for(enum gdtool_format format, unsigned nthreads);

struct blob pack(struct blob plain, struct gdtool_options options);
struct blob unpack(struct blob packed, struct gdtool_options options);

/* The context of device_read and device_write, which check the promises made to such functions. */
struct device {
    struct blob blob;
    bool is_pipe;
    size_t max_read_nbytes; /* 0 for no limit */
    size_t failing_call;    /* counted from 1; 0 for none */
    size_t ncalls, nbytes_read;
    const void *thread;
};

struct device device_on(struct blob blob);
gdtool_read_function device_read;
gdtool_write_function device_write;

#define CHECK_RESULT(call, wanted)                                                                 \
    do {                                                                                           \
        enum gdtool_result got_result = (call);                                                    \
        CHECK_THAT(got_result == (wanted), "%s: %s", #call, gdtool_result_text(got_result));       \
    } while (0)

#define CHECK_OK(call) CHECK_RESULT(call, GDTOOL_OK)

#endif

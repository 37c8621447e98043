/* The input of the fuzzers that read containers: one byte of switches, then a file. */
#ifndef GDTOOL_TESTS_FUZZ_INPUT_H
#define GDTOOL_TESTS_FUZZ_INPUT_H

#include "io/source.h"

enum {
    FUZZ_ACTION_MASK = 3,    /* the fuzzer gives the four values their meaning */
    FUZZ_ACTION_CONVERT = 1, /* container_fuzz's; with FUZZ_IS_RAW it compresses too */
    FUZZ_IS_RAW = 4,
    FUZZ_MENDS_CRCS = 8,
    FUZZ_VARIANT_SHIFT = 4,
};

/* A file that starts with this is repeated until it outgrows a spool's memory. That is slow. */
#define FUZZ_LONG_MARK "LONG"

struct fuzz_input {
    unsigned action, variant;
    bool is_raw;
    struct view file; /* allocated to its exact size */
};

/* With FUZZ_MENDS_CRCS, gives every part of a .gdt stream the checksum that it needs, so that
 * mutations reach the checks behind them. There must be at least one byte. */
struct fuzz_input fuzz_input_new(const uint8_t *data, size_t nbytes);
void fuzz_input_free(struct fuzz_input input);

#endif

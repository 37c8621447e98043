/* What the command line asks for. man/gdtool.1 is the contract. */
#ifndef GDTOOL_CLI_OPTIONS_H
#define GDTOOL_CLI_OPTIONS_H

#include "backend/gpu.h"
#include "cli/values.h"
#include "format/reader.h"

enum action {
    ACTION_COMPRESS,
    ACTION_DECOMPRESS,
    ACTION_TEST,
    ACTION_CONVERT,
    ACTION_LIST,
    ACTION_BENCHMARK,
    ACTION_LIST_DEVICES,
    ACTION_SELF_TEST,
    ACTION_HELP,
    ACTION_VERSION,
};

struct operand {
    const char *name; /* "-" is standard input */
    bool is_list;     /* from --files-from */
};

struct options {
    enum action action;
    struct operand *operands; /* at least one */
    size_t noperands;

    struct number_list levels; /* at least one; more for a benchmark only */
    enum format format;
    uint64_t chunk_nbytes;
    struct reader_options reader;
    bool has_range;
    bool filter, scan;

    bool use_cpu, use_gpu; /* both, for a benchmark only */
    enum gpu_method method;
    const char *device;
    bool indirect;
    unsigned width;             /* 0 for the device's own */
    struct number_list batches; /* may be empty */
    unsigned nthreads;          /* 0 for as many as we may use */

    bool to_stdout;
    const char *output, *output_dir, *suffix;
    bool recursive, null, update, remove, force;

    int verbosity;
    bool progress, no_progress, json;
    const char *plot;
};

/* Whether it succeeds or not, options_release must follow. The options point into `argv`. */
bool options_parse(struct options *options, int argc, char **argv, struct error *error);
void options_release(struct options *options);

/* The threads that were asked for, or the default. */
unsigned options_nthreads(const struct options *options);

static inline bool options_write_files(const struct options *options)
{
    return options->action == ACTION_COMPRESS || options->action == ACTION_DECOMPRESS ||
           options->action == ACTION_CONVERT;
}

static inline bool options_write_tiles(const struct options *options)
{
    return options_write_files(options) && options->action != ACTION_DECOMPRESS;
}

#endif

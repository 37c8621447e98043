/* What the command line asks for. man/gdtool.1 is the contract. */
#ifndef GDTOOL_CLI_OPTIONS_H
#define GDTOOL_CLI_OPTIONS_H

#include "backend/backend.h"
#include "cli/files/file_options.h"
#include "container/reader.h"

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

enum {
    MAX_LIST_NVALUES = 16
};

struct number_list {
    size_t count;
    unsigned values[MAX_LIST_NVALUES];
};

struct options {
    enum action action;
    struct file_options files;
    char **bases; /* what the operands' own point to */
    size_t nbases;

    struct number_list levels; /* at least one; more for a benchmark only */
    enum format format;
    uint64_t chunk_nbytes;
    struct reader_options reader;
    bool has_range;
    bool filter, pack, scan, salvage, passes_through;

    bool use_cpu, use_gpu; /* both, for a benchmark only */
    enum gpu_method method;
    const char *device;
    bool indirect;
    unsigned width;             /* 0 for the device's own */
    struct number_list batches; /* may be empty */
    unsigned nthreads;          /* 0 for as many as we may use */

    int verbosity;
    bool progress, no_progress, json;
    const char *plot;
};

/* Whether it succeeds or not, options_release must follow. The options point into `argv`. */
bool options_parse(struct options *options, int argc, char **argv, struct error *error);
void options_release(struct options *options);

/* The threads that were asked for, or the default. */
unsigned options_nthreads(const struct options *options);

/* Which choices the user has made, and not left to a default. */
struct option_marks {
    bool has_action, has_format, has_backend;
    bool is_cat; /* the program was run as gdtcat */
};

/* Completes options that have been parsed, or names a conflict. */
bool option_rules_apply(struct options *options, struct option_marks marks, struct error *error);

#endif

#include "cli/option_table.h"

#include <stddef.h>

/* "-" returns operands in order, so that `optind` tells when a cluster such as -12 ends. */
const char option_letters[] = "-:0123456789zdtlbF:T:co:O:S:rC:unkfqvhV";

const struct option option_table[] = {
    {"compress", no_argument, NULL, 'z'},
    {"decompress", no_argument, NULL, 'd'},
    {"uncompress", no_argument, NULL, 'd'},
    {"test", no_argument, NULL, 't'},
    {"list", no_argument, NULL, 'l'},
    {"benchmark", no_argument, NULL, 'b'},
    {"list-devices", no_argument, NULL, OPTION_LIST_DEVICES},
    {"convert", no_argument, NULL, OPTION_CONVERT},
    {"scan", no_argument, NULL, OPTION_SCAN},
    {"self-test", no_argument, NULL, OPTION_SELF_TEST},
    {"level", required_argument, NULL, OPTION_LEVEL},
    {"fast", no_argument, NULL, OPTION_FAST},
    {"best", no_argument, NULL, OPTION_BEST},
    {"filter", no_argument, NULL, OPTION_FILTER},
    {"format", required_argument, NULL, 'F'},
    {"chunk-size", required_argument, NULL, OPTION_CHUNK_SIZE},
    {"range", required_argument, NULL, OPTION_RANGE},
    {"skip", required_argument, NULL, OPTION_SKIP},
    {"salvage", no_argument, NULL, OPTION_SALVAGE},
    {"pass-through", no_argument, NULL, OPTION_PASS_THROUGH},
    {"backend", required_argument, NULL, OPTION_BACKEND},
    {"device", required_argument, NULL, OPTION_DEVICE},
    {"indirect", no_argument, NULL, OPTION_INDIRECT},
    {"batch", required_argument, NULL, OPTION_BATCH},
    {"width", required_argument, NULL, OPTION_WIDTH},
    {"no-check", no_argument, NULL, OPTION_NO_CHECK},
    {"simd", required_argument, NULL, OPTION_SIMD},
    {"threads", required_argument, NULL, 'T'},
    {"stdout", no_argument, NULL, 'c'},
    {"to-stdout", no_argument, NULL, 'c'},
    {"output", required_argument, NULL, 'o'},
    {"output-dir", required_argument, NULL, 'O'},
    {"suffix", required_argument, NULL, 'S'},
    {"recursive", no_argument, NULL, 'r'},
    {"directory", required_argument, NULL, 'C'},
    {"exclude", required_argument, NULL, OPTION_EXCLUDE},
    {"files-from", required_argument, NULL, OPTION_FILES_FROM},
    {"null", no_argument, NULL, OPTION_NULL},
    {"update", optional_argument, NULL, 'u'},
    {"touch", no_argument, NULL, OPTION_TOUCH},
    {"no-sparse", no_argument, NULL, OPTION_NO_SPARSE},
    {"no-name", no_argument, NULL, 'n'},
    {"keep", no_argument, NULL, 'k'},
    {"rm", no_argument, NULL, OPTION_RM},
    {"force", no_argument, NULL, 'f'},
    {"quiet", no_argument, NULL, 'q'},
    {"verbose", no_argument, NULL, 'v'},
    {"progress", no_argument, NULL, OPTION_PROGRESS},
    {"no-progress", no_argument, NULL, OPTION_NO_PROGRESS},
    {"json", no_argument, NULL, OPTION_JSON},
    {"plot", required_argument, NULL, OPTION_PLOT},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},

    /* Abbreviations that an earlier release took, and that later options would make ambiguous. */
    {"fi", required_argument, NULL, OPTION_FILES_FROM},
    {"fil", required_argument, NULL, OPTION_FILES_FROM},
    {"p", no_argument, NULL, OPTION_PROGRESS},
    {"u", optional_argument, NULL, 'u'},
    {0},
};

const char *option_name(int key)
{
    const struct option *option = option_table;
    while (option->name && option->val != key)
        option++;
    return option->name;
}

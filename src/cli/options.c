#include "cli/options.h"

#include <getopt.h>
#include <stdlib.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "cli/suggest.h"
#include "codec/encoder.h"
#include "format/dstorage.h"
#include "os/cpu.h"
#include "os/file.h"
#include "pipeline/ring.h"

enum {
    OPERAND = 1,
    OPTION_LIST_DEVICES = 256,
    OPTION_CONVERT,
    OPTION_LEVEL,
    OPTION_FAST,
    OPTION_BEST,
    OPTION_CHUNK_SIZE,
    OPTION_RANGE,
    OPTION_SKIP,
    OPTION_BACKEND,
    OPTION_DEVICE,
    OPTION_INDIRECT,
    OPTION_BATCH,
    OPTION_NO_CHECK,
    OPTION_SIMD,
    OPTION_FILES_FROM,
    OPTION_NULL,
    OPTION_RM,
    OPTION_PROGRESS,
    OPTION_NO_PROGRESS,
    OPTION_JSON,
};

/* "-" returns operands in order, so that `optind` tells when a cluster such as -12 ends. */
static const char short_options[] = "-:0123456789zdtlbF:T:co:O:S:rukfqvhV";

static const struct option long_options[] = {
    {"compress", no_argument, NULL, 'z'},
    {"decompress", no_argument, NULL, 'd'},
    {"test", no_argument, NULL, 't'},
    {"list", no_argument, NULL, 'l'},
    {"benchmark", no_argument, NULL, 'b'},
    {"list-devices", no_argument, NULL, OPTION_LIST_DEVICES},
    {"convert", no_argument, NULL, OPTION_CONVERT},
    {"level", required_argument, NULL, OPTION_LEVEL},
    {"fast", no_argument, NULL, OPTION_FAST},
    {"best", no_argument, NULL, OPTION_BEST},
    {"format", required_argument, NULL, 'F'},
    {"chunk-size", required_argument, NULL, OPTION_CHUNK_SIZE},
    {"range", required_argument, NULL, OPTION_RANGE},
    {"skip", required_argument, NULL, OPTION_SKIP},
    {"backend", required_argument, NULL, OPTION_BACKEND},
    {"device", required_argument, NULL, OPTION_DEVICE},
    {"indirect", no_argument, NULL, OPTION_INDIRECT},
    {"batch", required_argument, NULL, OPTION_BATCH},
    {"no-check", no_argument, NULL, OPTION_NO_CHECK},
    {"simd", required_argument, NULL, OPTION_SIMD},
    {"threads", required_argument, NULL, 'T'},
    {"stdout", no_argument, NULL, 'c'},
    {"output", required_argument, NULL, 'o'},
    {"output-dir", required_argument, NULL, 'O'},
    {"suffix", required_argument, NULL, 'S'},
    {"recursive", no_argument, NULL, 'r'},
    {"files-from", required_argument, NULL, OPTION_FILES_FROM},
    {"null", no_argument, NULL, OPTION_NULL},
    {"update", no_argument, NULL, 'u'},
    {"keep", no_argument, NULL, 'k'},
    {"rm", no_argument, NULL, OPTION_RM},
    {"force", no_argument, NULL, 'f'},
    {"quiet", no_argument, NULL, 'q'},
    {"verbose", no_argument, NULL, 'v'},
    {"progress", no_argument, NULL, OPTION_PROGRESS},
    {"no-progress", no_argument, NULL, OPTION_NO_PROGRESS},
    {"json", no_argument, NULL, OPTION_JSON},
    {"help", no_argument, NULL, 'h'},
    {"version", no_argument, NULL, 'V'},
    {0},
};

/* What is needed only until the options are settled. */
struct parser {
    struct options *options;
    bool has_action, has_format, has_backend;
    bool is_mid_level; /* the last option was a digit, and its argument goes on */
};

static const char *long_name(int key)
{
    const struct option *option = long_options;
    while (option->name && option->val != key)
        option++;
    return option->name;
}

static void set_level(struct options *options, unsigned level)
{
    options->levels = (struct number_list){1, {level}};
}

static bool take_digit(struct parser *parser, int digit, struct error *error)
{
    unsigned before = parser->is_mid_level ? parser->options->levels.values[0] : 0;
    unsigned level = 10 * before + (unsigned)(digit - '0');
    set_level(parser->options, level);
    return level <= ENCODER_MAX_LEVEL ||
           error_set(error, "invalid level -%u: choose from -0 to -%d", level, ENCODER_MAX_LEVEL);
}

static void set_action(struct parser *parser, enum action action)
{
    /* The other actions decode too, so -td must not turn a test into writing files. */
    if (action != ACTION_DECOMPRESS || parser->options->action == ACTION_COMPRESS)
        parser->options->action = action;
    parser->has_action = true;
}

static bool take_action(struct parser *parser, int key)
{
    static const int keys[] = {
        [ACTION_COMPRESS] = 'z',
        [ACTION_DECOMPRESS] = 'd',
        [ACTION_TEST] = 't',
        [ACTION_CONVERT] = OPTION_CONVERT,
        [ACTION_LIST] = 'l',
        [ACTION_BENCHMARK] = 'b',
        [ACTION_LIST_DEVICES] = OPTION_LIST_DEVICES,
        [ACTION_HELP] = 'h',
        [ACTION_VERSION] = 'V',
    };
    for (size_t action = 0; action < ARRAY_LENGTH(keys); action++) {
        if (keys[action] == key) {
            set_action(parser, (enum action)action);
            return true;
        }
    }
    return false;
}

static void take_flag(struct options *options, int key)
{
    switch (key) {
    case OPTION_FAST:
    case OPTION_BEST:
        set_level(options, key == OPTION_FAST ? 1 : ENCODER_MAX_LEVEL);
        break;
    case 'k':
    case OPTION_RM:
        options->remove = key == OPTION_RM;
        break;
    case 'q':
    case 'v':
        options->verbosity += key == 'v' ? 1 : -1;
        break;
    case OPTION_PROGRESS:
    case OPTION_NO_PROGRESS:
        options->progress = key == OPTION_PROGRESS;
        options->no_progress = !options->progress;
        break;
    default:
        options->indirect |= key == OPTION_INDIRECT;
        options->reader.check &= key != OPTION_NO_CHECK;
        options->to_stdout |= key == 'c';
        options->recursive |= key == 'r';
        options->null |= key == OPTION_NULL;
        options->update |= key == 'u';
        options->force |= key == 'f';
        options->json |= key == OPTION_JSON;
    }
}

static bool take_format(struct parser *parser, const char *value, struct error *error)
{
    const char *names[FORMAT_NWRITABLE];
    for (size_t i = 0; i < FORMAT_NWRITABLE; i++)
        names[i] = format_name((enum format)i);
    unsigned index;
    parser->has_format = value_choice(value, names, FORMAT_NWRITABLE, &index, error);
    parser->options->format = (enum format)index;
    return parser->has_format;
}

static bool take_backend(struct parser *parser, const char *value, struct error *error)
{
    const char *names[2 + GPU_NMETHODS] = {"cpu", "gpu"};
    for (size_t i = 0; i < GPU_NMETHODS; i++)
        names[2 + i] = gpu_method_name((enum gpu_method)i);
    unsigned index;
    parser->has_backend = value_choice(value, names, ARRAY_LENGTH(names), &index, error);
    parser->options->use_cpu = index == 0;
    parser->options->use_gpu = index != 0;
    parser->options->method = index < 2 ? GPU_FIRST_THAT_WORKS : (enum gpu_method)(index - 2);
    return parser->has_backend;
}

static bool take_simd(struct options *options, const char *value, struct error *error)
{
    const char *names[SIMD_NEON + 1];
    for (size_t i = 0; i < ARRAY_LENGTH(names); i++)
        names[i] = backend_simd_name((enum simd)i);
    unsigned index;
    if (!value_choice(value, names, ARRAY_LENGTH(names), &index, error))
        return false;
    options->reader.simd = (enum simd)index;
    return index == SIMD_AUTO || simd_is_available(options->reader.simd) ||
           error_set(error, "this CPU does not have it; its best is %s", names[simd_best()]);
}

static bool take_chunk_size(struct options *options, const char *value, struct error *error)
{
    return value_size(value, &options->chunk_nbytes, error) &&
           ((options->chunk_nbytes && options->chunk_nbytes <= DSTORAGE_MAX_PLAIN_NBYTES) ||
            error_set(error, "a stream holds from 1 byte to 65535 tiles of 64K"));
}

static bool take_name(const char **name, const char *value, struct error *error)
{
    *name = value;
    return *value || error_set(error, "it cannot be empty");
}

static bool take_value(struct parser *parser, int key, const char *value, struct error *error)
{
    struct options *options = parser->options;
    switch (key) {
    case OPTION_LEVEL:
        return value_list(value, 0, ENCODER_MAX_LEVEL, &options->levels, error);
    case 'F':
        return take_format(parser, value, error);
    case OPTION_CHUNK_SIZE:
        return take_chunk_size(options, value, error);
    case OPTION_RANGE:
        options->has_range = true;
        return value_range(value, &options->reader.range, error);
    case OPTION_SKIP:
        options->reader.is_embedded = true;
        return value_size(value, &options->reader.skip_nbytes, error);
    case OPTION_BACKEND:
        return take_backend(parser, value, error);
    case OPTION_DEVICE:
        return take_name(&options->device, value, error);
    case OPTION_BATCH:
        return value_list(value, 1, BATCH_MAX_NTILES, &options->batches, error);
    case OPTION_SIMD:
        return take_simd(options, value, error);
    case 'T':
        return value_number(value, 0, RING_MAX_NWORKERS, &options->nthreads, error);
    case 'o':
        return take_name(&options->output, value, error);
    case 'O':
        return take_name(&options->output_dir, value, error);
    case 'S':
        return take_name(&options->suffix, value, error) &&
               (!strpbrk(value, OS_SEPARATORS) || error_set(error, "it cannot hold a slash"));
    default:
        options->operands[options->noperands].is_list = true;
        return take_name(&options->operands[options->noperands++].name, value, error);
    }
}

static bool refuse_option(int key, const char *argument, struct error *error)
{
    const char *name = long_name(optopt);
    if (name)
        return error_set(error, "--%s %s value", name, key == ':' ? "needs a" : "takes no");
    if (optopt)
        suggest_short_option((char)optopt, long_options, error);
    else
        suggest_long_option(argument, long_options, error);
    return false;
}

static bool take_option(struct parser *parser, int key, char **argv, struct error *error)
{
    struct options *options = parser->options;
    if (key == '?' || key == ':')
        return refuse_option(key, argv[optind - 1], error);
    if (key >= '0' && key <= '9')
        return take_digit(parser, key, error);

    if (key == OPERAND) {
        options->operands[options->noperands++].name = optarg;
    } else if (optarg && !take_value(parser, key, optarg, error)) {
        error_prefix(error, "invalid --%s '%.200s'", long_name(key), optarg);
        return false;
    } else if (!optarg && !take_action(parser, key)) {
        take_flag(options, key);
    }
    return true;
}

static void fill_in_implied(const struct parser *parser)
{
    struct options *options = parser->options;
    if (!options->noperands)
        options->operands[options->noperands++].name = "-";
    if (!parser->has_action && (options->has_range || options->reader.is_embedded))
        options->action = ACTION_DECOMPRESS;
    if (!parser->has_format && options->chunk_nbytes)
        options->format = FORMAT_DSTORAGE;
    if (!parser->has_backend) {
        bool is_benchmark = options->action == ACTION_BENCHMARK;
        options->use_gpu = is_benchmark || options->device || options->indirect;
        options->use_cpu = is_benchmark || !options->use_gpu;
    }
    if (options->output && strcmp(options->output, "-") == 0) {
        options->output = NULL;
        options->to_stdout = true;
    }
}

static const char *find_conflict(const struct options *options)
{
    enum action action = options->action;
    if (options->to_stdout + !!options->output + !!options->output_dir > 1)
        return "choose one of -c, -o and -O";
    if ((options->output || options->output_dir) && !options_write_files(options))
        return "-o and -O go only with -z, -d or --convert";
    if ((options->levels.count > 1 || options->batches.count > 1) && action != ACTION_BENCHMARK)
        return "--level and --batch take lists only with -b";
    if (!options->use_gpu && (options->device || options->indirect))
        return "--device and --indirect need a GPU backend, not cpu";
    if (options->use_gpu && action == ACTION_COMPRESS)
        return "a GPU only decompresses; use --backend, --device and --indirect with -d, -t or -b";
    if (options->has_range && action != ACTION_DECOMPRESS && action != ACTION_TEST)
        return "--range goes only with -d or -t";
    if (options->reader.is_embedded && action == ACTION_COMPRESS)
        return "--skip reads a stream inside a file, so it does not go with -z";
    if (options->chunk_nbytes && options->format != FORMAT_DSTORAGE)
        return "--chunk-size goes only with --format=dstorage";
    if (options->chunk_nbytes % TILE_NBYTES && action == ACTION_CONVERT)
        return "--convert keeps tiles whole, so --chunk-size must be a multiple of 64K";
    return NULL;
}

bool options_parse(struct options *options, int argc, char **argv, struct error *error)
{
    *options = (struct options){
        .operands = calloc((size_t)argc + 1, sizeof *options->operands),
        .levels = {1, {ENCODER_DEFAULT_LEVEL}},
        .reader = {.check = true, .range = RANGE_ALL},
        .method = GPU_FIRST_THAT_WORKS,
    };
    if (!options->operands)
        return error_no_memory(error);

    struct parser parser = {.options = options};
    for (;;) {
        int argument = optind, key = getopt_long(argc, argv, short_options, long_options, NULL);
        if (key == -1)
            break;
        if (!take_option(&parser, key, argv, error))
            return false;
        if (options->action == ACTION_HELP || options->action == ACTION_VERSION)
            return true;
        parser.is_mid_level = key >= '0' && key <= '9' && optind == argument;
    }
    while (optind < argc)
        options->operands[options->noperands++].name = argv[optind++];

    fill_in_implied(&parser);
    const char *conflict = find_conflict(options);
    return !conflict || error_set(error, "%s", conflict);
}

void options_release(struct options *options)
{
    free(options->operands);
}

unsigned options_nthreads(const struct options *options)
{
    return options->nthreads ? options->nthreads : min_u64(os_usable_ncpus(), RING_MAX_NWORKERS);
}

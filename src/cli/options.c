#include "cli/options.h"

#include <ctype.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "backend/backend.h"
#include "base/bytes.h"
#include "cli/files/path.h"
#include "cli/option_table.h"
#include "codec/encoder.h"
#include "container/reader.h"
#include "os/cpu.h"
#include "os/file.h"
#include "stream/ring.h"

/* What is needed only until the options are settled. */
struct option_parser {
    struct options *options;
    struct option_marks marks;
    bool has_threads;
    bool is_mid_level; /* the last option was a digit, and its argument goes on */
    size_t nearlier;   /* operands before the last -C */
};

#define CAUSE_NOT_A_SIZE "give bytes, such as 4096, 0x1000, 4K, 16M or 2G"

/* Unlike strtoull alone, takes no sign and no spaces. */
static bool take_digits(const char **text, int base, uint64_t *number)
{
    if (!isdigit((uint8_t) * *text))
        return false;
    char *end;
    errno = 0;
    *number = strtoull(*text, &end, base);
    *text = end;
    return errno == 0;
}

static bool take_number(const char **text, unsigned least, unsigned most, unsigned *number)
{
    uint64_t wide;
    if (!take_digits(text, 10, &wide) || wide < least || wide > most)
        return false;
    *number = (unsigned)wide;
    return true;
}

static bool refuse_number(unsigned least, unsigned most, struct error *error)
{
    return error_set(error, "choose from %u to %u", least, most);
}

static bool value_number(const char *text, unsigned least, unsigned most, unsigned *number,
                         struct error *error)
{
    return (take_number(&text, least, most, number) && !*text) || refuse_number(least, most, error);
}

/* Numbers with commas between them. */
static bool value_list(const char *text, unsigned least, unsigned most, struct number_list *list,
                       struct error *error)
{
    for (list->count = 0; list->count < MAX_LIST_NVALUES; text++) {
        if (!take_number(&text, least, most, &list->values[list->count++]) ||
            (*text && *text != ','))
            return refuse_number(least, most, error);
        if (!*text)
            return true;
    }
    return error_set(error, "a list has at most %d values", MAX_LIST_NVALUES);
}

static bool take_size(const char **text, uint64_t *nbytes)
{
    static const char units[] = "KMGT";
    bool is_hex = (*text)[0] == '0' && toupper((uint8_t)(*text)[1]) == 'X';
    if (!take_digits(text, is_hex ? 16 : 10, nbytes))
        return false;
    const char *unit = **text ? strchr(units, toupper((uint8_t) * *text)) : NULL;
    unsigned shift = unit ? 10 * (unsigned)(unit - units + 1) : 0;
    if (unit) {
        ++*text;
        *text += toupper((uint8_t) * *text) == 'I';
    }
    *text += toupper((uint8_t) * *text) == 'B';
    if (*nbytes > (uint64_t)INT64_MAX >> shift)
        return false;
    *nbytes <<= shift;
    return true;
}

/* Decimal or 0x hexadecimal, then perhaps K, M, G or T for a power of 1024, and perhaps B or iB. */
static bool value_size(const char *text, uint64_t *nbytes, struct error *error)
{
    return (take_size(&text, nbytes) && !*text) || error_set(error, CAUSE_NOT_A_SIZE);
}

/* OFFSET[:[LENGTH]] */
static bool value_range(const char *text, struct range *range, struct error *error)
{
    *range = RANGE_ALL;
    bool ok = take_size(&text, &range->start);
    if (ok && *text == ':' && *++text) {
        ok = take_size(&text, &range->end);
        range->end += range->start;
    }
    return (ok && !*text) || error_set(error, "write OFFSET or OFFSET:LENGTH; " CAUSE_NOT_A_SIZE);
}

static bool value_choice(const char *text, const char *const *choices, size_t nchoices,
                         unsigned *index, struct error *error)
{
    for (*index = 0; *index < nchoices; ++*index)
        if (strcmp(text, choices[*index]) == 0)
            return true;
    error_format(error, "choose from %s", choices[0]);
    for (size_t i = 1; i < nchoices; i++) {
        size_t length = strlen(error->text);
        snprintf(error->text + length, sizeof error->text - length, ", %s", choices[i]);
    }
    return false;
}

static void set_level(struct options *options, unsigned level)
{
    options->levels = (struct number_list){1, {level}};
}

static bool take_digit(struct option_parser *parser, int digit, struct error *error)
{
    unsigned before = parser->is_mid_level ? parser->options->levels.values[0] : 0;
    unsigned level = 10 * before + (unsigned)(digit - '0');
    set_level(parser->options, level);
    return level <= ENCODER_MAX_LEVEL ||
           error_set(error, "invalid level -%u: choose from -0 to -%d", level, ENCODER_MAX_LEVEL);
}

static void set_action(struct option_parser *parser, enum action action)
{
    /* The other actions decode too, so -td must not turn a test into writing files. */
    if (action != ACTION_DECOMPRESS || parser->options->action == ACTION_COMPRESS)
        parser->options->action = action;
    parser->marks.has_action = true;
}

static bool take_action(struct option_parser *parser, int key)
{
    static const int keys[] = {
        [ACTION_COMPRESS] = 'z',
        [ACTION_DECOMPRESS] = 'd',
        [ACTION_TEST] = 't',
        [ACTION_CONVERT] = OPTION_CONVERT,
        [ACTION_LIST] = 'l',
        [ACTION_BENCHMARK] = 'b',
        [ACTION_LIST_DEVICES] = OPTION_LIST_DEVICES,
        [ACTION_SELF_TEST] = OPTION_SELF_TEST,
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
        options->files.remove = key == OPTION_RM;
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
    case 'u':
        options->files.update = UPDATE_CHANGED_UNLESS_NEWER;
        break;
    default:
        options->indirect |= key == OPTION_INDIRECT;
        options->reader.check &= key != OPTION_NO_CHECK;
        options->files.to_stdout |= key == 'c';
        options->files.recursive |= key == 'r';
        options->files.null |= key == OPTION_NULL;
        options->filter |= key == OPTION_FILTER;
        options->pack |= key == OPTION_PACK;
        options->scan |= key == OPTION_SCAN;
        options->salvage |= key == OPTION_SALVAGE;
        options->passes_through |= key == OPTION_PASS_THROUGH;
        options->files.touch |= key == OPTION_TOUCH;
        options->files.no_sparse |= key == OPTION_NO_SPARSE;
        options->files.force |= key == 'f';
        options->json |= key == OPTION_JSON;
    }
}

static bool take_format(struct option_parser *parser, const char *value, struct error *error)
{
    const char *names[FORMAT_NWRITABLE];
    for (size_t i = 0; i < FORMAT_NWRITABLE; i++)
        names[i] = format_name((enum format)i);
    if (strcmp(value, "gdeflate") == 0)
        value = names[FORMAT_DSTORAGE];
    unsigned index;
    parser->marks.has_format = value_choice(value, names, FORMAT_NWRITABLE, &index, error);
    parser->options->format = (enum format)index;
    return parser->marks.has_format;
}

static bool take_backend(struct option_parser *parser, const char *value, struct error *error)
{
    const char *names[BACKEND_NTYPES];
    for (size_t i = 0; i < BACKEND_NTYPES; i++)
        names[i] = backend_types[i].name;
    unsigned index = 0;
    parser->marks.has_backend = value_choice(value, names, BACKEND_NTYPES, &index, error);
    const struct backend_type *type = &backend_types[parser->marks.has_backend ? index : 0];
    parser->options->use_cpu = !type->uses_gpu;
    parser->options->use_gpu = type->uses_gpu;
    parser->options->method = type->method;
    return parser->marks.has_backend;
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
           ((options->chunk_nbytes &&
             options->chunk_nbytes <= format_info(FORMAT_DSTORAGE)->max_chunk_nbytes) ||
            error_set(error, "a stream holds from 1 byte to 65535 tiles of 64K"));
}

static bool take_name(const char **name, const char *value, struct error *error)
{
    *name = value;
    return *value || error_set(error, "it cannot be empty");
}

static bool take_width(struct options *options, const char *value, struct error *error)
{
    static const char *const widths[] = {"4", "8", "16", "32", "64"};
    unsigned index;
    bool ok = value_choice(value, widths, ARRAY_LENGTH(widths), &index, error);
    options->width = 4U << index;
    return ok;
}

static bool take_update(struct options *options, const char *value, struct error *error)
{
    static const char *const rules[] = {"older", "changed"};
    unsigned index;
    bool ok = value_choice(value, rules, ARRAY_LENGTH(rules), &index, error);
    options->files.update = index ? UPDATE_CHANGED : UPDATE_OLDER;
    return ok;
}

static const char *current_base(const struct options *options)
{
    return options->nbases ? options->bases[options->nbases - 1] : "";
}

static void add_operand(struct options *options, const char *name, bool is_list)
{
    struct file_options *files = &options->files;
    files->operands[files->noperands++] = (struct operand){name, is_list, current_base(options)};
}

/* As in tar, each is found from the one before it. */
static bool take_directory(struct option_parser *parser, const char *value, struct error *error)
{
    struct options *options = parser->options;
    char *folder =
        path_is_absolute(value) ? path_copy(value) : path_join(current_base(options), value);
    char *base = folder ? path_join(folder, "") : NULL;
    free(folder);
    if (!base)
        return error_no_memory(error);
    options->bases[options->nbases++] = base;
    parser->nearlier = options->files.noperands;
    return true;
}

static bool take_value(struct option_parser *parser, int key, const char *value,
                       struct error *error)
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
        parser->has_threads = true;
        return value_number(value, 0, RING_MAX_NWORKERS, &options->nthreads, error);
    case 'o':
        return take_name(&options->files.output, value, error);
    case 'O':
        return take_name(&options->files.output_dir, value, error);
    case 'S':
        return take_name(&options->files.suffix, value, error) &&
               (!strpbrk(value, OS_SEPARATORS) || error_set(error, "it cannot hold a slash"));
    case OPTION_WIDTH:
        return take_width(options, value, error);
    case OPTION_PLOT:
        return take_name(&options->plot, value, error);
    case 'u':
        return take_update(options, value, error);
    case 'C':
        return take_name(&value, value, error) && take_directory(parser, value, error);
    case OPTION_ENTRY:
        return take_name(&options->files.entries[options->files.nentries++], value, error);
    case OPTION_EXCLUDE:
        return take_name(&options->files.excludes[options->files.nexcludes++], value, error);
    default:
        add_operand(options, value, true);
        return take_name(&value, value, error);
    }
}

static bool refuse_option(int key, const char *argument, struct error *error)
{
    const char *name = option_name(optopt);
    if (name)
        return error_set(error, "--%s %s value", name, key == ':' ? "needs a" : "takes no");
    if (optopt)
        return error_set(error, "unknown option '-%c'; " SUGGEST_HELP, optopt);
    option_suggest(argument, error);
    return false;
}

static bool take_option(struct option_parser *parser, int key, char **argv, struct error *error)
{
    struct options *options = parser->options;
    if (key == '?' || key == ':')
        return refuse_option(key, argv[optind - 1], error);
    if (key >= '0' && key <= '9')
        return take_digit(parser, key, error);

    if (key == OPERAND) {
        add_operand(options, optarg, false);
    } else if (optarg && !take_value(parser, key, optarg, error)) {
        error_prefix(error, "invalid --%s '%.200s'", option_name(key), optarg);
        return false;
    } else if (!optarg && !take_action(parser, key)) {
        take_flag(options, key);
    }
    return true;
}

/* Alone and last, -C can only be meant for the names before it. */
static bool settle_directory(const struct option_parser *parser, struct error *error)
{
    struct options *options = parser->options;
    if (!options->nbases || options->files.noperands > parser->nearlier)
        return true;
    for (size_t i = 0; i < options->files.noperands; i++)
        options->files.operands[i].base = options->bases[0];
    return options->nbases == 1 ||
           error_set(error, "-C applies to the names after it, and the last one has none");
}

/* An empty variable counts as none. */
static bool take_variable(const char *name, unsigned most, unsigned *number, struct error *error)
{
    const char *value = getenv(name);
    if (!value || !*value || value_number(value, 0, most, number, error))
        return true;
    error_prefix(error, "invalid %s '%.200s'", name, value);
    return false;
}

/* A variable is read only where it counts, so that a bad level cannot stop decompression. */
static bool take_environment(const struct option_parser *parser, struct error *error)
{
    struct options *options = parser->options;
    bool wants_level = !options->levels.count &&
                       (options->action == ACTION_COMPRESS || options->action == ACTION_BENCHMARK);
    if (!options->levels.count)
        set_level(options, ENCODER_DEFAULT_LEVEL);
    return (!wants_level ||
            take_variable("GDTOOL_LEVEL", ENCODER_MAX_LEVEL, options->levels.values, error)) &&
           (parser->has_threads ||
            take_variable("GDTOOL_THREADS", RING_MAX_NWORKERS, &options->nthreads, error));
}

bool options_parse(struct options *options, int argc, char **argv, struct error *error)
{
    *options = (struct options){
        .files.operands = calloc((size_t)argc + 1, sizeof *options->files.operands),
        .files.excludes = calloc((size_t)argc + 1, sizeof *options->files.excludes),
        .files.entries = calloc((size_t)argc + 1, sizeof *options->files.entries),
        .bases = calloc((size_t)argc + 1, sizeof *options->bases),
        .reader = {.check = true, .range = RANGE_ALL},
        .method = GPU_FIRST_THAT_WORKS,
    };
    if (!options->files.operands || !options->files.excludes || !options->files.entries ||
        !options->bases)
        return error_no_memory(error);

    struct option_parser parser = {.options = options};
    parser.marks.is_cat = argc && strstr(last_component(argv[0]), "gdtcat");
    for (;;) {
        int argument = optind, key = getopt_long(argc, argv, option_letters, option_table, NULL);
        if (key == -1)
            break;
        if (!take_option(&parser, key, argv, error))
            return false;
        if (options->action == ACTION_HELP || options->action == ACTION_VERSION)
            return true;
        parser.is_mid_level = key >= '0' && key <= '9' && optind == argument;
    }
    while (optind < argc)
        add_operand(options, argv[optind++], false);

    if (!options->files.noperands)
        add_operand(options, "-", false);
    return settle_directory(&parser, error) && option_rules_apply(options, parser.marks, error) &&
           take_environment(&parser, error);
}

void options_release(struct options *options)
{
    free(options->files.operands);
    free(options->files.excludes);
    free(options->files.entries);
    for (size_t i = 0; i < options->nbases; i++)
        free(options->bases[i]);
    free(options->bases);
}

unsigned options_nthreads(const struct options *options)
{
    return options->nthreads ? options->nthreads : min_u64(os_usable_ncpus(), RING_MAX_NWORKERS);
}

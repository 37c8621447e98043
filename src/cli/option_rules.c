/* What options imply, and which of them do not go together. */
#include <strings.h>

#include "base/bytes.h"
#include "cli/files/file_options.h"
#include "cli/files/path.h"
#include "cli/options.h"

static bool wants_part(const struct options *options)
{
    return options->has_range || options->reader.is_embedded || options->salvage;
}

static enum file_purpose purpose_of(const struct options *options)
{
    if (options->scan)
        return PURPOSE_READ_ANY;
    switch (options->action) {
    case ACTION_COMPRESS:
        return options->pack ? PURPOSE_PACK : PURPOSE_COMPRESS;
    case ACTION_DECOMPRESS:
        return PURPOSE_DECOMPRESS;
    case ACTION_CONVERT:
        return PURPOSE_CONVERT;
    case ACTION_BENCHMARK:
        return PURPOSE_READ_ANY;
    default:
        return PURPOSE_READ;
    }
}

/* -dc --pass-through, as far as the options that are given leave room for each. */
static void imply_cat(struct options *options, struct option_marks *marks)
{
    struct file_options *files = &options->files;
    if (!marks->has_action)
        options->action = ACTION_DECOMPRESS;
    marks->has_action = true;
    files->to_stdout |= !files->output && !files->output_dir;
    options->passes_through |= options->action == ACTION_DECOMPRESS && files->to_stdout &&
                               !options->scan && !wants_part(options) && !files->nentries;
}

static void fill_in_implied(struct options *options, struct option_marks marks)
{
    struct file_options *files = &options->files;
    if (!marks.has_action && options->scan)
        options->action = ACTION_LIST;
    else if (!marks.has_action &&
             (wants_part(options) || options->passes_through || files->nentries))
        options->action = ACTION_DECOMPRESS;
    if (!marks.has_backend) {
        bool compares = options->action == ACTION_BENCHMARK || options->action == ACTION_SELF_TEST;
        options->use_gpu = compares || options->device || options->indirect || options->width;
        options->use_cpu = compares || !options->use_gpu;
    }
    if (files->output && strcmp(files->output, "-") == 0) {
        files->output = NULL;
        files->to_stdout = true;
    }
    files->purpose = purpose_of(options);
    files->recursive |= options->pack;
    files->takes_packs = (files->purpose == PURPOSE_DECOMPRESS || files->purpose == PURPOSE_READ) &&
                         !options->reader.is_embedded && !options->passes_through;
    if (files->update == UPDATE_CHANGED_UNLESS_NEWER && files->purpose != PURPOSE_DECOMPRESS)
        files->update = UPDATE_CHANGED;
}

static bool decodes(const struct options *options)
{
    return options->action == ACTION_DECOMPRESS || options->action == ACTION_TEST;
}

static const char *find_scan_conflict(const struct options *options, struct option_marks marks)
{
    if (!decodes(options) && options->action != ACTION_LIST)
        return "--scan goes only with -l, -t or -d";
    if (options->files.output || options->files.update)
        return "--scan names its own outputs, so it does not go with -o or -u; use -O or -c";
    if (wants_part(options) || options->passes_through || marks.has_format)
        return "--scan does not go with --range, --skip, --salvage, --pass-through or -F";
    return NULL;
}

static const char *find_pack_conflict(const struct options *options)
{
    const struct file_options *files = &options->files;
    if (files->nentries && (options->pack || !files->takes_packs))
        return "--entry goes only with -d, -t or -l, and not with --scan, --skip or --pass-through";
    if (!options->pack)
        return NULL;
    if (options->action != ACTION_COMPRESS)
        return "--pack writes a pack; -d, -t and -l read one without it";
    if (!files->output && !files->to_stdout)
        return "--pack needs a name for the pack, such as -o game.gdp, or -c";
    if (files->output && suffix_known_length(files, files->output))
        return "a pack cannot have the suffix of a single stream; name it with .gdp";
    if (options->format != FORMAT_GDT || files->remove || files->update == UPDATE_OLDER)
        return "--pack does not go with -F, --chunk-size, --rm or --update=older";
    for (size_t i = 0; i < files->noperands; i++)
        if (!files->operands[i].is_list && strcmp(files->operands[i].name, "-") == 0)
            return "--pack needs the names of files or folders, such as '.'";
    return NULL;
}

static const char *find_file_conflict(const struct options *options)
{
    const struct file_options *files = &options->files;
    if (files->to_stdout + !!files->output + !!files->output_dir > 1)
        return "choose one of -c, -o and -O";
    if ((files->output || files->output_dir) && !file_options_write(files) &&
        options->action != ACTION_DECOMPRESS)
        return "-o and -O go only with -z, -d or --convert";
    if (options->salvage && files->update)
        return "--salvage replaces a file only with -f, so it does not go with -u";
    if (options->plot && options->action != ACTION_BENCHMARK)
        return "--plot goes only with -b";
    return NULL;
}

static const char *find_backend_conflict(const struct options *options)
{
    if ((options->levels.count > 1 || options->batches.count > 1) &&
        options->action != ACTION_BENCHMARK)
        return "--level and --batch take lists only with -b";
    if (!options->use_gpu && (options->device || options->indirect))
        return "--device and --indirect need a GPU backend, not cpu";
    if (!options->use_gpu && options->action == ACTION_SELF_TEST)
        return "--self-test needs a GPU backend, not cpu";
    if (options->width &&
        (!options->use_gpu || options->method == GPU_EXT || options->method == GPU_NV))
        return "--width is that of our shader, so it needs --backend=compute or gpu";
    if (options->use_gpu && options->action == ACTION_COMPRESS)
        return "a GPU only decompresses; use --backend, --device and --indirect with -d, -t or -b";
    return NULL;
}

static bool only_reads_stdin(const struct file_options *files)
{
    return files->noperands == 1 && !files->operands[0].is_list &&
           strcmp(files->operands[0].name, "-") == 0 && !files->output;
}

static const char *find_format_conflict(const struct options *options)
{
    enum action action = options->action;
    if (options->has_range && !decodes(options))
        return "--range goes only with -d or -t";
    if (options->salvage && !decodes(options))
        return "--salvage goes only with -d or -t";
    if (options->reader.is_embedded && action == ACTION_COMPRESS)
        return "--skip reads a stream inside a file, so it does not go with -z";
    const struct file_options *files = &options->files;
    if ((options->has_range || options->reader.is_embedded) && file_options_write(files) &&
        !files->to_stdout && !files->output && !only_reads_stdin(files))
        return "--range and --skip give only a part, so name the output with -o or -c";
    if (options->passes_through &&
        (action != ACTION_DECOMPRESS ||
         !(options->files.to_stdout || only_reads_stdin(&options->files))))
        return "--pass-through goes only with -dc";
    if (options->passes_through && wants_part(options))
        return "--pass-through does not go with --range, --skip or --salvage";
    if (options->chunk_nbytes && !format_info(options->format)->max_chunk_nbytes)
        return "--chunk-size goes only with --format=dstorage";
    if (options->chunk_nbytes % TILE_NBYTES && action == ACTION_CONVERT)
        return "--convert keeps tiles whole, so --chunk-size must be a multiple of 64K";
    if (options->filter && action == ACTION_COMPRESS &&
        !format_info(options->format)->holds_filters)
        return "only the gdt format has a place for filters, so --filter needs it";
    if (options->filter && action == ACTION_CONVERT)
        return "--convert keeps the tiles and their filters; to choose filters, compress again";
    return NULL;
}

/* With no format given, a known suffix in -o or -S chooses it. */
static bool choose_format(struct options *options, struct option_marks marks, struct error *error)
{
    struct file_options *files = &options->files;
    const char *name = files->output ? files->output : files->suffix;
    if (!marks.has_format && options->chunk_nbytes)
        options->format = FORMAT_DSTORAGE;
    bool is_by_name =
        name && !marks.has_format && !options->pack && file_options_write_tiles(files);
    for (enum format format = 0; is_by_name && format < FORMAT_MIXED; format++) {
        const char *suffix = format_info(format)->suffix;
        if (!suffix_matches(name, suffix) && strcasecmp(last_component(name), suffix) != 0)
            continue;
        if (format >= FORMAT_NWRITABLE)
            return error_set(error,
                             "the name ends in %s, a format that is only read; use another, or "
                             "name the format with -F",
                             suffix);
        options->format = format;
    }
    files->format = options->format;
    return true;
}

bool option_rules_apply(struct options *options, struct option_marks marks, struct error *error)
{
    if (marks.is_cat)
        imply_cat(options, &marks);
    fill_in_implied(options, marks);
    if (!choose_format(options, marks, error))
        return false;
    const char *conflicts[] = {
        options->scan ? find_scan_conflict(options, marks) : NULL,
        find_pack_conflict(options),
        find_file_conflict(options),
        find_backend_conflict(options),
        find_format_conflict(options),
    };
    for (size_t i = 0; i < ARRAY_LENGTH(conflicts); i++)
        if (conflicts[i])
            return error_set(error, "%s", conflicts[i]);
    return true;
}

#include "cli/files/file_options.h"

#include <string.h>
#include <strings.h>

#include "cli/files/path.h"

#define OTHER_SUFFIX ".compressed"

const char *suffix_of_output(const struct file_options *options)
{
    return options->suffix ? options->suffix : format_info(options->format)->suffix;
}

bool suffix_matches(const char *path, const char *suffix)
{
    const char *name = last_component(path);
    size_t length = strlen(name), suffix_length = strlen(suffix);
    return length > suffix_length && strcasecmp(name + length - suffix_length, suffix) == 0;
}

size_t suffix_known_length(const struct file_options *options, const char *path)
{
    if (options->suffix && suffix_matches(path, options->suffix))
        return strlen(options->suffix);
    for (enum format format = 0; format < FORMAT_MIXED; format++)
        if (suffix_matches(path, format_info(format)->suffix))
            return strlen(format_info(format)->suffix);
    return suffix_matches(path, OTHER_SUFFIX) ? strlen(OTHER_SUFFIX) : 0;
}

bool suffix_means_raw(const struct file_options *options, const char *path)
{
    /* With --convert, --format is about the output. */
    return (format_info(options->format)->is_bare && options->purpose != PURPOSE_CONVERT) ||
           (path && format_info(format_of_path(last_component(path)))->is_bare);
}

char *suffix_swap(const struct file_options *options, const char *path)
{
    size_t ndropped = options->purpose == PURPOSE_COMPRESS ? 0 : suffix_known_length(options, path);
    return path_splice(path, strlen(path) - ndropped,
                       file_options_write_tiles(options) ? suffix_of_output(options) : "");
}

#include "files/suffix.h"

#include <strings.h>

#include "base/bytes.h"
#include "files/path.h"

static const char *const known[] = {
    [FORMAT_GDT] = ".gdt",  [FORMAT_DSTORAGE] = ".gdeflate",
    [FORMAT_RAW] = ".tile", [FORMAT_GDEF] = ".gdef",
    ".compressed",
};

const char *suffix_of_output(const struct options *options)
{
    return options->suffix ? options->suffix : known[options->format];
}

bool suffix_matches(const char *path, const char *suffix)
{
    const char *name = path_last_name(path);
    size_t length = strlen(name), suffix_length = strlen(suffix);
    return length > suffix_length && strcasecmp(name + length - suffix_length, suffix) == 0;
}

size_t suffix_known_length(const struct options *options, const char *path)
{
    if (options->suffix && suffix_matches(path, options->suffix))
        return strlen(options->suffix);
    for (size_t i = 0; i < ARRAY_LENGTH(known); i++)
        if (suffix_matches(path, known[i]))
            return strlen(known[i]);
    return 0;
}

bool suffix_means_raw(const struct options *options, const char *path)
{
    /* With --convert, --format is about the output. */
    return (options->format == FORMAT_RAW && options->action != ACTION_CONVERT) ||
           (path && suffix_matches(path, known[FORMAT_RAW]));
}

char *suffix_swap(const struct options *options, const char *path)
{
    size_t ndropped = options->action == ACTION_COMPRESS ? 0 : suffix_known_length(options, path);
    return path_splice(path, strlen(path) - ndropped,
                       options_write_tiles(options) ? suffix_of_output(options) : "");
}

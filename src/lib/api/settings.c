#include "api/settings.h"

#include <inttypes.h>

#include "api/result.h"
#include "base/bytes.h"
#include "codec/encoder.h"
#include "os/cpu.h"
#include "stream/writer.h"

#define KNOWN_FLAGS (GDTOOL_FILTER | GDTOOL_NO_CHECK | GDTOOL_EMBEDDED | GDTOOL_WHOLE_TILES)

enum {
    /* A field that is added later must mean "as before" when it is 0, and leave no padding. */
    FIRST_OPTIONS_NBYTES = 32,
};

_Static_assert(sizeof(struct gdtool_options) == FIRST_OPTIONS_NBYTES, "the ABI must not change");

static const enum format formats[] = {
    [GDTOOL_FORMAT_GDT] = FORMAT_GDT,
    [GDTOOL_FORMAT_DSTORAGE] = FORMAT_DSTORAGE,
    [GDTOOL_FORMAT_RAW] = FORMAT_RAW,
    [GDTOOL_FORMAT_ZARR] = FORMAT_ZARR,
};

static bool copy_options(struct gdtool_options *to, const struct gdtool_options *from,
                         struct error *error)
{
    *to = (struct gdtool_options)GDTOOL_DEFAULT_OPTIONS;
    if (!from)
        return true;
    if (!sized_copy(to, sizeof *to, from, FIRST_OPTIONS_NBYTES, "GDTOOL_DEFAULT_OPTIONS", error))
        return false;
    if (to->flags & ~KNOWN_FLAGS)
        return error_set_kind(error, ERROR_ARGUMENT, CAUSE_UNKNOWN_OPTION);
    return to->format < ARRAY_LENGTH(formats) ||
           error_set_kind(error, ERROR_ARGUMENT, "unknown format %" PRIu32, to->format);
}

bool settings_for_reading(struct settings *settings, const struct gdtool_options *options,
                          struct error *error)
{
    struct gdtool_options known;
    if (!copy_options(&known, options, error))
        return false;
    bool check = !(known.flags & GDTOOL_NO_CHECK);
    *settings = (struct settings){
        .backend = {.check = check, .level = known.level},
        .reader = {.check = check,
                   .is_embedded = known.flags & GDTOOL_EMBEDDED,
                   .is_cursor = true,
                   .defers_tiles = true,
                   .range = RANGE_ALL},
        .writer = {.format = formats[known.format]},
        .max_plain_nbytes = known.max_plain_nbytes,
        .nthreads = known.nthreads,
    };
    return true;
}

bool settings_for_writing(struct settings *settings, const struct gdtool_options *options,
                          struct error *error)
{
    if (!settings_for_reading(settings, options, error) ||
        !settings_check_level(settings->backend.level, error))
        return false;
    settings->writer.filter = options && options->flags & GDTOOL_FILTER;
    stream_writer_set_backend(&settings->writer, &settings->backend);
    return !settings->writer.filter || format_info(settings->writer.format)->holds_filters ||
           error_set_kind(error, ERROR_ARGUMENT, "only the gdt format has a place for filters");
}

bool settings_check_level(int level, struct error *error)
{
    return (level >= 0 && level <= ENCODER_MAX_LEVEL) ||
           error_set_kind(error, ERROR_ARGUMENT, "the level is %d, and must be 0 to %d", level,
                          ENCODER_MAX_LEVEL);
}

size_t settings_nthreads(struct settings *settings)
{
    if (!settings->nthreads)
        settings->nthreads = os_usable_ncpus();
    return min_u64(settings->nthreads, RING_MAX_NWORKERS);
}

struct pool *settings_new_pool(const struct settings *settings, bool encodes, size_t nthreads,
                               struct error *error)
{
    struct pool_options options = {settings->backend, encodes,
                                   .nthreads = nthreads > 1 ? nthreads : 0,
                                   .writes_nothing = !encodes};
    return pool_new(&options, error);
}

/* The pack of gdtool.h. */
#include <inttypes.h>
#include <stdlib.h>

#include "api/reader.h"
#include "api/settings.h"

struct gdtool_pack {
    struct caller_input input; /* never read itself: each user takes a copy */
    struct pack pack;
};

static enum gdtool_result open_pack(struct gdtool_pack **pack, struct caller_input from,
                                    const struct gdtool_options *options,
                                    struct gdtool_error *error)
{
    struct gdtool_pack *made = calloc(1, sizeof *made);
    *pack = NULL;
    if (!made)
        return result_plain(GDTOOL_NO_MEMORY, error);
    made->input = from;
    struct input input = caller_input_start(&from);
    struct settings settings;
    struct error cause;
    bool ok = settings_for_reading(&settings, options, &cause) &&
              pack_open(&made->pack, &input, settings.reader.check, &cause);
    if (ok)
        *pack = made;
    else
        gdtool_pack_free(made);
    return result_of(ok, &cause, error);
}

enum gdtool_result gdtool_pack_new(struct gdtool_pack **pack, gdtool_read_function *read,
                                   void *context, uint64_t in_nbytes,
                                   const struct gdtool_options *options, struct gdtool_error *error)
{
    struct caller_input input = {.read = read, .context = context, .nbytes = in_nbytes};
    return open_pack(pack, input, options, error);
}

enum gdtool_result gdtool_pack_new_memory(struct gdtool_pack **pack, const void *in,
                                          size_t in_nbytes, const struct gdtool_options *options,
                                          struct gdtool_error *error)
{
    return open_pack(pack, caller_input_in_memory(in, in_nbytes), options, error);
}

void gdtool_pack_free(struct gdtool_pack *pack)
{
    if (pack)
        pack_release(&pack->pack);
    free(pack);
}

size_t gdtool_pack_nentries(const struct gdtool_pack *pack)
{
    return pack->pack.nentries;
}

enum gdtool_result gdtool_pack_entry(const struct gdtool_pack *pack, size_t index,
                                     struct gdtool_entry *entry, struct gdtool_error *error)
{
    *entry = (struct gdtool_entry){0};
    if (index >= pack->pack.nentries)
        return result_plain(GDTOOL_NOT_FOUND, error);
    struct pack_entry found = pack_entry(&pack->pack, index);
    const struct pack_stream *stream = &pack->pack.streams[found.stream];
    *entry = (struct gdtool_entry){found.name, found.nbytes, stream->offset,
                                   stream->footer.stream_nbytes, found.offset};
    return GDTOOL_OK;
}

enum gdtool_result gdtool_pack_find(const struct gdtool_pack *pack, const char *name,
                                    struct gdtool_entry *entry, struct gdtool_error *error)
{
    return gdtool_pack_entry(pack, pack_find(&pack->pack, name), entry, error);
}

static bool open_entry(struct gdtool_reader **reader, const struct gdtool_pack *pack,
                       struct pack_entry entry, const struct gdtool_options *options,
                       struct error *error)
{
    const struct pack_stream *stream = &pack->pack.streams[entry.stream];
    struct caller_input whole = pack->input;
    struct input input = caller_input_start(&whole);
    struct settings settings;
    if (!settings_for_reading(&settings, options, error))
        return false;
    struct range part = {entry.offset, entry.offset + entry.nbytes};
    if (options && options->flags & GDTOOL_WHOLE_TILES)
        part = (struct range){0, stream->footer.plain_nbytes};
    if (entry.nbytes > settings.max_plain_nbytes)
        return error_set_kind(error, ERROR_LIMIT, CAUSE_OVER_LIMIT, settings.max_plain_nbytes);
    return (!settings.reader.check || pack_check_footer(stream, &input, error)) &&
           api_reader_new_entry(reader, &pack->input, stream, part, &settings, error);
}

enum gdtool_result gdtool_reader_new_entry(struct gdtool_reader **reader,
                                           const struct gdtool_pack *pack, const char *name,
                                           const struct gdtool_options *options,
                                           struct gdtool_error *error)
{
    size_t index = pack_find(&pack->pack, name);
    struct error cause;
    *reader = NULL;
    if (index == pack->pack.nentries)
        return result_plain(GDTOOL_NOT_FOUND, error);
    return result_of(open_entry(reader, pack, pack_entry(&pack->pack, index), options, &cause),
                     &cause, error);
}

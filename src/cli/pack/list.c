/* -l on packs: their entries, and with -v where each lies. */
#include "cli/commands/commands.h"

#include <inttypes.h>
#include <stdlib.h>

#include "cli/pack/pack_file.h"
#include "cli/report.h"
#include "cli/text.h"

static void write_entry(const struct item *item, struct pack_entry entry,
                        const struct pack_stream *stream)
{
    struct json json = json_begin_line(stdout);
    json_path(&json, "file", item->input ? item->input : "-");
    json_string(&json, "name", entry.name);
    json_integer(&json, "size", entry.nbytes);
    json_integer(&json, "stream_offset", stream->offset);
    json_integer(&json, "stream_size", stream->footer.stream_nbytes);
    json_integer(&json, "tile_offset", entry.offset);
    json_end_line(&json);
}

static void print_entry(struct pack_entry entry, const struct pack_stream *stream, bool has_places)
{
    printf("%13" PRIu64 "  ", entry.nbytes);
    if (has_places)
        printf("%13" PRIu64 " %13" PRIu64 " %12u  ", stream->offset, stream->footer.stream_nbytes,
               entry.offset);
    text_print(stdout, entry.name);
    putchar('\n');
}

static void print_entries(const struct item *item, const struct pack_file *file,
                          const uint32_t *indexes, size_t count, const struct options *options)
{
    bool has_places = options->verbosity > 0;
    if (!options->json)
        printf("         Size  %sName\n",
               has_places ? "Stream offset   Stream size  Tile offset  " : "");
    for (size_t i = 0; i < count; i++) {
        struct pack_entry entry = pack_entry(&file->pack, indexes[i]);
        if (options->json)
            write_entry(item, entry, &file->pack.streams[entry.stream]);
        else
            print_entry(entry, &file->pack.streams[entry.stream], has_places);
    }
    if (options->json)
        return;
    uint64_t nbytes = file->input.input.nbytes;
    text_print(stdout, report_name(item->input));
    printf(": %zu %s, %" PRIu64 " bytes in a pack of %" PRIu64 ", ratio %s\n", file->pack.nentries,
           file->pack.nentries == 1 ? "entry" : "entries", file->pack.plain_nbytes, nbytes,
           text_ratio(file->pack.plain_nbytes, nbytes).text);
}

static bool list_pack(const struct item *item, const struct options *options, struct error *error)
{
    struct pack_file file;
    if (!pack_file_open(&file, item->input, options->reader.check, error))
        return false;
    uint32_t *indexes;
    size_t count;
    bool ok = pack_file_select(&file, options, &indexes, &count, error);
    if (ok)
        print_entries(item, &file, indexes, count, options);
    free(indexes);
    return pack_file_close(&file, error) && ok;
}

void list_packs(const struct items *items, const struct options *options, struct console *console)
{
    for (size_t i = 0; i < items->count && console_flush_stdout(console); i++) {
        struct error cause;
        if (items->at[i].is_pack && !list_pack(&items->at[i], options, &cause))
            report_failure(console, items->at[i].input, NULL, text_error(&cause).text);
    }
}

/* -l: the sizes of compressed files, and with -v their region tables. */
#include "cli/commands/commands.h"

#include <inttypes.h>
#include <stdarg.h>

#include "cli/files/file_options.h"
#include "cli/files/input_file.h"
#include "cli/report.h"
#include "cli/text.h"
#include "codec/filter.h"
#include "io/spool.h"

struct lister {
    const struct options *options;
    struct reader *reader;
    /* The text of the tables. It waits until the file has proved sound, and its totals are known.
     */
    struct spool streams, regions;
    uint64_t nstreams;
    size_t nlisted;
    struct reader_totals sum;
};

PRINTF_LIKE(3, 4)
static bool spool_text(struct spool *spool, struct error *error, const char *format, ...)
{
    char text[256];
    va_list arguments;
    va_start(arguments, format);
    int length = vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    return spool_append(spool, (const uint8_t *)text, (size_t)length, error);
}

/* In text, only the rows of regions start with a bare number, since scripts pick them out by it. */
static bool spool_stream(void *context, const struct stream_info *stream, struct error *error)
{
    struct lister *lister = context;
    uint64_t index = lister->nstreams++;
    if (lister->options->json)
        return spool_text(&lister->streams, error,
                          "%s{\"offset\":%" PRIu64 ",\"dst_offset\":%" PRIu64
                          ",\"format\":\"%s\",\"compressed_size\":%" PRIu64
                          ",\"decompressed_size\":%" PRIu64 ",\"tiles\":%" PRIu64 "}",
                          index ? "," : "", stream->offset, stream->plain_offset,
                          format_name(stream->format), stream->compressed_nbytes,
                          stream->plain_nbytes, stream->ntiles);
    char number[24];
    snprintf(number, sizeof number, "#%" PRIu64, index);
    return spool_text(&lister->streams, error,
                      "%8s %13" PRIu64 " %13" PRIu64 " %11" PRIu64 " %13" PRIu64 " %8" PRIu64
                      "  %s\n",
                      number, stream->offset, stream->plain_offset, stream->compressed_nbytes,
                      stream->plain_nbytes, stream->ntiles, format_name(stream->format));
}

static bool spool_region(struct lister *lister, const struct tile_entry *tile, uint64_t index,
                         struct error *error)
{
    struct spool *spool = &lister->regions;
    uint32_t filter = tile->origin.filter;
    char name[FILTER_NAME_NBYTES];
    if (lister->options->json)
        return spool_text(
            spool, error,
            "%s{\"src_offset\":%" PRIu64 ",\"dst_offset\":%" PRIu64 ",\"compressed_size\":%" PRIu32
            ",\"decompressed_size\":%" PRIu32 ",\"filter\":\"%s\",\"filter_word\":%" PRIu32 "}",
            index ? "," : "", tile->origin.file_offset, tile->plain_offset, tile->compressed_nbytes,
            tile->plain_nbytes, filter_name(filter, name), filter);
    return spool_text(
        spool, error, "%8" PRIu64 " %13" PRIu64 " %13" PRIu64 " %11" PRIu32 " %13" PRIu32 "%s%s\n",
        index, tile->origin.file_offset, tile->plain_offset, tile->compressed_nbytes,
        tile->plain_nbytes, filter ? "  " : "", filter ? filter_name(filter, name) : "");
}

static bool spool_tables(struct lister *lister, struct error *error)
{
    lister->nstreams = 0;
    for (uint64_t index = 0;; index++) {
        struct tile_entry tile;
        if (!reader_next(lister->reader, &tile, error))
            return false;
        if (!tile.plain_nbytes)
            return true;
        if (!spool_region(lister, &tile, index, error))
            return false;
    }
}

static bool read_item(struct lister *lister, const struct item *item, struct error *error)
{
    const struct options *options = lister->options;
    struct input_file file;
    if (!input_file_open(&file, item->input, item->links, error))
        return false;
    bool ok =
        (options->files.force || input_file_may_hold_tiles(&file, error)) &&
        reader_start(lister->reader, file.input,
                     suffix_means_raw(&options->files, item->input) ? READER_RAW : READER_DETECT,
                     error) &&
        (options->verbosity > 0 ? spool_tables(lister, error) : reader_skim(lister->reader, error));
    return input_file_close(&file, error) && ok;
}

/* A failure stays in the stream, for console_flush_stdout to find. */
static bool write_stdout(void *context, const uint8_t *from, size_t nbytes, struct error *error)
{
    (void)context;
    (void)error;
    fwrite(from, 1, nbytes, stdout);
    return true;
}

static bool print_table(struct spool *table, struct error *error)
{
    return spool_drain(table, &(struct output){.write = write_stdout}, error);
}

static void print_row(struct reader_totals totals, const char *name)
{
    printf("%-8s %13" PRIu64 " %13" PRIu64 " %8s %8" PRIu64 "  ", format_name(totals.format),
           totals.compressed_nbytes, totals.plain_nbytes,
           text_ratio(totals.plain_nbytes, totals.compressed_nbytes).text, totals.ntiles);
    text_print(stdout, name);
    putchar('\n');
}

static bool print_item(struct lister *lister, const struct item *item, struct reader_totals totals,
                       struct error *error)
{
    bool has_regions = lister->options->verbosity > 0;
    if (!lister->nlisted || has_regions)
        puts("Format      Compressed  Decompressed    Ratio    Tiles  File");
    print_row(totals, report_name(item->input));
    if (!has_regions)
        return true;
    puts("\n  Stream    Src offset    Dst offset  Compressed  Decompressed    Tiles  Format");
    bool ok = print_table(&lister->streams, error);
    printf("\n    Tile    Src offset    Dst offset  Compressed  Decompressed%s\n",
           totals.allows_filters ? "  Filter" : "");
    ok = ok && print_table(&lister->regions, error);
    putchar('\n');
    return ok;
}

static bool write_item(struct lister *lister, const struct item *item, struct reader_totals totals,
                       struct error *error)
{
    struct json json = report_begin_totals(stdout, item->input, totals);
    bool ok = true;
    if (lister->options->verbosity > 0) {
        json_open(&json, "streams", '[');
        ok = print_table(&lister->streams, error);
        json_close(&json, ']');
        json_open(&json, "regions", '[');
        ok = ok && print_table(&lister->regions, error);
        json_close(&json, ']');
    }
    json_end_line(&json);
    return ok;
}

static bool list_item(struct lister *lister, const struct item *item, struct error *error)
{
    if (!read_item(lister, item, error))
        return false;
    struct reader_totals totals = reader_get_totals(lister->reader), *sum = &lister->sum;
    if (!(lister->options->json ? write_item : print_item)(lister, item, totals, error))
        return false;
    sum->format = !lister->nlisted++ || sum->format == totals.format ? totals.format : FORMAT_MIXED;
    sum->compressed_nbytes += totals.compressed_nbytes;
    sum->plain_nbytes += totals.plain_nbytes;
    sum->ntiles += totals.ntiles;
    return true;
}

bool list_items(const struct items *items, const struct options *options, struct console *console,
                struct error *error)
{
    struct reader_options listing = options->reader;
    listing.only_lists = true;
    struct lister lister = {options, .reader = reader_new(&listing, error)};
    if (!lister.reader)
        return false;
    if (options->verbosity > 0)
        reader_watch_streams(lister.reader, spool_stream, &lister);
    for (size_t i = 0; i < items->count && console_flush_stdout(console); i++) {
        struct error cause;
        if (!list_item(&lister, &items->at[i], &cause))
            report_failure(console, items->at[i].input, NULL, text_error(&cause).text);
        spool_release(&lister.streams);
        spool_release(&lister.regions);
    }
    if (lister.nlisted > 1 && !options->json) {
        char name[48];
        snprintf(name, sizeof name, "(total of %zu files)", lister.nlisted);
        print_row(lister.sum, name);
    }
    reader_free(lister.reader);
    return true;
}

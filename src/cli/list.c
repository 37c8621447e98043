#include "cli/list.h"

#include <inttypes.h>

#include "cli/report.h"
#include "cli/text.h"
#include "files/input_file.h"
#include "files/suffix.h"
#include "format/spool.h"

struct lister {
    const struct options *options;
    struct reader *reader;
    /* The text of a region table. It waits until the file has proved sound, and its totals are
     * known. */
    struct spool regions;
    size_t nlisted;
    struct reader_totals sum;
};

static bool spool_regions(struct lister *lister, struct error *error)
{
    for (uint64_t index = 0;; index++) {
        struct tile_entry tile;
        if (!reader_next(lister->reader, &tile, error))
            return false;
        if (!tile.plain_nbytes)
            return true;
        char line[192];
        int length;
        if (lister->options->json)
            length = snprintf(line, sizeof line,
                              "%s{\"src_offset\":%" PRIu64 ",\"dst_offset\":%" PRIu64
                              ",\"compressed_size\":%" PRIu32 ",\"decompressed_size\":%" PRIu32 "}",
                              index ? "," : "", tile.origin.file_offset, tile.plain_offset,
                              tile.compressed_nbytes, tile.plain_nbytes);
        else
            length =
                snprintf(line, sizeof line,
                         "%8" PRIu64 " %13" PRIu64 " %13" PRIu64 " %11" PRIu32 " %13" PRIu32 "\n",
                         index, tile.origin.file_offset, tile.plain_offset, tile.compressed_nbytes,
                         tile.plain_nbytes);
        if (!spool_append(&lister->regions, (const uint8_t *)line, (size_t)length, error))
            return false;
    }
}

static bool read_item(struct lister *lister, const struct item *item, struct error *error)
{
    const struct options *options = lister->options;
    struct input_file file;
    if (!input_file_open(&file, item->input, item->links, error))
        return false;
    bool ok = (options->files.force || input_file_may_hold_tiles(&file, error)) &&
              reader_start(lister->reader, file.input,
                           suffix_means_raw(&options->files, item->input), error) &&
              (options->verbosity > 0 ? spool_regions(lister, error)
                                      : reader_skim(lister->reader, error));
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

static bool print_regions(struct lister *lister, struct error *error)
{
    return spool_drain(&lister->regions, &(struct output){.write = write_stdout}, error);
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
    puts("\n    Tile    Src offset    Dst offset  Compressed  Decompressed");
    bool ok = print_regions(lister, error);
    putchar('\n');
    return ok;
}

static bool write_item(struct lister *lister, const struct item *item, struct reader_totals totals,
                       struct error *error)
{
    struct json json = report_begin_totals(stdout, item->input, totals);
    bool ok = true;
    if (lister->options->verbosity > 0) {
        json_open(&json, "regions", '[');
        ok = print_regions(lister, error);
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
    struct lister lister = {options, .reader = reader_new(&options->reader, error)};
    if (!lister.reader)
        return false;
    for (size_t i = 0; i < items->count && console_flush_stdout(console); i++) {
        struct error cause;
        if (!list_item(&lister, &items->at[i], &cause))
            report_failure(console, items->at[i].input, NULL, cause.text);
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

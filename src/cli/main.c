/* gdtool: a GDeflate compressor and decompressor. */
#include "cli/commands/commands.h"
#include "cli/commands/devices.h"
#include "cli/files/plan.h"
#include "cli/option_table.h"
#include "cli/report.h"
#include "cli/text.h"
#include "os/process.h"

static bool plan(struct items *items, const struct options *options, struct console *console,
                 struct error *error)
{
    struct listener listener = report_listener(console);
    return plan_outputs(items, &options->files, &listener, error) &&
           update_drop_current(items, options, &listener, error);
}

/* Leaves the items that are not packs. */
static bool read_packs(struct items *items, const struct options *options, struct console *console,
                       struct error *error)
{
    if (options->action == ACTION_LIST)
        list_packs(items, options, console);
    else if (!extract_packs(items, options, console, error))
        return false;
    items_drop_packs(items);
    return true;
}

static bool act_on_items(struct items *items, const struct options *options,
                         struct console *console, struct error *error)
{
    if (options->pack)
        return pack_items(items, options, console, error);
    if (items->npacks) {
        bool ok = read_packs(items, options, console, error);
        if (!ok || !items->count)
            return ok;
    }
    if (options->scan)
        return scan_items(items, options, console, error);
    if (options->action == ACTION_LIST)
        return list_items(items, options, console, error);
    if (options->action == ACTION_BENCHMARK)
        return benchmark_items(items, options, console, error);
    return (options->action == ACTION_TEST || plan(items, options, console, error)) &&
           run_items(items, options, console, error);
}

static bool act(const struct options *options, struct console *console, struct error *error)
{
    console->verbosity = options->verbosity;
    switch (options->action) {
    case ACTION_HELP:
        option_print_help();
        return true;
    case ACTION_VERSION:
        puts("gdtool " PACKAGE_VERSION);
        return true;
    case ACTION_LIST_DEVICES:
        return devices_list(options->json, error);
    case ACTION_SELF_TEST:
        return self_test_command(options, console, error);
    default:
        break;
    }

    struct file_options files = options->files;
    if (options->scan && options->action == ACTION_DECOMPRESS)
        files.purpose = PURPOSE_DECOMPRESS;
    if (options->json && (file_options_write(&files) || options->action == ACTION_TEST))
        console->file_reports = plan_uses_stdout(&files) ? stderr : stdout;
    progress_prepare();

    struct listener listener = report_listener(console);
    struct items items;
    bool ok = items_find(&items, &options->files, &listener, error) &&
              act_on_items(&items, options, console, error);
    items_release(&items);
    return ok;
}

int main(int argc, char **argv)
{
    /* A message is then one write, and stays whole beside those of other processes. */
    static char stderr_buffer[BUFSIZ];
    setvbuf(stderr, stderr_buffer, _IOFBF, sizeof stderr_buffer);

    struct console console = {0};
    struct options options = {0};
    struct error error = {.text = "cannot set up the standard streams"};
    if (!os_start_process(&argc, &argv) || !options_parse(&options, argc, argv, &error) ||
        !act(&options, &console, &error))
        console_print(&console, MESSAGE_ERROR, NULL, "%s", text_error(&error).text);
    options_release(&options);
    console_flush_stdout(&console);
    return (int)console.status;
}

#include "cli/progress.h"

#include <string.h>

#include "base/bytes.h"
#include "base/clock.h"
#include "cli/text.h"
#include "os/file.h"
#include "os/process.h"

#define FIRST_DRAW_SECONDS 0.5
#define REDRAW_SECONDS 0.1

enum {
    DEFAULT_NCOLUMNS = 80,
    MIN_BAR_NCOLUMNS = 8,
    MAX_BAR_NCOLUMNS = 40,
    MAX_LINE_NBYTES = 256,
    ECHO_NCOLUMNS = 2,
};

/* A process has one bar, and this outlives whoever drew it. */
static atomic_uint ncolumns_to_clear;
static atomic_bool is_interrupted;

/* With the ^C that the terminal has echoed after the bar. */
static void clear_line(void *context)
{
    (void)context;
    is_interrupted = true;
    char line[MAX_LINE_NBYTES];
    size_t nspaces = min_u64(ncolumns_to_clear, sizeof line - 2);
    memset(line, ' ', sizeof line);
    line[0] = line[nspaces + 1] = '\r';
    if (nspaces)
        os_write_to_terminal(OS_STDERR, line, nspaces + 2);
}

void progress_prepare(void)
{
    static struct os_clean_up clean_up = {.run = clear_line};
    if (os_is_terminal(OS_STDERR))
        os_add_clean_up(&clean_up);
}

void progress_start(struct progress *progress, struct tally goal, bool is_forced)
{
    double now = clock_seconds();
    *progress = (struct progress){
        .is_on = is_forced || os_terminal_ncolumns(OS_STDERR),
        .goal = goal,
        .started = now,
        .next_draw = is_forced ? now : now + FIRST_DRAW_SECONDS,
    };
}

static struct short_text format_duration(double seconds)
{
    unsigned whole = seconds < 359999 ? (unsigned)seconds + 1 : 359999;
    struct short_text duration;
    if (whole < 3600)
        snprintf(duration.text, sizeof duration.text, "%u:%02u", whole / 60, whole % 60);
    else
        snprintf(duration.text, sizeof duration.text, "%u:%02u:%02u", whole / 3600, whole / 60 % 60,
                 whole % 60);
    return duration;
}

/* Fixed widths keep the line from jittering. `fraction` is 0 if it is not known. */
static void describe(const struct progress *progress, struct tally done, double seconds,
                     double fraction, char *line, size_t capacity)
{
    char percent[16] = "", left[48] = "", files[48] = "";
    if (fraction > 0) {
        snprintf(percent, sizeof percent, "%3u%% ", (unsigned)(100 * fraction));
        snprintf(left, sizeof left, " %5s left",
                 format_duration(seconds * (1 - fraction) / fraction).text);
    }
    if (progress->goal.nfiles > 1)
        snprintf(files, sizeof files, "  %*zu/%zu", snprintf(NULL, 0, "%zu", progress->goal.nfiles),
                 done.nfiles, progress->goal.nfiles);
    snprintf(line, capacity, "%s%10s %5.0f MB/s  ratio %s%s%s", percent,
             text_size(done.plain_nbytes).text,
             seconds > 0 ? (double)done.plain_nbytes / seconds / 1e6 : 0,
             text_ratio(done.plain_nbytes, done.compressed_nbytes).text, left, files);
}

void progress_update(struct progress *progress, struct tally done)
{
    double now = progress->is_on ? clock_seconds() : 0;
    if (!progress->is_on || now < progress->next_draw || is_interrupted)
        return;
    progress->next_draw = now + REDRAW_SECONDS;

    uint64_t goal = progress->goal.in_nbytes;
    double fraction = goal ? (double)min_u64(done.in_nbytes, goal) / (double)goal : 0;
    char line[MAX_LINE_NBYTES];
    describe(progress, done, now - progress->started, fraction, line, sizeof line);

    /* The last column stays free, also after a ^C, or the line would wrap. */
    unsigned ncolumns = os_terminal_ncolumns(OS_STDERR);
    ncolumns = ncolumns ? ncolumns : DEFAULT_NCOLUMNS;
    ncolumns -= min_u64(ncolumns, ECHO_NCOLUMNS + 1);
    unsigned ntext = min_u64(strlen(line), ncolumns), nbar = 0;
    fputc('\r', stderr);
    if (goal && ncolumns - ntext >= MIN_BAR_NCOLUMNS) {
        nbar = min_u64(ncolumns - ntext, MAX_BAR_NCOLUMNS);
        fputc('[', stderr);
        text_print_bar(stderr, fraction, nbar - 3, " ");
        fputs("] ", stderr);
    }
    progress->ndrawn = min_u64(max_u64(progress->ndrawn, nbar + ntext), ncolumns);
    ncolumns_to_clear = progress->ndrawn + ECHO_NCOLUMNS;
    fprintf(stderr, "%-*.*s", (int)(progress->ndrawn - nbar), (int)ntext, line);
    fflush(stderr);
}

void progress_erase(struct progress *progress)
{
    if (!progress->ndrawn)
        return;
    fprintf(stderr, "\r%*s\r", (int)progress->ndrawn, "");
    fflush(stderr);
    ncolumns_to_clear = progress->ndrawn = 0;
}

/* --plot: speed against batch size, as SVG. */
#include <stdarg.h>
#include <string.h>

#include "cli/benchmark/report.h"
#include "cli/commands/devices.h"
#include "cli/text.h"

/* In pixels. */
enum {
    WIDTH = 820,
    MARGIN = 20,
    HEAD_HEIGHT = 96,
    LEVEL_HEIGHT = 400,
    PANEL_LEFT = 74,
    PANEL_STEP = 396,
    PANEL_TOP = 44,
    PANEL_WIDTH = 326,
    PANEL_HEIGHT = 250,
    PANEL_PADDING = 16,
    LINE_HEIGHT = 17,
};

enum {
    MAX_NAME_NCHARACTERS = 60,
};

/* Readers with any common colour blindness can tell these apart. */
static const char *const colours[GPU_NMETHODS] = {"#0072b2", "#009e73", "#d55e00"};
#define CPU_COLOUR "#444"

struct canvas {
    struct buffer *svg;
    struct error *error;
    bool ok;
};

PRINTF_LIKE(2, 3) static void put(struct canvas *canvas, const char *format, ...)
{
    char text[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    canvas->ok = canvas->ok && buffer_append(canvas->svg, text, strlen(text), canvas->error);
}

/* A name stays text: markup is escaped, and what XML cannot hold is shown as on a terminal. */
static void put_name(struct canvas *canvas, const char *name, size_t max_ncharacters)
{
    for (size_t count = 0; *name; count++) {
        if (count == max_ncharacters) {
            put(canvas, "&#8230;");
            return;
        }
        struct character character = text_first_character(name);
        bool is_barred = character.code == 0xFFFE || character.code == 0xFFFF;
        if (!character.is_valid || character.is_control || is_barred)
            for (size_t i = 0; i < character.nbytes; i++)
                put(canvas, "\\x%02x", (uint8_t)name[i]);
        else if (*name == '<' || *name == '>' || *name == '&')
            put(canvas, "%s", *name == '<' ? "&lt;" : *name == '>' ? "&gt;" : "&amp;");
        else
            put(canvas, "%.*s", (int)character.nbytes, name);
        name += character.nbytes;
    }
}

/* Good to a thousandth, which spares every run of the program the loading of libm. */
static double log2_of(double value)
{
    double result = 0;
    for (; value >= 2; result++)
        value /= 2;
    for (; value < 1; result--)
        value *= 2;
    double weight = 1;
    for (int bit = 0; bit < 10; bit++) {
        weight /= 2;
        value *= value;
        if (value >= 2) {
            value /= 2;
            result += weight;
        }
    }
    return result;
}

/* Logarithmic. */
struct axis {
    double least, most;
};

static void widen(struct axis *axis, double value)
{
    if (!axis->least || value < axis->least)
        axis->least = value;
    if (value > axis->most)
        axis->most = value;
}

static double fraction_along(struct axis axis, double value)
{
    return axis.most > axis.least ? log2_of(value / axis.least) / log2_of(axis.most / axis.least)
                                  : 0.5;
}

struct panel {
    const struct results *results;
    enum phase phase;
    struct axis batches, speeds;
};

static double x_of(const struct panel *panel, size_t ntiles)
{
    return PANEL_PADDING +
           (PANEL_WIDTH - 2 * PANEL_PADDING) * fraction_along(panel->batches, (double)ntiles);
}

static double y_of(const struct panel *panel, double speed)
{
    return PANEL_HEIGHT * (1 - fraction_along(panel->speeds, speed));
}

static double speed_in(const struct results *results, double seconds)
{
    return (double)results->workload->plain_nbytes / seconds / 1e6;
}

/* Both panels of a level share their axes, and speeds run between powers of ten. */
static struct panel fit_axes(const struct results *results)
{
    struct panel panel = {.results = results};
    struct axis speeds = {0};
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++) {
        if (row->state != ROW_MEASURED || (row->kind != ROW_GPU && row != results->baseline))
            continue;
        if (row->kind == ROW_GPU)
            widen(&panel.batches, (double)row->batch_ntiles);
        for (int phase = PHASE_END_TO_END; phase <= PHASE_DEVICE; phase++)
            for (size_t i = 0; i < row->phases[phase].count; i++)
                widen(&speeds, speed_in(results, row->phases[phase].values[i]));
    }
    double least = 1e-6;
    while (least * 10 <= speeds.least)
        least *= 10;
    double most = least * 10;
    while (most < speeds.most * 1.3) /* with room for the CPU's label */
        most *= 10;
    panel.speeds = (struct axis){least, most};
    return panel;
}

static void draw_speed_axis(struct canvas *canvas, const struct panel *panel)
{
    static const double steps[] = {1, 2, 5};
    bool is_crowded = panel->speeds.most > panel->speeds.least * 2000;
    double decade = panel->speeds.least;
    for (int i = 0; decade * steps[i % 3] < panel->speeds.most * 1.01; i++) {
        double speed = decade * steps[i % 3], y = y_of(panel, speed);
        put(canvas, "<path d=\"M0 %.1fh%d\" stroke=\"%s\"/>\n", y, PANEL_WIDTH,
            i % 3 ? "#eee" : "#ccc");
        if (i % 3 == 0 || !is_crowded)
            put(canvas, "<text x=\"-6\" y=\"%.1f\" text-anchor=\"end\">%.7g</text>\n", y + 4,
                speed);
        if (i % 3 == 2)
            decade *= 10;
    }
    put(canvas,
        "<text transform=\"translate(-46 %d) rotate(-90)\" text-anchor=\"middle\">MB/s</text>\n",
        PANEL_HEIGHT / 2);
}

/* The row of the same command with the next larger batch, or NULL. Any command if `like` is NULL.
 */
static const struct row *next_point(const struct panel *panel, const struct row *like,
                                    size_t ntiles)
{
    const struct results *results = panel->results;
    const struct row *next = NULL;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == ROW_GPU && row->phases[panel->phase].count && row->batch_ntiles > ntiles &&
            (!like || (row->method == like->method && row->is_indirect == like->is_indirect)) &&
            (!next || row->batch_ntiles < next->batch_ntiles))
            next = row;
    return next;
}

static void draw_batch_axis(struct canvas *canvas, const struct panel *panel)
{
    const double least_gap = 30;
    double last_x = -least_gap;
    const struct row *row = next_point(panel, NULL, 0);
    if (!row)
        put(canvas, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">No GPU was timed</text>\n",
            PANEL_WIDTH / 2, PANEL_HEIGHT + 17);
    for (; row; row = next_point(panel, NULL, row->batch_ntiles)) {
        double x = x_of(panel, row->batch_ntiles);
        put(canvas, "<path d=\"M%.1f %dv4\" stroke=\"#888\"/>\n", x, PANEL_HEIGHT);
        if (x - last_x < least_gap)
            continue;
        put(canvas, "<text x=\"%.1f\" y=\"%d\" text-anchor=\"middle\">%zu</text>\n", x,
            PANEL_HEIGHT + 17, row->batch_ntiles);
        last_x = x;
    }
    put(canvas, "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\">Tiles in a batch</text>\n",
        PANEL_WIDTH / 2, PANEL_HEIGHT + 35);
}

static void draw_mark(struct canvas *canvas, const struct row *row, double x, double y)
{
    put(canvas, "<circle cx=\"%.1f\" cy=\"%.1f\" r=\"%d\" stroke=\"%s\" fill=\"%s\"/>\n", x, y,
        row->is_indirect ? 5 : 3, colours[row->method],
        row->is_indirect ? "none" : colours[row->method]);
}

static void draw_stroke(struct canvas *canvas, const struct row *row, double x, double y,
                        double to_x, double to_y)
{
    put(canvas, "<path d=\"M%.1f %.1fL%.1f %.1f\" stroke=\"%s\" stroke-width=\"%s\"/>\n", x, y,
        to_x, to_y, colours[row->method], row->is_indirect ? "1\" stroke-dasharray=\"4 3" : "2");
}

/* With the range of its samples, and the line on to the next batch size. */
static void draw_point(struct canvas *canvas, const struct panel *panel, const struct row *row)
{
    const struct results *results = panel->results;
    const struct samples *samples = &row->phases[panel->phase];
    double x = x_of(panel, row->batch_ntiles);
    double y = y_of(panel, speed_in(results, samples_median(samples)));
    put(canvas, "<path d=\"M%.1f %.1fV%.1f\" stroke=\"%s\"/>\n", x,
        y_of(panel, speed_in(results, samples->values[0])),
        y_of(panel, speed_in(results, samples->values[samples->count - 1])), colours[row->method]);
    const struct row *next = next_point(panel, row, row->batch_ntiles);
    if (next)
        draw_stroke(canvas, row, x, y, x_of(panel, next->batch_ntiles),
                    y_of(panel, speed_in(results, samples_median(&next->phases[panel->phase]))));
    draw_mark(canvas, row, x, y);
}

static void draw_baseline(struct canvas *canvas, const struct panel *panel)
{
    const struct row *row = panel->results->baseline;
    if (!row)
        return;
    double speed = speed_in(panel->results, samples_median(&row->phases[PHASE_END_TO_END]));
    double y = y_of(panel, speed);
    put(canvas,
        "<line x1=\"0\" x2=\"%d\" y1=\"%.1f\" y2=\"%.1f\" stroke=\"" CPU_COLOUR
        "\" stroke-width=\"2\"/>\n",
        PANEL_WIDTH, y, y);
    put(canvas, "<text x=\"4\" y=\"%.1f\">CPU: %.0f MB/s</text>\n", y - 6, speed);
}

static void draw_panel(struct canvas *canvas, struct panel panel, enum use use)
{
    const struct results *results = panel.results;
    panel.phase = phase_of_use(use);
    put(canvas, "<g transform=\"translate(%d %d)\">\n", PANEL_LEFT + PANEL_STEP * (int)use,
        PANEL_TOP);
    put(canvas, "<text y=\"-26\" font-weight=\"bold\">%s: %s</text>\n", words_level(results).text,
        words_use(use));
    put(canvas, "<text y=\"-11\">%s</text>\n", words_ratio(results).text);
    draw_speed_axis(canvas, &panel);
    draw_batch_axis(canvas, &panel);
    draw_baseline(canvas, &panel);
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++)
        if (row->kind == ROW_GPU && row->phases[panel.phase].count)
            draw_point(canvas, &panel, row);

    const struct verdict *verdict = &results->verdicts[use];
    if (verdict->row)
        put(canvas,
            "<text x=\"%d\" y=\"%d\" text-anchor=\"middle\" font-weight=\"bold\">The %s is %s as "
            "fast%s</text>\n",
            PANEL_WIDTH / 2, PANEL_HEIGHT + 56, verdict->is_gpu_faster ? "GPU" : "CPU",
            words_factor(verdict).text, verdict->is_too_noisy ? ", within the noise" : "");
    put(canvas, "</g>\n");
}

/* A column for each method, with its indirect command below. */
static void draw_legend(struct canvas *canvas, const struct results *results)
{
    bool is_drawn[GPU_NMETHODS][2] = {0};
    int ncolumns = 0;
    for (const struct row *row = results->rows; row < results->rows + results->nrows; row++) {
        if (row->kind != ROW_GPU || row->state != ROW_MEASURED ||
            is_drawn[row->method][row->is_indirect])
            continue;
        ncolumns += !is_drawn[row->method][!row->is_indirect];
        is_drawn[row->method][row->is_indirect] = true;
        double x = PANEL_LEFT + 240 * (ncolumns - 1);
        double y = PANEL_TOP + PANEL_HEIGHT + 80 + LINE_HEIGHT * row->is_indirect;
        draw_stroke(canvas, row, x, y, x + 28, y);
        draw_mark(canvas, row, x + 14, y);
        put(canvas, "<text x=\"%.0f\" y=\"%.0f\">%s%s%s</text>\n", x + 36, y + 4,
            words_backend(row), row->is_indirect ? " indirect" : "",
            results->device.methods[row->method].layer[0] ? ", from a layer" : "");
    }
}

static void draw_head(struct canvas *canvas, const struct results *results, const char *first_name)
{
    const struct workload *workload = results->workload;
    int y = 30;
    put(canvas, "<text x=\"%d\" y=\"%d\" font-size=\"16\" font-weight=\"bold\">Decoding ", MARGIN,
        y);
    put_name(canvas, first_name, MAX_NAME_NCHARACTERS);
    if (workload->nfiles > 1)
        put(canvas, " and %zu more", workload->nfiles - 1);
    put(canvas,
        "</text>\n<text x=\"%d\" y=\"%d\">%s in %zu tile%s%s. gdtool " PACKAGE_VERSION
        ". Each point is a median, and its bar spans all the samples.</text>\n",
        MARGIN, y + 4 + LINE_HEIGHT, text_size(workload->plain_nbytes).text, workload->ntiles,
        words_plural(workload->ntiles),
        results->is_data_too_small ? ", repeated to fill the device" : "");
    put(canvas, "<text x=\"%d\" y=\"%d\">CPU: ", MARGIN, y + 4 + 2 * LINE_HEIGHT);
    put_name(canvas, results->cpu, sizeof results->cpu);
    size_t nthreads = results->baseline ? results->baseline->nthreads : results->nthreads;
    put(canvas, ", %zu thread%s</text>\n", nthreads, words_plural(nthreads));
    if (!results->has_device)
        return;
    put(canvas, "<text x=\"%d\" y=\"%d\">GPU: ", MARGIN, y + 4 + 3 * LINE_HEIGHT);
    put_name(canvas, results->device.name, MAX_NAME_NCHARACTERS);
    put(canvas, " (%s)</text>\n", devices_kind(&results->device));
}

bool plot_draw(struct buffer *svg, const struct results *levels, size_t nlevels,
               const char *first_name, struct error *error)
{
    struct canvas canvas = {svg, error, true};
    size_t height = HEAD_HEIGHT + LEVEL_HEIGHT * nlevels;
    put(&canvas,
        "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%zu\" "
        "viewBox=\"0 0 %d %zu\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
        "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
        WIDTH, height, WIDTH, height);
    draw_head(&canvas, levels, first_name);
    for (size_t i = 0; i < nlevels; i++) {
        put(&canvas, "<g transform=\"translate(0 %zu)\">\n", HEAD_HEIGHT + LEVEL_HEIGHT * i);
        for (enum use use = 0; use < NUSES; use++)
            draw_panel(&canvas, fit_axes(&levels[i]), use);
        draw_legend(&canvas, &levels[i]);
        put(&canvas, "</g>\n");
    }
    put(&canvas, "</svg>\n");
    return canvas.ok;
}

// See svg.h.
#include "base/svg.h"
#include "base/text.h"

#include <math.h>

enum {
    WIDTH = 820,
    LEFT = 78,
    RIGHT = 24,
    TOP = 40,
    BELOW = 50,
    PLOT_HEIGHT = 220,
    LINE = 20,
    BAR_LEFT = 290
};

// Okabe and Ito's colours, which colour-blind readers can tell apart.
static const char *const colours[] = {"#0072b2", "#d55e00", "#009e73", "#cc79a7",
                                      "#e69f00", "#56b4e9", "#000000"};

static const char *colour_of(const Chart *chart, size_t index) {
    size_t rank = 0;
    for (size_t i = 0; i < index; i++) rank += !chart->series[i].muted;
    return chart->series[index].muted ? "#888888" : colours[rank % (sizeof colours / sizeof *colours)];
}

static void print_text(FILE *stream, double x, double y, const char *attributes, const char *text) {
    fprintf(stream, "<text x=\"%.1f\" y=\"%.1f\" %s>", x, y, attributes);
    while (*text) {
        size_t length = utf8_length(text);
        if (!length || (unsigned char)*text < ' ')
            fputc('?', stream);
        else if (*text == '<' || *text == '>' || *text == '&')
            fprintf(stream, "&#%d;", *text);
        else
            fwrite(text, 1, length, stream);
        text += length ? length : 1;
    }
    fputs("</text>\n", stream);
}

static void open_svg(FILE *stream, double height) {
    fprintf(stream,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%.0f\" viewBox=\"0 0 %d %.0f\" "
            "font-family=\"sans-serif\" font-size=\"13\" fill=\"#222\">\n<rect width=\"100%%\" "
            "height=\"100%%\" fill=\"white\"/>\n",
            WIDTH, height, WIDTH, height);
}

// An axis of a chart. If it is logarithmic, its range and its tick are logarithms.
typedef struct {
    double low, high, tick, from_pixel, to_pixel;
    bool logarithmic;
} Axis;

static double on_scale(const Axis *axis, double value) { return axis->logarithmic ? log10(value) : value; }
static double pixel_of(const Axis *axis, double scaled) {
    return axis->from_pixel +
           (scaled - axis->low) / (axis->high - axis->low) * (axis->to_pixel - axis->from_pixel);
}

// Widens the range to round ticks.
static void round_axis(Axis *axis) {
    if (axis->low > axis->high) axis->low = axis->high = 0;
    double least_span = 1e-4 * fmax(fabs(axis->low), fabs(axis->high));
    if (axis->high - axis->low <= least_span) {
        axis->high += least_span > 0 ? 100 * least_span : 1;
        axis->low -= 100 * least_span;
    }
    double rough = (axis->high - axis->low) / 7, decade = pow(10, floor(log10(rough)));
    axis->tick = axis->logarithmic ? 1 : decade * (rough > 5 * decade ? 10 : rough > 2 * decade ? 5 : 2);
    axis->low = floor(axis->low / axis->tick + 1e-6) * axis->tick;
    axis->high = ceil(axis->high / axis->tick - 1e-6) * axis->tick;
}

static Axis fit_axis(const Chart *chart, bool vertical, double from_pixel, double to_pixel) {
    Axis axis = {INFINITY, -INFINITY, 1, from_pixel, to_pixel, chart->logarithmic};
    for (const Series *series = chart->series; series < chart->series + chart->count; series++) {
        for (size_t i = 0; i < series->count; i++) {
            double value = on_scale(&axis, vertical ? series->y[i] : series->x[i]);
            if (!isfinite(value)) continue;
            axis.low = fmin(axis.low, value);
            axis.high = fmax(axis.high, value);
        }
    }
    round_axis(&axis);
    return axis;
}

// Draws grid lines from `start` to `end` across the axis, each with its number.
static void print_ticks(FILE *stream, const Axis *axis, bool vertical, double start, double end) {
    for (long i = lround(axis->low / axis->tick); i <= lround(axis->high / axis->tick); i++) {
        double value = (double)i * axis->tick, at = pixel_of(axis, value);
        char label[32];
        snprintf(label, sizeof label, "%.8g", axis->logarithmic ? pow(10, value) : value);
        fprintf(stream, "<path d=\"M%.1f %.1f%c%.1f\" stroke=\"#e2e2e2\"/>\n", vertical ? start : at,
                vertical ? at : start, vertical ? 'H' : 'V', end);
        print_text(stream, vertical ? start - 7 : at, vertical ? at + 4 : start + 17,
                   vertical ? "text-anchor=\"end\"" : "text-anchor=\"middle\"", label);
    }
}

static void print_series(FILE *stream, const Series *series, const char *colour, const Axis *x,
                         const Axis *y) {
    fprintf(stream,
            "<path fill=\"none\" stroke=\"%s\" stroke-width=\"1.8\" stroke-linejoin=\"round\" "
            "stroke-linecap=\"round\"%s d=\"",
            colour, series->muted ? " stroke-dasharray=\"5 4\"" : "");
    double last_x = NAN, last_y = NAN;
    for (size_t i = 0; i < series->count; i++) {
        double px = pixel_of(x, on_scale(x, series->x[i])), py = pixel_of(y, on_scale(y, series->y[i]));
        if (!isfinite(px + py) || fabs(px - last_x) + fabs(py - last_y) < 0.4) continue;
        fprintf(stream, isnan(last_x) ? "M%.1f %.1fh0" : "L%.1f %.1f", px, py);
        last_x = px;
        last_y = py;
    }
    fputs("\"/>\n", stream);
}

// Returns the number of rows in the legend, which lies under the plot in two columns.
static size_t key_rows(const Chart *chart) { return chart->count > 1 ? (chart->count + 1) / 2 : 0; }
static double plot_height(const Chart *chart) { return chart->logarithmic ? 1.6 * PLOT_HEIGHT : PLOT_HEIGHT; }
static double chart_height(const Chart *chart) {
    return TOP + plot_height(chart) + BELOW + LINE * (double)key_rows(chart);
}

static void print_line_chart(FILE *stream, const Chart *chart, double top) {
    double bottom = top + TOP + plot_height(chart), middle = (LEFT + WIDTH - RIGHT) / 2.0;
    Axis x = fit_axis(chart, false, LEFT, WIDTH - RIGHT), y = fit_axis(chart, true, bottom, top + TOP);
    print_text(stream, LEFT, top + 24, "font-size=\"15\" font-weight=\"bold\"", chart->title);
    bool empty = true;
    for (size_t i = 0; chart->count && i < chart->series->count; i++)
        empty &= !isfinite(chart->series->x[i] + chart->series->y[i]);
    if (empty) {
        char text[200];
        snprintf(text, sizeof text, "Nothing to show: %s.",
                 chart->why_empty ? chart->why_empty : "there are no values");
        print_text(stream, middle, bottom - plot_height(chart) / 2, "text-anchor=\"middle\" fill=\"#666\"",
                   text);
        return;
    }
    print_ticks(stream, &x, false, bottom, top + TOP);
    print_ticks(stream, &y, true, LEFT, WIDTH - RIGHT);
    print_text(stream, middle, bottom + 37, "text-anchor=\"middle\"", chart->x_label);
    print_text(stream, plot_height(chart) / 2 - bottom, 17,
               "text-anchor=\"middle\" transform=\"rotate(-90)\"", chart->y_label);
    for (size_t i = 0; i < chart->count; i++) {
        print_series(stream, &chart->series[i], colour_of(chart, i), &x, &y);
        if (!key_rows(chart)) continue;
        size_t row = i / 2;
        double left = i % 2 ? middle : LEFT, baseline = bottom + BELOW + 8 + LINE * (double)row;
        fprintf(stream, "<path d=\"M%.1f %.1fh22\" stroke=\"%s\" stroke-width=\"3\"/>\n", left, baseline - 4,
                colour_of(chart, i));
        print_text(stream, left + 28, baseline, "", chart->series[i].name);
    }
}

void print_line_charts(FILE *stream, const Chart *charts, size_t count) {
    double height = 0;
    for (size_t i = 0; i < count; i++) height += chart_height(&charts[i]);
    open_svg(stream, height);
    height = 0;
    for (size_t i = 0; i < count; i++) {
        print_line_chart(stream, &charts[i], height);
        height += chart_height(&charts[i]);
    }
    fputs("</svg>\n", stream);
}

void print_bar_chart(FILE *stream, const Chart *chart) {
    double row = 1.25 * LINE, bottom = TOP + row * (double)chart->count;
    Axis axis = {0, 0, 1, BAR_LEFT, WIDTH - 2 * RIGHT, false};
    for (size_t i = 0; i < chart->count; i++)
        if (chart->series[i].count) axis.high = fmax(axis.high, chart->series[i].y[0]);
    round_axis(&axis);
    open_svg(stream, bottom + BELOW);
    print_text(stream, RIGHT, 24, "font-size=\"15\" font-weight=\"bold\"", chart->title);
    print_ticks(stream, &axis, false, bottom, TOP);
    print_text(stream, (BAR_LEFT + WIDTH) / 2.0 - RIGHT, bottom + 37, "text-anchor=\"middle\"",
               chart->x_label);
    for (size_t i = 0; i < chart->count; i++) {
        const Series *series = &chart->series[i];
        double top = TOP + row * (double)i;
        print_text(stream, BAR_LEFT - 8, top + 17, "text-anchor=\"end\"", series->name);
        if (!series->count) continue;
        double end = pixel_of(&axis, series->y[0]);
        char value[32];
        snprintf(value, sizeof value, "%.1f", series->y[0]);
        fprintf(stream, "<rect x=\"%d\" y=\"%.1f\" width=\"%.1f\" height=\"17\" fill=\"%s\"/>\n", BAR_LEFT,
                top + 4, end - BAR_LEFT, series->muted ? "#999999" : colours[0]);
        print_text(stream, end + 5, top + 17, "", value);
    }
    fputs("</svg>\n", stream);
}

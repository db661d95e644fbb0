// Line and bar charts as SVG. Any text that they are given is escaped.
#ifndef BASE_SVG_H
#define BASE_SVG_H
#include <stdbool.h>
#include <stdio.h>

typedef struct {
    const char *name;
    const double *x, *y; // A point that is not finite is left out.
    size_t count;
    bool muted; // If true, it is grey and dashed, as something to compare with.
} Series;

typedef struct {
    const char *title, *x_label, *y_label;
    bool logarithmic; // If true, both axes are logarithmic.
    const Series *series;
    size_t count;
    const char *why_empty; // This is shown in place of the plot if the first series has no point.
} Chart;

// Writes line charts, one under the other.
void print_line_charts(FILE *stream, const Chart *charts, size_t count);
// Writes a chart with one bar for the first y of each series. An empty series has only its name.
void print_bar_chart(FILE *stream, const Chart *chart);

#endif

// JSON and SVG output. Both escape any text that they are given.
#ifndef APP_FORMATS_H
#define APP_FORMATS_H
#include <stdbool.h>
#include <stdio.h>

// Returns the length in bytes of the text's first character, or 0 if that is not valid UTF-8.
size_t utf8_length(const char *text);

typedef struct {
    FILE *stream;
    int depth;
    bool after_value;
} Json;

// Opens an object or an array. In all of these, `key` is NULL inside an array and for the outermost value.
void json_open(Json *json, const char *key, char bracket);
void json_close(Json *json, char bracket);
void json_text(Json *json, const char *key, const char *text);
// Writes a number. One that is not finite becomes null.
void json_number(Json *json, const char *key, double value);
void json_truth(Json *json, const char *key, bool value);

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

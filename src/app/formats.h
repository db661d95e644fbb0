// JSON and SVG output. Both escape any text that they are given.
#ifndef CLI_FORMATS_H
#define CLI_FORMATS_H
#include <stdbool.h>
#include <stdio.h>

// The bytes of the character that the text starts with; 0 if they are not UTF-8.
size_t utf8_length(const char *text);

typedef struct {
    FILE *stream;
    int depth;
    bool after_value;
} Json;

// `key` is NULL inside an array, and for the outermost value.
void json_open(Json *json, const char *key, char bracket);
void json_close(Json *json, char bracket);
void json_text(Json *json, const char *key, const char *text);
// A number that is not finite becomes null.
void json_number(Json *json, const char *key, double value);
void json_truth(Json *json, const char *key, bool value);

typedef struct {
    const char *name;
    const double *x, *y; // a point that is not finite is left out
    size_t count;
    bool muted; // grey and dashed: something to compare with
} Series;

typedef struct {
    const char *title, *x_label, *y_label;
    bool logarithmic; // both axes
    const Series *series;
    size_t count;
    const char *why_empty; // shown in place of the plot if the first series has no point
} Chart;

// One under the other.
void print_line_charts(FILE *stream, const Chart *charts, size_t count);
// A bar for the first y of each series.
void print_bar_chart(FILE *stream, const Chart *chart);

#endif

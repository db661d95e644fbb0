// The measurements of a run, as rows of CSV and as a chart.
#ifndef SHOT_STATS_H
#define SHOT_STATS_H
#include "shot/columns.h"

#define MEASURED_COLUMNS 10 // The means of the birds' own fields follow these.
#define STAT_COLUMNS (MEASURED_COLUMNS + STURNUS_MOST_COLUMNS)

typedef struct {
    sturnus_file *table, *chart; // Either may be NULL.
    sturnus_columns fields;
    char names[STAT_COLUMNS][48], labels[STAT_COLUMNS][64];
    size_t written; // The table has this many columns.
    size_t charted[MAX_WORDS], charted_count;
    double *kept[STAT_COLUMNS]; // The columns, kept for the chart.
    size_t rows, capacity;
    int64_t last_step; // The step of the last row, or -1.
} Stats;

// Opens the table and the chart, or continues an earlier run's table. Call end_stats even after a failure.
sturnus_status begin_stats(const sturnus_shot_options *options, sturnus_simulation *simulation, Stats *stats,
                           sturnus_error *error);
sturnus_status settle_stats(Stats *stats, sturnus_error *error);
// Adds the row of the present step, unless it is there already.
sturnus_status add_stats(Stats *stats, sturnus_simulation *simulation, sturnus_error *error);
// Commits the files if `status` is good, and returns the status after that.
sturnus_status end_stats(Stats *stats, sturnus_status status, sturnus_error *error);

#endif

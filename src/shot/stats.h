// The measurements of a run, as rows of CSV and as a chart. A resumed run draws its chart again whole if it
// continues a table, and otherwise from the checkpoint on.
#ifndef SHOT_STATS_H
#define SHOT_STATS_H
#include "shot/columns.h"
#include "shot/marks.h"

#define MEASURED_COLUMNS 12 // The means of the birds' own fields follow these.
#define STAT_COLUMNS (MEASURED_COLUMNS + STURNUS_MOST_COLUMNS)

typedef struct {
    sturnus_file *table; // This is NULL if there is only a chart, or nothing.
    bool has_chart;
    bool continues_table; // If true, it has the rows of an earlier run.
    uint64_t due_length;  // The bytes of the table, without a last row that only marks the end of a run.
    sturnus_columns fields;
    char names[STAT_COLUMNS][48], labels[STAT_COLUMNS][64];
    size_t measured; // It has this many of the measured columns. The counts are only for birds with a status.
    size_t written;  // The table has this many columns.
    size_t charted[MAX_WORDS], charted_count;
    double *kept[STAT_COLUMNS]; // The columns, kept for the chart.
    size_t rows, capacity;
    int64_t last_step; // The step of the last row, or -1.
} Stats;

// What a resumed run knows of the table that it may continue.
typedef struct {
    Mark mark;
    bool is_unknown;    // If true, the checkpoint does not describe its shot.
    uint32_t last_step; // Rows up to this step may be dropped, since they will be made again.
} EarlierStats;

// Opens the table, or locks and checks an earlier run's. Call end_stats even after a failure.
sturnus_status begin_stats(const sturnus_shot_options *options, EarlierStats earlier,
                           sturnus_simulation *simulation, Stats *stats, sturnus_error *error);
// Cuts an earlier run's table back to the checkpoint, ready for new rows.
sturnus_status drop_later_stats(Stats *stats, sturnus_error *error);
// Adds the row of the present step, unless it is there already. One that is not `due` only marks a run's end.
sturnus_status add_stats(Stats *stats, sturnus_simulation *simulation, bool due, sturnus_error *error);
// Commits the rows so far.
sturnus_status settle_stats(Stats *stats, sturnus_error *error);
// Writes the chart as SVG.
void print_chart(const Stats *stats, FILE *stream);
// Frees the statistics, and drops any rows that are not committed.
void end_stats(Stats *stats);

#endif

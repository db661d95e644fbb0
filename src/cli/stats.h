// The measurements of a run, as rows of CSV and as a chart.
#ifndef CLI_STATS_H
#define CLI_STATS_H
#include "app/app.h"

#define MEASURED_COLUMNS 10 // The means of the birds' own fields follow these.
#define STAT_COLUMNS (MEASURED_COLUMNS + STURNUS_MOST_COLUMNS)

typedef struct {
    const char *table, *chart; // The paths of --stats and --plot.
    Words columns;
} StatsWanted;

typedef struct {
    sturnus_file *table, *chart; // Either may be NULL.
    sturnus_columns fields;
    char names[STAT_COLUMNS][48], labels[STAT_COLUMNS][64];
    size_t written; // The table has this many columns.
    size_t charted[MAX_WORDS], charted_count;
    double *kept[STAT_COLUMNS]; // The columns, kept for the chart.
    size_t rows, capacity;
    const char *earlier; // The path of a table that a resumed run is to continue.
    bool has_present;    // If true, that table has the row of the step at which the run resumes.
} Stats;

// Opens the table and the chart. Call end_stats even after a failure.
sturnus_status begin_stats(const Arguments *arguments, const StatsWanted *given, Stats *stats,
                           sturnus_error *error);
// Chooses the columns. Call it once the simulation exists.
sturnus_status choose_stats(const Arguments *arguments, const StatsWanted *given, const sturnus_scene *scene,
                            Stats *stats, sturnus_error *error);
// Continues an earlier run's table.
sturnus_status carry_on_stats(const Arguments *arguments, Stats *stats, sturnus_simulation *simulation,
                              uint32_t steps, uint32_t every, sturnus_error *error);
sturnus_status settle_stats(Stats *stats, sturnus_error *error);
sturnus_status add_stats(Stats *stats, sturnus_simulation *simulation, sturnus_error *error);
// Commits the files if `status` is good, and returns the status after that.
sturnus_status end_stats(Stats *stats, sturnus_status status, sturnus_error *error);

#endif

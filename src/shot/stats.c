// See stats.h.
#include "shot/stats.h"
#include "analysis/measure.h"
#include "base/files.h"
#include "base/svg.h"
#include "scene/scene.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

enum { TIME = 1, CENTROID = 2, NEAREST_DISTANCE = 8, FLYING = 10, LANDED = 11 };

static const struct {
    const char *name, *label;
} measured[MEASURED_COLUMNS] = {
    {"step", "step"},
    {"time", "time (s)"},
    {"centroid_x", "x (m)"},
    {"centroid_y", "y (m)"},
    {"centroid_z", "z (m)"},
    {"speed", "mean speed (m/s)"},
    {"polarisation", "polarisation"},
    {"milling", "milling"},
    {"nearest_distance", "mean nearest distance (m)"},
    {"diameter", "diameter (m)"},
    {"flying", "birds in the air"},
    {"landed", "birds that have landed"},
};

// A field's column has the field's name, unless a measurement has that already.
static void name_columns(const sturnus_scene *scene, Stats *stats) {
    sturnus_parameter model;
    sturnus_scene_get(scene, "flock.model", &model);
    stats->measured = has_status(scene) ? MEASURED_COLUMNS : FLYING;
    stats->fields.count -= ends_in_status(scene, &stats->fields); // The counts take the place of its mean.
    stats->written = stats->measured + stats->fields.count;
    for (size_t i = 0; i < stats->written; i++) {
        const char *name = i < stats->measured ? measured[i].name : stats->fields.names[i - stats->measured];
        bool taken = false;
        for (size_t before = 0; before < i; before++) taken |= strcmp(stats->names[before], name) == 0;
        snprintf(stats->names[i], sizeof stats->names[i], "%s%.40s", taken ? "mean_" : "", name);
        const char *unit = strcmp(model.text, "aero") != 0 ? ""
                           : strcmp(name, "power") == 0    ? " (W)"
                                                           : " (J)";
        if (i < stats->measured)
            snprintf(stats->labels[i], sizeof stats->labels[i], "%s", measured[i].label);
        else
            snprintf(stats->labels[i], sizeof stats->labels[i], "mean %.40s%s", name, unit);
    }
}

static sturnus_status choose_stats(const sturnus_shot_options *options, const sturnus_scene *scene,
                                   Stats *stats, sturnus_error *error) {
    Words wanted;
    if (options->columns && !options->plot)
        return BAD_INPUT(error, "--columns chooses what --plot charts; give --plot FILE.svg too");
    TRY(split_list("columns", options->columns ? options->columns : "polarisation,nearest_distance,diameter",
                   &wanted, error));
    TRY(sturnus_scene_columns(scene, options->fields, &stats->fields, error));
    name_columns(scene, stats);
    for (; stats->charted_count < wanted.count; stats->charted_count++) {
        const char *name = wanted.at[stats->charted_count];
        size_t *column = &stats->charted[stats->charted_count];
        while (*column < stats->written && strcmp(stats->names[*column], name) != 0) ++*column;
        if (*column < stats->written) continue;
        char known[sizeof stats->names] = "";
        for (size_t i = CENTROID; i < stats->written; i++)
            snprintf(known + strlen(known), sizeof known - strlen(known), "%s%s", i > CENTROID ? ", " : "",
                     stats->names[i]);
        return BAD_INPUT(error, "there is no column '%s'%s; choose from %s", name,
                         is_among(name, "power energy") ? ", which only aero has" : "", known);
    }
    return STURNUS_OK;
}

static sturnus_status keep_row(Stats *stats, const double row[STAT_COLUMNS], sturnus_error *error) {
    if (stats->rows == stats->capacity) {
        stats->capacity = 2 * stats->capacity + 256;
        for (int column = 0; column < STAT_COLUMNS; column++) {
            double *grown = realloc(stats->kept[column], stats->capacity * sizeof *grown);
            if (!grown) return OUT_OF_MEMORY(error);
            stats->kept[column] = grown;
        }
    }
    for (int column = 0; column < STAT_COLUMNS; column++) stats->kept[column][stats->rows] = row[column];
    return STURNUS_OK;
}

// Writes one row. A value that does not exist, such as a lone bird's nearest distance, is an empty cell.
static sturnus_status print_row(const Stats *stats, const double row[STAT_COLUMNS], sturnus_error *error) {
    FILE *stream = sturnus_file_stream(stats->table);
    size_t count = stats->written;
    for (size_t column = 0; stats->rows == 0 && column < count; column++)
        fprintf(stream, "%s%c", stats->names[column], column + 1 < count ? ',' : '\n');
    for (size_t column = 0; column < count; column++) {
        if (!isnan(row[column])) fprintf(stream, "%.10g", row[column]);
        fputc(column + 1 < count ? ',' : '\n', stream);
    }
    return ferror(stream) ? FAILED(error, "cannot write the statistics: %s", strerror(errno)) : STURNUS_OK;
}

// Where a resumed run joins the table of an earlier one.
typedef struct {
    uint32_t step, every; // `every` is 0 unless it was given.
    bool goes_on;         // If true, the run has steps to take.
    double centroid_x;
    bool is_marked; // If true, the table is known to be this flight's, even without a row at the junction.
    uint32_t last_step;
} Junction;

// Returns whether a header is this table's. One that was begun without the fields goes on without them.
static bool takes_header(Stats *stats, const char *line) {
    for (size_t i = 0; i < stats->written; i++) {
        size_t length = strlen(stats->names[i]);
        if (strncmp(line, stats->names[i], length) != 0) return false;
        line += length;
        if (*line == '\n' && i + 1 == stats->measured) stats->written = stats->measured;
        if (*line++ != (i + 1 < stats->written ? ',' : '\n')) return false;
    }
    return true;
}

// Takes the rows up to the junction, and counts those after it that would be lost. It returns the bytes to
// keep, or 0 if the table does not lead there, or SIZE_MAX if memory runs out. The row that only marked the
// earlier run's end is left out, so that the table is that of one unbroken run.
static size_t take_earlier_rows(Stats *stats, FILE *stream, Junction junction, size_t *later,
                                bool *has_columns) {
    char line[1024];
    size_t length = 0;
    uint32_t last_due = junction.step - (junction.every ? junction.step % junction.every : 0);
    if (!fgets(line, sizeof line, stream)) return 0;
    *has_columns = takes_header(stats, line);
    while (fgets(line, sizeof line, stream) && strchr(line, '\n')) {
        double row[STAT_COLUMNS];
        char *rest = line;
        for (int column = 0; column < STAT_COLUMNS; column++, rest += *rest == ',')
            row[column] = *rest == ',' || *rest == '\n' ? NAN : strtod(rest, &rest);
        *later += row[0] > junction.last_step;
        if (row[0] > junction.step) continue;
        bool present = row[0] == junction.step;
        bool agrees = fabs(row[CENTROID] - junction.centroid_x) <= 1e-8 * (1 + fabs(junction.centroid_x)) ||
                      (isnan(row[CENTROID]) && isnan(junction.centroid_x)); // An empty sky has no centroid.
        if (present && !agrees) return 0;
        junction.is_marked |= present;
        if (present && length && junction.goes_on && last_due != junction.step) continue;
        if (stats->has_chart && keep_row(stats, row, NULL) != STURNUS_OK) return SIZE_MAX;
        stats->rows++;
        length = present || row[0] == last_due ? (size_t)ftello(stream) : 0;
    }
    return junction.is_marked ? length : 0;
}

static sturnus_status carry_on_stats(const sturnus_shot_options *options, EarlierStats earlier,
                                     sturnus_simulation *simulation, Stats *stats, sturnus_error *error) {
    sturnus_measures now;
    TRY(hold_file(options->stats, &stats->table, error));
    TRY(sturnus_measure(simulation, false, &now, error));
    Junction junction = {sturnus_describe(simulation).step,
                         options->every,
                         options->steps > 0,
                         now.centroid[0],
                         earlier.is_unknown || has_mark(options->stats, earlier.mark),
                         earlier.last_step};
    bool has_columns = false;
    FILE *stream = open_file(options->stats, "rb");
    if (!stream) return file_failure("carry on", options->stats, "", error);
    size_t later = 0, length = take_earlier_rows(stats, stream, junction, &later, &has_columns);
    fclose(stream);
    if (length == SIZE_MAX) return OUT_OF_MEMORY(error);
    if (length && !has_columns)
        return BAD_INPUT(error,
                         "'%s' was begun with other columns; give the --fields that it had, or another name",
                         options->stats);
    if (!length && options->replace) {
        stats->rows = 0;
        stats->written = stats->measured + stats->fields.count;
        return begin_draft(stats->table, true, error);
    }
    if (!length ||
        (later > (options->every > 0) && !options->replace)) // A killed run may have written one row more.
        return BAD_INPUT(error,
                         "'%s' already exists, and does not end where the checkpoint is, at step %u; choose "
                         "another name, or pass --force to replace %s",
                         options->stats, junction.step, length ? "its later rows" : "it");
    stats->last_step = junction.step;
    stats->continues_table = true;
    stats->due_length = length;
    return STURNUS_OK;
}

sturnus_status begin_stats(const sturnus_shot_options *options, EarlierStats earlier,
                           sturnus_simulation *simulation, Stats *stats, sturnus_error *error) {
    *stats = (Stats){.last_step = -1, .has_chart = options->plot != NULL};
    TRY(choose_stats(options, sturnus_describe(simulation).scene, stats, error));
    if (!options->stats) return STURNUS_OK;
    return options->resumed && is_plain_file(options->stats)
               ? carry_on_stats(options, earlier, simulation, stats, error)
               : (options->continues ? begin_file_again : sturnus_file_begin)(
                     options->stats, options->replace, &stats->table, error);
}

sturnus_status drop_later_stats(Stats *stats, sturnus_error *error) {
    return stats->continues_table ? continue_held(stats->table, stats->due_length, error) : STURNUS_OK;
}

sturnus_status settle_stats(Stats *stats, sturnus_error *error) {
    return stats->table ? sturnus_file_settle(stats->table, error) : STURNUS_OK;
}

sturnus_status add_stats(Stats *stats, sturnus_simulation *simulation, bool due, sturnus_error *error) {
    sturnus_state state = sturnus_describe(simulation);
    if (stats->last_step == state.step || (!stats->table && !stats->has_chart)) return STURNUS_OK;
    stats->last_step = state.step;
    bool with_spacing = stats->table != NULL;
    for (size_t i = 0; i < stats->charted_count; i++) with_spacing |= stats->charted[i] == NEAREST_DISTANCE;
    sturnus_measures m;
    TRY(sturnus_measure(simulation, with_spacing, &m, error));
    double row[STAT_COLUMNS] = {state.step, state.time,     m.centroid[0], m.centroid[1],      m.centroid[2],
                                m.speed,    m.polarisation, m.milling,     m.nearest_distance, m.diameter};
    float *statuses = NULL;
    sturnus_status status = read_statuses(simulation, &statuses, error);
    if (status == STURNUS_OK) status = read_columns(simulation, &stats->fields, error);
    for (size_t id = 0; statuses && id < state.birds; id++) {
        row[FLYING] += statuses[id] == STATUS_FLYING;
        row[LANDED] += statuses[id] == STATUS_LANDED;
    }
    for (size_t i = 0; status == STURNUS_OK && i < stats->fields.count; i++)
        row[stats->measured + i] = mean_in_air(stats->fields.values[i], statuses, state.birds);
    free(statuses);
    free_columns(&stats->fields);
    TRY(status);
    if (stats->table) TRY(print_row(stats, row, error));
    if (stats->has_chart) TRY(keep_row(stats, row, error));
    if (stats->table && due) stats->due_length = (uint64_t)ftello(sturnus_file_stream(stats->table));
    stats->rows++;
    return STURNUS_OK;
}

void print_chart(const Stats *stats, FILE *stream) {
    Series series[MAX_WORDS];
    Chart charts[MAX_WORDS];
    for (size_t i = 0; i < stats->charted_count; i++) {
        size_t column = stats->charted[i];
        series[i] =
            (Series){stats->names[column], stats->kept[TIME], stats->kept[column], stats->rows, false};
        charts[i] = (Chart){stats->names[column],
                            stats->labels[TIME],
                            stats->labels[column],
                            false,
                            &series[i],
                            1,
                            stats->measured > FLYING ? "too few birds are in the air"
                                                     : "a lone bird has no neighbour"};
    }
    print_line_charts(stream, charts, stats->charted_count);
}

void end_stats(Stats *stats) {
    for (int column = 0; column < STAT_COLUMNS; column++) free(stats->kept[column]);
    sturnus_file_abandon(stats->table);
}

// sturnus analyze: a bird file's metrics, beside those of real starlings.
#include "app/json.h"
#include "cli/commands.h"

#include <math.h>
#include <string.h>

typedef struct {
    Arguments common;
    bool json;
    const char *plot, *per_frame;
} AnalyzeArguments;

#define RECORD AnalyzeArguments
static const Option options[] = {
    {"frames", 0, "A:B", "only the frames numbered from A to B, both included", AS_TEXT(common.frames)},
    {"json", 0, NULL, "print JSON, and not a table", AS_FLAG(json)},
    {"per-frame", 0, "FILE.csv", "also write each frame's own figures", AS_TEXT(per_frame)},
    {"plot", 0, "FILE.svg", "also chart the spacing, the anisotropy and the correlations", AS_TEXT(plot)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

typedef struct {
    const char *key, *label, *unit; // In a unit, L stands for the unit of length.
    double low, high;               // The range in real flocks. They are equal if there is none.
    const char *remark;
    const char *figure; // The metric's name in the study, if that is not the key.
    size_t index;
    bool over_diameter;
} Row;

// New rows go last, so that the columns of --per-frame keep their places.
static const Row rows[] = {
    {"speed", "speed", "L/s", .low = 7, .high = 15},
    {"polarisation", "polarisation", .low = 0.93, .high = 0.99},
    {"milling", .label = "milling"},
    {"nearest_distance", "nearest distance", "L", .low = 0.68, .high = 1.51},
    {"corrected_nearest_distance", "  corrected for the border", "L", .low = 0.68, .high = 1.51},
    {"nearest_spread", "  its standard deviation", .unit = "L"},
    {"share_too_close", "  share under 0.38 m", .remark = "almost none"},
    {"core_to_border", "  in the core / at the border", .low = 1.2, .high = 1.5},
    {"middle_to_thinnest", "middle axis / thinnest", .low = 1.9, .high = 3.6},
    {"longest_to_thinnest", "longest axis / thinnest", .low = 4, .high = 8.4},
    {"tilt", "thinnest axis . vertical", .low = 0.8, .high = 0.99},
    {"groups", .label = "groups"},
    {"largest_group", .label = "  share in the largest"},
    {"anisotropy_1", "anisotropy, 1st neighbour", .low = 0.7, .high = 0.85, .figure = "anisotropy"},
    {"corrected_anisotropy_1", "  corrected for the border", .low = 0.7, .high = 0.85,
     .figure = "corrected_anisotropy"},
    {"anisotropy_7", "anisotropy, 7th neighbour", .figure = "anisotropy", .index = 6},
    {"corrected_anisotropy_7", "  corrected for the border", .remark = "about 0.33",
     .figure = "corrected_anisotropy", .index = 6},
    {"diameter", "diameter L", .unit = "L"},
    {"correlation_length", "correlation length", .unit = "L"},
    {"correlation_over_diameter", "  over L", .remark = "about 0.35", .figure = "correlation_length",
     .over_diameter = true},
    {"speed_correlation_length", "that of speed alone", .unit = "L"},
    {"speed_correlation_over_diameter", "  over L", .remark = "about 0.36",
     .figure = "speed_correlation_length", .over_diameter = true},
    {"flatness", .label = "flatness within 10 m"},
};
#define FOR_ROWS(row) for (const Row *row = rows; row < rows + COUNT_OF(rows); row++)

static double mean_of(const sturnus_study *study, const char *key) {
    return sturnus_study_figure(study, key, 0).mean;
}

static sturnus_figure figure_of(const sturnus_study *study, const Row *row) {
    sturnus_figure figure = sturnus_study_figure(study, row->figure ? row->figure : row->key, row->index);
    if (row->over_diameter) figure.mean /= mean_of(study, "diameter");
    return figure;
}

static bool is_in_metres(const sturnus_tracks_summary *summary) {
    return strcmp(summary->length_unit, "m") == 0;
}

static void print_row(const sturnus_study *study, const sturnus_tracks_summary *summary, const Row *row) {
    sturnus_figure figure = figure_of(study, row);
    char label[100], value[32] = "-", frames[32] = "", field[64] = "";
    snprintf(label, sizeof label, row->unit ? "%s (%s%s)" : "%s", row->label, summary->length_unit,
             row->unit ? row->unit + 1 : "");
    if (figure.frames) snprintf(value, sizeof value, "%.4g", figure.mean);
    if (summary->frames > 1) snprintf(frames, sizeof frames, " %7zu", figure.frames);
    if (row->remark) snprintf(field, sizeof field, "%s", row->remark);
    if (row->low < row->high)
        snprintf(field, sizeof field, "%g to %g%s", row->low, row->high,
                 figure.mean < row->low    ? "  (below)"
                 : figure.mean > row->high ? "  (above)"
                                           : "");
    printf("%-30s %10s%s", label, value, frames);
    if (*field && is_in_metres(summary)) printf("   %s", field);
    if (figure.why) printf("   [%s%s]", figure.frames ? "in the others, " : "", figure.why);
    putchar('\n');
}

static void print_table(const sturnus_study *study, const sturnus_tracks_summary *summary) {
    bool one = summary->frames == 1;
    printf("%s\n%zu frame%s of %.0f birds%s\n\n%-30s %10s%s%s\n", summary->account, summary->frames,
           one ? "" : "s", mean_of(study, "birds"),
           one ? "" : " on average; each figure is the mean over the frames that have it", "", "this file",
           one ? "" : "  frames", is_in_metres(summary) ? "   real starlings" : "");
    FOR_ROWS (row)
        if (is_in_metres(summary) || strcmp(row->key, "share_too_close") != 0) print_row(study, summary, row);
    puts(is_in_metres(summary) ? "\nField figures: Ballerini et al. 2008 and Cavagna et al. 2010, through "
                                 "summaries; flocks of up to 4,268 birds."
                               : "\nLengths are not in metres, so nothing is compared with starlings.");
    if (summary->differenced) puts("Velocities are differences between adjoining frames.");
    if (mean_of(study, "sampled_pairs") > 0)
        printf("The correlation is sampled: %.0f random pairs a frame.\n", mean_of(study, "sampled_pairs"));
    if (summary->skipped_rows)
        printf("%zu row%s with no position, id or time %s left out.\n", summary->skipped_rows,
               summary->skipped_rows == 1 ? "" : "s", summary->skipped_rows == 1 ? "was" : "were");
}

typedef struct {
    double x[STURNUS_BINS], y[STURNUS_BINS];
    size_t count;
    const char *why;
} Curve;

// Gets a curve, over bins from 0 to `range`, or else over the neighbours' ranks.
static Curve curve_of(const sturnus_study *study, const char *key, double range) {
    Curve curve = {.count = range == 0 && strstr(key, "anisotropy") ? STURNUS_RANKS : STURNUS_BINS,
                   .why = sturnus_study_figure(study, key, 0).why};
    for (size_t i = 0; i < curve.count; i++) {
        curve.x[i] = curve.count == STURNUS_RANKS ? (double)i + 1 : ((double)i + 0.5) / STURNUS_BINS * range;
        curve.y[i] = sturnus_study_figure(study, key, i).mean;
    }
    return curve;
}

enum { SPACING, ANISOTROPY, CORRECTED_ANISOTROPY, CORRELATION, SPEED_CORRELATION, CURVES };
static const char *const curve_keys[CURVES] = {"spacing_share", "anisotropy", "corrected_anisotropy",
                                               "correlation", "speed_correlation"};

static void list_curves(const sturnus_study *study, Curve curves[CURVES]) {
    const double ranges[CURVES] = {STURNUS_SPACING_RANGE * mean_of(study, "nearest_distance"), 0, 0,
                                   mean_of(study, "diameter"), mean_of(study, "diameter")};
    for (int i = 0; i < CURVES; i++) curves[i] = curve_of(study, curve_keys[i], ranges[i]);
}

static void print_list(Json *json, const char *key, const double *values, size_t count) {
    json_open(json, key, '[');
    for (size_t i = 0; i < count; i++) json_number(json, NULL, values[i]);
    json_close(json, ']');
}

static void print_json(const char *path, const sturnus_study *study, const sturnus_tracks_summary *summary) {
    Json json = {.stream = stdout};
    Curve curves[CURVES];
    list_curves(study, curves);
    json_open(&json, NULL, '{');
    json_text(&json, "file", path);
    json_text(&json, "account", summary->account);
    json_text(&json, "warnings", summary->warnings);
    json_text(&json, "length_unit", summary->length_unit);
    json_number(&json, "frames", (double)summary->frames);
    json_number(&json, "birds", mean_of(study, "birds"));
    json_number(&json, "skipped_rows", (double)summary->skipped_rows);
    json_truth(&json, "velocities_from_differences", summary->differenced);
    json_number(&json, "sampled_pairs", mean_of(study, "sampled_pairs"));
    FOR_ROWS (row) json_number(&json, row->key, figure_of(study, row).mean);
    for (int i = 0; i < CURVES; i++) print_list(&json, curve_keys[i], curves[i].y, curves[i].count);
    print_list(&json, "spacing_distance", curves[SPACING].x, STURNUS_BINS);
    print_list(&json, "correlation_distance", curves[CORRELATION].x, STURNUS_BINS);
    json_open(&json, "frames_used", '{');
    FOR_ROWS (row) json_number(&json, row->key, (double)figure_of(study, row).frames);
    json_close(&json, '}');
    json_open(&json, "why_missing", '{');
    FOR_ROWS (row)
        if (figure_of(study, row).why) json_text(&json, row->key, figure_of(study, row).why);
    json_close(&json, '}');
    json_open(&json, "field_ranges", '{');
    FOR_ROWS (row)
        if (row->low < row->high && is_in_metres(summary))
            print_list(&json, row->key, (double[]){row->low, row->high}, 2);
    json_close(&json, '}');
    json_close(&json, '}');
}

static void print_chart(const sturnus_study *study, const char *unit, FILE *stream) {
    static const char *const names[CURVES] = {"this file", "as seen", "corrected for the border", "velocity",
                                              "speed"};
    Curve curves[CURVES];
    Series series[CURVES + 1];
    char distance[64];
    list_curves(study, curves);
    snprintf(distance, sizeof distance, "distance (%s)", unit);
    for (int i = 0; i < CURVES; i++)
        series[i + (i >= CORRELATION)] = (Series){names[i], curves[i].x, curves[i].y, curves[i].count, false};
    series[CORRELATION] = (Series){"no direction preferred", (double[]){1, STURNUS_RANKS},
                                   (double[]){1.0 / 3, 1.0 / 3}, 2, true};
    const Chart charts[] = {
        {"Distance to the nearest neighbour", distance, "share of birds", false, series, 1,
         curves[SPACING].why},
        {"Anisotropy", "n-th neighbour", "gamma(n)", false, series + ANISOTROPY, 3, curves[ANISOTROPY].why},
        {"Correlation", distance, "C(r)", false, series + CORRELATION + 1, 2, curves[CORRELATION].why}};
    print_line_charts(stream, charts, COUNT_OF(charts));
}

static void print_cell(FILE *stream, double value) {
    fputc(',', stream);
    if (isfinite(value)) fprintf(stream, "%.15g", value);
}

static void print_frame(void *stream, double number, double time, const sturnus_study *frame) {
    fprintf(stream, "%.15g", number);
    print_cell(stream, time);
    print_cell(stream, mean_of(frame, "birds"));
    FOR_ROWS (row) print_cell(stream, figure_of(frame, row).mean);
    fputc('\n', stream);
}

typedef struct {
    sturnus_file *chart, *table;
    sturnus_tracks *tracks;
    sturnus_study *study;
} Analysis;

static sturnus_status analyze_files(const AnalyzeArguments *given, Analysis *analysis, sturnus_error *error) {
    const Arguments *arguments = &given->common;
    if (!arguments->operand)
        return BAD_INPUT(error, "analyze needs a bird file; 'sturnus run --save-birds birds.csv' writes one");
    const Output outputs[] = {{"plot", .path = given->plot}, {"per-frame", .path = given->per_frame}};
    TRY(check_distinct_files(arguments, outputs, COUNT_OF(outputs), error));
    TRY(begin_output(arguments, given->plot, &analysis->chart, error));
    TRY(begin_output(arguments, given->per_frame, &analysis->table, error));
    TRY(read_tracks(arguments, arguments->operands, arguments->operand_count, NULL, &analysis->tracks,
                    error));
    FILE *table = analysis->table ? sturnus_file_stream(analysis->table) : NULL;
    if (table) {
        fputs("frame,time,birds", table);
        FOR_ROWS (row) fprintf(table, ",%s", row->key);
        fputc('\n', table);
    }
    TRY(sturnus_study_tracks(analysis->tracks, table ? print_frame : NULL, table, &analysis->study, error));
    if (analysis->chart)
        print_chart(analysis->study, sturnus_tracks_describe(analysis->tracks).length_unit,
                    sturnus_file_stream(analysis->chart));
    return STURNUS_OK;
}

static sturnus_status analyze(const void *record, sturnus_error *error) {
    const AnalyzeArguments *given = record;
    Analysis analysis = {0};
    sturnus_status status = end_output(
        &analysis.chart, end_output(&analysis.table, analyze_files(given, &analysis, error), error), error);
    if (status == STURNUS_OK && !(given->per_frame && strcmp(given->per_frame, "-") == 0)) {
        sturnus_tracks_summary summary = sturnus_tracks_describe(analysis.tracks);
        if (given->json)
            print_json(given->common.operand, analysis.study, &summary);
        else
            print_table(analysis.study, &summary);
    }
    sturnus_study_free(analysis.study);
    sturnus_tracks_free(analysis.tracks);
    return status;
}

const Command analyze_command = {
    .name = "analyze",
    .operand = "FILE...",
    .summary = "Measure bird files, simulated or tracked, beside real starlings",
    .options = options,
    .shared_options = {reading_options},
    .record_size = sizeof(AnalyzeArguments),
    .examples =
        "  sturnus run field --steps 1500 --every 50 --trajectory birds.csv && sturnus analyze birds.csv\n"
        "  sturnus analyze tracks.csv --up z --fps 10 --plot tracks.svg\n"
        "  sturnus analyze fish_*.csv --unit 0.4mm --frames 100:900 --per-frame order.csv\n",
    .run = analyze,
};

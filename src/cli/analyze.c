// sturnus analyze: a bird file's figures, beside those of real starlings.
#include "app/formats.h"
#include "cli/commands.h"

#include <math.h>

typedef struct {
    Arguments common;
    uint32_t up;
    Maybe fps;
    bool json;
    const char *plot;
} AnalyzeArguments;

#define RECORD AnalyzeArguments
static const Option options[] = {
    {"up", 0, "x|y|z", "the file's vertical axis (default y)", AS_CHOICE(up), .initial = "y"},
    {"fps", 0, "F", "frames a second, for tracks with neither velocities nor times", AS_REAL(fps, 1e-6, 1e9)},
    {"json", 0, NULL, "print JSON, and not a table", AS_FLAG(json)},
    {"plot", 0, "FILE.svg", "also chart the spacing, the anisotropy and the correlation", AS_TEXT(plot)},
    {"force", 0, NULL, "replace a chart that already exists", AS_FLAG(common.force)},
    {0},
};

typedef struct {
    const char *key, *label;
    double value;
    double low, high; // in the field; equal where there is no range
    const char *remark;
} Row;

#define ROWS 15

static void list_rows(const sturnus_figures *f, Row rows[ROWS]) {
    const Row list[ROWS] = {
        {"speed", "speed (m/s)", f->speed, 7, 15, ""},
        {"polarisation", "polarisation", f->polarisation, 0.93, 0.99, ""},
        {"milling", "milling", f->milling, 0, 0, ""},
        {"nearest_distance", "nearest distance (m)", f->nearest_distance, 0.68, 1.51, ""},
        {"nearest_spread", "  its standard deviation (m)", f->nearest_spread, 0, 0, ""},
        {"share_too_close", "  share under 0.38 m", f->share_too_close, 0, 0, "almost none"},
        {"middle_to_thinnest", "middle axis / thinnest", f->proportions[0], 1.9, 3.6, ""},
        {"longest_to_thinnest", "longest axis / thinnest", f->proportions[1], 4, 8.4, ""},
        {"tilt", "thinnest axis . vertical", f->tilt, 0.8, 0.99, ""},
        {"groups", "groups", f->groups, 0, 0, ""},
        {"anisotropy_1", "anisotropy, 1st neighbour", f->anisotropy[0], 0.7, 0.85, ""},
        {"anisotropy_7", "anisotropy, 7th neighbour", f->anisotropy[6], 0, 0, "about 0.33"},
        {"diameter", "diameter L (m)", f->diameter, 0, 0, ""},
        {"correlation_length", "correlation length (m)", f->correlation_length, 0, 0, ""},
        {"correlation_over_diameter", "  over L", f->correlation_length / f->diameter, 0, 0, "about 0.35"},
    };
    for (int i = 0; i < ROWS; i++) rows[i] = list[i];
}

static void print_table(const sturnus_analysis *analysis) {
    Row rows[ROWS];
    list_rows(&analysis->mean, rows);
    printf("%zu frame%s of %.0f birds%s\n\n%-30s %10s   real starlings\n", analysis->frames,
           analysis->frames == 1 ? "" : "s", analysis->mean.birds,
           analysis->frames == 1 ? "" : " on average; each figure is the mean over frames", "", "this file");
    for (const Row *row = rows; row < rows + ROWS; row++) {
        printf("%-30s ", row->label);
        if (isnan(row->value))
            printf("%10s", "-");
        else
            printf("%10.4g", row->value);
        if (row->low < row->high)
            printf("   %g to %g%s", row->low, row->high,
                   row->value < row->low    ? "  (below)"
                   : row->value > row->high ? "  (above)"
                                            : "");
        printf("%s%s\n", *row->remark ? "   " : "", row->remark);
    }
    puts("\nField figures: Ballerini et al. 2008 and Cavagna et al. 2010, through summaries; flocks of up to "
         "4,268 birds.");
    if (analysis->differenced) puts("Velocities are differences between adjoining frames.");
    if (isnan(analysis->mean.speed))
        puts("There are no velocities, and no ids in adjoining frames to work them out from.");
    if (analysis->sampled) printf("The correlation is sampled: %zu random pairs a frame.\n", analysis->pairs);
    if (analysis->skipped_rows) printf("%zu rows with no position were left out.\n", analysis->skipped_rows);
}

// The curves, with their abscissae in metres.
typedef struct {
    double ranks[STURNUS_RANKS], spacings[STURNUS_BINS], distances[STURNUS_BINS];
} Abscissae;

static Abscissae abscissae_of(const sturnus_figures *figures) {
    Abscissae x;
    for (int i = 0; i < STURNUS_RANKS; i++) x.ranks[i] = i + 1;
    for (int i = 0; i < STURNUS_BINS; i++) {
        x.spacings[i] = (i + 0.5) / STURNUS_BINS * STURNUS_SPACING_RANGE * figures->nearest_distance;
        x.distances[i] = (i + 0.5) / STURNUS_BINS * figures->diameter;
    }
    return x;
}

static void print_list(Json *json, const char *key, const double *values, size_t count) {
    json_open(json, key, '[');
    for (size_t i = 0; i < count; i++) json_number(json, NULL, values[i]);
    json_close(json, ']');
}

static void print_json(const char *path, const sturnus_analysis *analysis) {
    Json json = {.stream = stdout};
    Row rows[ROWS];
    Abscissae x = abscissae_of(&analysis->mean);
    list_rows(&analysis->mean, rows);
    json_open(&json, NULL, '{');
    json_text(&json, "file", path);
    json_number(&json, "frames", (double)analysis->frames);
    json_number(&json, "birds", analysis->mean.birds);
    json_number(&json, "skipped_rows", (double)analysis->skipped_rows);
    json_truth(&json, "velocities_from_differences", analysis->differenced);
    json_number(&json, "sampled_pairs", analysis->sampled ? (double)analysis->pairs : NAN);
    for (const Row *row = rows; row < rows + ROWS; row++) json_number(&json, row->key, row->value);
    print_list(&json, "anisotropy", analysis->mean.anisotropy, STURNUS_RANKS);
    print_list(&json, "spacing_distance", x.spacings, STURNUS_BINS);
    print_list(&json, "spacing_share", analysis->mean.spacing, STURNUS_BINS);
    print_list(&json, "correlation_distance", x.distances, STURNUS_BINS);
    print_list(&json, "correlation", analysis->mean.correlation, STURNUS_BINS);
    json_open(&json, "field_ranges", '{');
    for (const Row *row = rows; row < rows + ROWS; row++)
        if (row->low < row->high) print_list(&json, row->key, (double[]){row->low, row->high}, 2);
    json_close(&json, '}');
    json_close(&json, '}');
}

static void print_chart(const sturnus_figures *figures, FILE *stream) {
    Abscissae x = abscissae_of(figures);
    const Series spacing = {"this file", x.spacings, figures->spacing, STURNUS_BINS, false};
    const Series anisotropy[] = {
        {"this file", x.ranks, figures->anisotropy, STURNUS_RANKS, false},
        {"no direction preferred", (double[]){1, STURNUS_RANKS}, (double[]){1.0 / 3, 1.0 / 3}, 2, true}};
    const Series correlation = {"this file", x.distances, figures->correlation, STURNUS_BINS, false};
    const Chart charts[] = {
        {"Distance to the nearest neighbour", "distance (m)", "share of birds", false, &spacing, 1},
        {"Anisotropy", "n-th neighbour", "gamma(n)", false, anisotropy, 2},
        {"Velocity correlation", "distance r (m)", "C(r)", false, &correlation, 1}};
    print_line_charts(stream, charts, COUNT_OF(charts));
}

static sturnus_status analyze(const void *record, sturnus_error *error) {
    const AnalyzeArguments *given = record;
    const Arguments *arguments = &given->common;
    sturnus_file *chart = NULL;
    sturnus_analysis analysis;
    if (!arguments->operand)
        return BAD_INPUT(error, "analyze needs a bird file; 'sturnus run --save-birds birds.csv' writes one");
    TRY(begin_output(arguments, given->plot, &chart, error));
    sturnus_status status =
        sturnus_analyze(arguments->operand, given->up, given->fps.value, &analysis, error);
    if (status == STURNUS_OK && chart) print_chart(&analysis.mean, sturnus_file_stream(chart));
    TRY(end_output(&chart, status, error));
    if (given->json)
        print_json(arguments->operand, &analysis);
    else
        print_table(&analysis);
    return STURNUS_OK;
}

const Command analyze_command = {
    .name = "analyze",
    .operand = "FILE",
    .summary = "Measure a bird file, simulated or tracked, beside real starlings",
    .options = options,
    .record_size = sizeof(AnalyzeArguments),
    .examples = "  sturnus run field --steps 1500 --save-birds birds.csv && sturnus analyze birds.csv\n"
                "  sturnus analyze tracks.csv --up z --fps 10 --plot tracks.svg\n",
    .run = analyze,
};

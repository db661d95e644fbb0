// From a table of one or many frames to the means of their figures.
#include "analysis/frame.h"
#include "base/files.h"
#include "base/text.h"
#include "io/csv.h"

#include <math.h>
#include <stdlib.h>

#define FIGURES (sizeof(sturnus_figures) / sizeof(double))
#define PAIRS_IN_ALL 300000000U
#define MOST_PAIRS 8000000U // a frame: all those of 4,000 birds
#define FEWEST_PAIRS 200000U

// Rows of one frame, in id order.
typedef struct {
    const BirdRow *rows;
    size_t count;
} Frame;

static int compare_column(const BirdRow *a, const BirdRow *b, int column) {
    return (a->value[column] > b->value[column]) - (a->value[column] < b->value[column]);
}
static int by_id(const void *a, const void *b) { return compare_column(a, b, COLUMN_ID); }

static int by_frame_and_id(const void *a, const void *b) {
    int order = compare_column(a, b, COLUMN_FRAME);
    if (!order) order = by_id(a, b);
    return order ? order : ((const BirdRow *)a)->line < ((const BirdRow *)b)->line ? -1 : 1;
}

// The frame that starts at a row; empty past the last.
static Frame frame_at(const BirdTable *table, size_t first) {
    Frame frame = {table->rows + first, 0};
    while (first + frame.count < table->count &&
           compare_column(frame.rows, frame.rows + frame.count, COLUMN_FRAME) == 0)
        frame.count++;
    return frame;
}

// A central difference, or a one-sided one for a bird that has just come or is about to go.
static bool velocity_from_differences(const BirdRow *row, Frame before, Frame after, float velocity[3]) {
    const BirdRow *from = before.count ? bsearch(row, before.rows, before.count, sizeof *row, by_id) : NULL;
    const BirdRow *to = after.count ? bsearch(row, after.rows, after.count, sizeof *row, by_id) : NULL;
    from = from ? from : row;
    to = to ? to : row;
    double seconds = to->value[COLUMN_TIME] - from->value[COLUMN_TIME];
    if (!(seconds > 1e-12)) return false;
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = (float)((to->value[COLUMN_X + axis] - from->value[COLUMN_X + axis]) / seconds);
    return true;
}

// Puts the birds that have a velocity first, and returns their number. Positions are taken from the first
// bird's, since map coordinates would lose their centimetres in a float.
static size_t fill_flock(const BirdTable *table, Frame before, Frame frame, Frame after,
                         sturnus_bird *birds) {
    size_t moving = 0, last = frame.count;
    for (const BirdRow *row = frame.rows; row < frame.rows + frame.count; row++) {
        sturnus_bird bird;
        for (int axis = 0; axis < 3; axis++) {
            bird.position[axis] = (float)(row->value[COLUMN_X + axis] - frame.rows->value[COLUMN_X + axis]);
            bird.velocity[axis] = (float)row->value[COLUMN_VX + axis];
        }
        bool moves = table->has[COLUMN_VX] ||
                     (table->has[COLUMN_ID] && velocity_from_differences(row, before, after, bird.velocity));
        birds[moves ? moving++ : --last] = bird;
    }
    return moving;
}

static sturnus_status put_in_frames(BirdTable *table, double fps, sturnus_analysis *analysis,
                                    sturnus_error *error) {
    if (!table->count) return BAD_INPUT(error, "every row lacks its position");
    for (BirdRow *row = table->rows; row < table->rows + table->count; row++) {
        if (!table->has[COLUMN_FRAME]) row->value[COLUMN_FRAME] = row->value[COLUMN_TIME];
        if (table->has[COLUMN_FRAME] && !table->has[COLUMN_TIME] && fps > 0)
            row->value[COLUMN_TIME] = row->value[COLUMN_FRAME] / fps;
    }
    qsort(table->rows, table->count, sizeof *table->rows, by_frame_and_id);
    analysis->frames = 1;
    for (const BirdRow *row = table->rows + 1; row < table->rows + table->count; row++) {
        bool same_frame = compare_column(row, row - 1, COLUMN_FRAME) == 0;
        analysis->frames += !same_frame;
        if (same_frame && table->has[COLUMN_ID] && by_id(row, row - 1) == 0)
            return BAD_INPUT(error,
                             "line %zu has the same id as line %zu; give each bird its own, and mark frames "
                             "with a 'frame' or 'time' column",
                             row->line, row[-1].line);
    }
    analysis->differenced = !table->has[COLUMN_VX] && table->has[COLUMN_ID] && analysis->frames > 1;
    if (analysis->differenced && !table->has[COLUMN_TIME] && !(fps > 0))
        return BAD_INPUT(
            error, "it has frames, but neither velocities nor times; give the frames a second with --fps");
    return STURNUS_OK;
}

static sturnus_status average_frames(const BirdTable *table, uint32_t up_axis, sturnus_analysis *analysis,
                                     sturnus_error *error) {
    double *means = (double *)&analysis->mean, counts[FIGURES] = {0};
    size_t pairs = PAIRS_IN_ALL / analysis->frames;
    analysis->pairs = pairs > MOST_PAIRS ? MOST_PAIRS : pairs < FEWEST_PAIRS ? FEWEST_PAIRS : pairs;
    for (Frame before = {0}, frame = frame_at(table, 0); frame.count;) {
        Frame after = frame_at(table, (size_t)(frame.rows - table->rows) + frame.count);
        sturnus_flock flock = {malloc(frame.count * sizeof *flock.birds), frame.count, false};
        if (!flock.birds) return OUT_OF_MEMORY(error);
        sturnus_figures figures;
        sturnus_status status = analyze_frame(&flock, fill_flock(table, before, frame, after, flock.birds),
                                              up_axis, analysis->pairs, &figures, &analysis->sampled, error);
        free(flock.birds);
        TRY(status);
        for (size_t i = 0; i < FIGURES; i++)
            if (!isnan(((double *)&figures)[i]))
                means[i] += (((double *)&figures)[i] - means[i]) / ++counts[i];
        before = frame;
        frame = after;
    }
    for (size_t i = 0; i < FIGURES; i++) means[i] = counts[i] > 0 ? means[i] : NAN;
    return STURNUS_OK;
}

sturnus_status sturnus_analyze_text(const void *bytes, size_t size, const char *origin, uint32_t up_axis,
                                    double fps, sturnus_analysis *analysis, sturnus_error *error) {
    BirdTable table;
    *analysis = (sturnus_analysis){0};
    if (up_axis > 2) return BAD_INPUT(error, "the vertical is axis 0, 1 or 2");
    TRY(parse_bird_table(bytes, size, origin, &table, error));
    analysis->skipped_rows = table.gaps;
    sturnus_status status = put_in_frames(&table, fps, analysis, error);
    if (status == STURNUS_OK) status = average_frames(&table, up_axis, analysis, error);
    if (status != STURNUS_OK) prefix_message(error, "%s", origin);
    free(table.rows);
    return status;
}

sturnus_status sturnus_analyze(const char *path, uint32_t up_axis, double fps, sturnus_analysis *analysis,
                               sturnus_error *error) {
    char *bytes = NULL;
    size_t size = 0;
    TRY(read_whole_file(path, LARGEST_BIRD_FILE, starts_as_text, &bytes, &size, error));
    sturnus_status status = sturnus_analyze_text(bytes, size, path, up_axis, fps, analysis, error);
    free(bytes);
    return status;
}

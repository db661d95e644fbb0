// The assembly of all files' rows into frames, in which each bird is linked to its next row.
#include "base/files.h"
#include "base/text.h"
#include "io/tracks/tracks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define EQUATOR 6378137.0               // The equator's radius in m, in WGS 84.
#define ECCENTRICITY_SQUARED 0.00669438 // This is also from WGS 84.
#define SAMPLED_LINKS 1001
#define LONGEST_ROUND 6 // The rows of up to this many animals may take turns.

#define FOR_ROWS(row, tracks) for (Row *row = (tracks)->rows; row < (tracks)->rows + (tracks)->count; row++)

// Returns the last number in a file's name, before its extension, or NaN.
static double number_in_name(const char *path) {
    const char *name = file_name(path), *end = strrchr(name, '.');
    double number = NAN;
    for (const char *c = name; *c && (!end || c < end); c++) {
        if (*c < '0' || *c > '9') continue;
        bool goes_on = c > name && c[-1] >= '0' && c[-1] <= '9';
        number = (goes_on ? 10 * number : 0) + (*c - '0');
    }
    return number < 1e15 ? number : NAN;
}

static double moment_of(const Row *row) { return isnan(row->frame) ? row->time : row->frame; }

// Files that each hold one bird at several moments are birds; files without moments are frames.
static sturnus_status join_files(sturnus_tracks *tracks, const char *const *paths, sturnus_error *error) {
    bool birds = tracks->has_frames || tracks->has_times, several = false;
    for (Row *row = tracks->rows + 1; row < tracks->rows + tracks->count; row++) {
        if (row->file != row[-1].file) continue;
        several = true;
        birds &= moment_of(row) != moment_of(row - 1) && (!tracks->has_ids || row->id == row[-1].id);
    }
    size_t ids =
        tracks->has_ids ? number_values(&tracks->rows->id, NULL, sizeof(Row), tracks->count, NULL) : 0;
    if (birds && several && ids <= 1) {
        FOR_ROWS (row, tracks) row->id = row->file;
        tracks->has_ids = true;
        add_remark(&tracks->account, "Each file is a bird.");
    }
    if (tracks->has_frames || tracks->has_times) return STURNUS_OK;
    double *numbers = malloc(tracks->files * sizeof *numbers);
    if (!numbers) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < tracks->files; i++) numbers[i] = number_in_name(paths[i]);
    bool by_name = number_values(numbers, NULL, sizeof *numbers, tracks->files, NULL) == tracks->files;
    FOR_ROWS (row, tracks) row->frame = by_name ? numbers[row->file] : row->file;
    free(numbers);
    tracks->has_frames = true;
    add_remark(&tracks->account,
               "Each file is a frame, numbered %s; if each is a bird, give --columns id=file.",
               by_name ? "by its name" : "in the order given");
    return STURNUS_OK;
}

// Projects longitude and latitude to metres east and north, on the plane that touches the Earth at the first
// row.
static void flatten_earth(sturnus_tracks *tracks) {
    double first_longitude = tracks->rows->at[0], tilt = tracks->rows->at[1] * M_PI / 180, first_north = NAN;
    FOR_ROWS (row, tracks) {
        double longitude = (row->at[0] - first_longitude) * M_PI / 180, latitude = row->at[1] * M_PI / 180;
        double radius = EQUATOR / sqrt(1 - ECCENTRICITY_SQUARED * pow(sin(latitude), 2)),
               ring = radius * cos(latitude);
        double north = radius * (1 - ECCENTRICITY_SQUARED) * sin(latitude) * cos(tilt) -
                       ring * cos(longitude) * sin(tilt);
        if (isnan(first_north)) first_north = north;
        row->at[0] = ring * sin(longitude);
        row->at[1] = north - first_north;
    }
}

// Rotates the rows so that y is up, without mirroring them. With z up, north becomes -z.
static void stand_upright(sturnus_tracks *tracks, char up) {
    if (!up) up = tracks->on_a_map && tracks->has_depth ? 'z' : 'y';
    if (up == 'y') return;
    int other = up - 'x';
    FOR_ROWS (row, tracks) {
        double height = row->at[other];
        float climb = row->velocity[other];
        row->at[other] = 0 - row->at[1], row->at[1] = height;
        row->velocity[other] = 0 - row->velocity[1], row->velocity[1] = climb;
    }
    double period = tracks->wrap[other];
    tracks->wrap[other] = tracks->wrap[1], tracks->wrap[1] = period;
    tracks->has_depth = true;
    add_remark(&tracks->account, "%c is up.", up);
}

static int compare(double a, double b) { return (a > b) - (a < b); }
static int by_value(const void *a, const void *b) { return compare(*(const double *)a, *(const double *)b); }

static int by_frame_and_id(const void *first, const void *second) {
    const Row *a = first, *b = second;
    int order = compare(moment_of(a), moment_of(b));
    if (!order) order = compare(a->id, b->id);
    if (!order) order = compare(a->file, b->file);
    return order ? order : compare(a->line, b->line);
}

static sturnus_status number_animals(sturnus_tracks *tracks, sturnus_error *error) {
    uint32_t *numbers = calloc(tracks->count, sizeof *numbers);
    tracks->animals =
        numbers ? number_values(&tracks->rows->id, NULL, sizeof(Row), tracks->count, numbers) : 0;
    for (size_t i = 0; tracks->animals && i < tracks->count; i++) {
        tracks->rows[i].animal = numbers[i];
        if (tracks->named) tracks->rows[i].id = numbers[i];
    }
    free(numbers);
    return tracks->animals ? STURNUS_OK : OUT_OF_MEMORY(error);
}

static sturnus_status sort_rows(sturnus_tracks *tracks, sturnus_error *error) {
    Row *rows = tracks->rows;
    bool sorted = true;
    for (size_t i = 1; i < tracks->count && sorted; i++) sorted = by_frame_and_id(rows + i - 1, rows + i) < 0;
    if (!sorted) qsort(rows, tracks->count, sizeof *rows, by_frame_and_id);
    tracks->starts = malloc((tracks->count + 1) * sizeof *tracks->starts);
    if (!tracks->starts) return OUT_OF_MEMORY(error);
    size_t kept = 0;
    for (size_t i = 0; i < tracks->count; i++) {
        const Row *last = rows + kept - (kept > 0);
        bool new_frame = !kept || compare(moment_of(rows + i), moment_of(last)),
             same_id = !new_frame && rows[i].id == last->id;
        bool same_place = !new_frame && rows[i].at[0] == last->at[0] && rows[i].at[1] == last->at[1] &&
                          rows[i].at[2] == last->at[2];
        if (same_place && !isnan(moment_of(last)) &&
            (same_id || (!tracks->has_ids && tracks->starts[tracks->all_frames - 1] + 1 == kept))) {
            add_remark(&tracks->account, "A row that only repeats another is left out.");
            continue;
        }
        if (same_id)
            return BAD_INPUT(error,
                             "line %u has the same id as line %u%s; give each bird its own, or name the "
                             "column that tells them apart, as in --columns frame=NAME, time=NAME or id=NAME",
                             rows[i].line, last->line, rows[i].file == last->file ? "" : " of another file");
        if (new_frame) tracks->starts[tracks->all_frames++] = kept;
        rows[kept++] = rows[i];
    }
    tracks->count = kept;
    tracks->starts[tracks->all_frames] = tracks->count;
    return STURNUS_OK;
}

typedef double LinkMeasure(const sturnus_tracks *tracks, const Row *from, const Row *to);

// Returns the median of a measure over a sample of the links between rows, or NaN if there is none.
static double median_of(const sturnus_tracks *tracks, LinkMeasure *measure) {
    double sample[SAMPLED_LINKS];
    size_t count = 0;
    for (size_t i = 0; i < tracks->count && count < SAMPLED_LINKS; i += tracks->count / SAMPLED_LINKS + 1) {
        const Row *row = &tracks->rows[i];
        sample[count] = row->next == NO_ROW ? NAN : measure(tracks, row, &tracks->rows[row->next]);
        count += isfinite(sample[count]) != 0;
    }
    qsort(sample, count, sizeof *sample, by_value);
    return count ? sample[count / 2] : NAN;
}

static double wait_between(const sturnus_tracks *tracks, const Row *from, const Row *to) {
    (void)tracks;
    return moment_of(to) - moment_of(from);
}

static double distance_between(const sturnus_tracks *tracks, const Row *from, const Row *to) {
    double offset[3];
    offset_of_rows(tracks, from, to, offset);
    return hypot(hypot(offset[0], offset[1]), offset[2]);
}

static double seconds_per_frame(const sturnus_tracks *tracks, const Row *from, const Row *to) {
    double velocity[3];
    for (int axis = 0; axis < 3; axis++)
        velocity[axis] = ((double)from->velocity[axis] + to->velocity[axis]) / 2;
    return distance_between(tracks, from, to) / hypot(hypot(velocity[0], velocity[1]), velocity[2]) /
           wait_between(tracks, from, to);
}

// Links each bird to its row in the next frame. It looks farther if that is the bird's usual wait, as when
// each logger has its own clock.
static sturnus_status link_rows(sturnus_tracks *tracks, sturnus_error *error) {
    uint32_t *latest = calloc(tracks->animals, sizeof *latest);
    if (!latest) return OUT_OF_MEMORY(error);
    for (uint32_t i = 0; i < tracks->count; i++) {
        if (tracks->rows[i].is_grounded) continue;
        uint32_t *before = &latest[tracks->rows[i].animal];
        if (*before) tracks->rows[*before - 1].next = i;
        *before = i + 1;
    }
    free(latest);
    double usual = median_of(tracks, wait_between);
    for (size_t frame = 0; frame + 2 < tracks->all_frames; frame++)
        for (Row *row = tracks->rows + tracks->starts[frame]; row < tracks->rows + tracks->starts[frame + 1];
             row++)
            if (row->next != NO_ROW && row->next >= tracks->starts[frame + 2] &&
                wait_between(tracks, row, &tracks->rows[row->next]) > 1.5 * usual)
                row->next = NO_ROW;
    return STURNUS_OK;
}

static void look_for_jumps(sturnus_tracks *tracks) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY},
           usual = median_of(tracks, distance_between);
    size_t jumps = 0;
    FOR_ROWS (row, tracks)
        for (int axis = 0; axis < 3; axis++)
            low[axis] = fmin(low[axis], row->at[axis]), high[axis] = fmax(high[axis], row->at[axis]);
    FOR_ROWS (row, tracks) {
        double offset[3] = {0};
        bool jumped = false;
        if (row->next != NO_ROW) offset_of_rows(tracks, row, &tracks->rows[row->next], offset);
        for (int axis = 0; axis < 3; axis++)
            jumped |= fabs(offset[axis]) > fmax(0.7 * (high[axis] - low[axis]), 5 * usual);
        jumps += jumped;
    }
    if (jumps)
        add_remark(&tracks->warnings,
                   "Birds make %zu jump%s across the whole file's width; if its world wraps round, give the "
                   "size with --wrap.",
                   jumps, jumps == 1 ? "" : "s");
}

// Computes velocities by central differences, or one-sided ones at the ends of a track.
static sturnus_status take_differences(sturnus_tracks *tracks, sturnus_error *error) {
    uint32_t *latest = calloc(tracks->animals, sizeof *latest);
    if (!latest) return OUT_OF_MEMORY(error);
    for (uint32_t i = 0; i < tracks->count; i++) {
        Row *row = &tracks->rows[i],
            *before = latest[row->animal] ? &tracks->rows[latest[row->animal] - 1] : row;
        const Row *from = before->next == i ? before : row,
                  *to = row->next == NO_ROW ? row : &tracks->rows[row->next];
        double first[3], second[3], seconds = to->time - from->time;
        latest[row->animal] = i + 1;
        if (!isnan(row->velocity[0]) || !(seconds > 1e-18)) continue;
        offset_of_rows(tracks, from, row, first);
        offset_of_rows(tracks, row, to, second);
        for (int axis = 0; axis < 3; axis++)
            row->velocity[axis] = (float)fmax(fmin((first[axis] + second[axis]) / seconds, 1e15), -1e15);
        tracks->differenced = true;
    }
    free(latest);
    return STURNUS_OK;
}

sturnus_status sturnus_tracks_pace(sturnus_tracks *tracks, double fps, sturnus_error *error) {
    if (tracks->has_times || !(fps > 1e-12 && fps < 1e18)) return STURNUS_OK;
    FOR_ROWS (row, tracks) row->time = isnan(row->frame) ? 0 : row->frame / fps;
    tracks->has_times = true;
    return tracks->has_ids ? take_differences(tracks, error) : STURNUS_OK;
}

// Frames of one row each, with no ids, are one animal; unless the rows keep jumping back, as those of several
// would.
static sturnus_status guess_one_animal(sturnus_tracks *tracks, sturnus_error *error) {
    double travelled[LONGEST_ROUND + 1] = {0}; // The total distance from each row to the one n later.
    for (size_t i = 0; i + LONGEST_ROUND < tracks->count; i++)
        for (size_t lag = 1; lag <= LONGEST_ROUND; lag++)
            travelled[lag] += distance_between(tracks, tracks->rows + i, tracks->rows + i + lag);
    for (size_t lag = 2; lag <= LONGEST_ROUND; lag++)
        if (2 * travelled[lag] < travelled[1])
            return BAD_INPUT(error, "its rows jump to and fro, as those of several animals would; name them "
                                    "with --columns id=NAME, or give id=none");
    FOR_ROWS (row, tracks) row->id = 0;
    tracks->has_ids = true;
    tracks->animals = 1;
    add_remark(&tracks->account, "Each frame has one row, so it is taken as the track of one animal.");
    return STURNUS_OK;
}

static sturnus_status follow_birds(sturnus_tracks *tracks, double fps, sturnus_error *error) {
    if (!tracks->has_ids && !tracks->has_velocities && tracks->all_frames > 1)
        add_remark(&tracks->account,
                   "No column follows the birds from frame to frame; --columns id=NAME names one.");
    if (tracks->has_ids) TRY(link_rows(tracks, error));
    if (tracks->has_ids) look_for_jumps(tracks);
    if (tracks->has_times) return tracks->has_ids ? take_differences(tracks, error) : STURNUS_OK;
    if (!(fps > 0) && tracks->has_velocities && tracks->all_frames > 1) {
        fps = 1 / median_of(tracks, seconds_per_frame);
        if (isfinite(fps))
            add_remark(&tracks->account,
                       "It has no times, so the velocities give them: about %.3g frames a second.", fps);
    }
    return sturnus_tracks_pace(tracks, fps, error);
}

static double number_of_frame(const sturnus_tracks *tracks, size_t frame) {
    return tracks->rows[tracks->starts[frame]].frame;
}

static sturnus_status select_frames(sturnus_tracks *tracks, const char *range, sturnus_error *error) {
    char text[80];
    size_t end = tracks->all_frames;
    double bounds[2] = {number_of_frame(tracks, 0), number_of_frame(tracks, end - 1)},
           wanted[2] = {bounds[0], bounds[1]};
    snprintf(text, sizeof text, "%s", range ? range : ":");
    char *colon = strchr(text, ':'), *words[2] = {text, colon ? colon + 1 : text};
    if (colon) *colon = '\0';
    for (int i = 0; i < 2; i++) {
        int which = is_among(words[i], "first last");
        if (which)
            wanted[i] = bounds[which - 1];
        else if ((*words[i] || !colon) && !parse_number(words[i], &wanted[i]))
            return BAD_INPUT(error, "frames are chosen by number, such as 12, last, 10:50 or 10:; not '%s'",
                             range);
    }
    while (tracks->first < end && number_of_frame(tracks, tracks->first) < wanted[0]) tracks->first++;
    while (end > tracks->first && number_of_frame(tracks, end - 1) > wanted[1]) end--;
    tracks->frames = end - tracks->first;
    return tracks->frames ? STURNUS_OK
                          : BAD_INPUT(error, "it has no frame %s; its %zu run from %.10g to %.10g", range,
                                      tracks->all_frames, bounds[0], bounds[1]);
}

sturnus_status put_in_frames(sturnus_tracks *tracks, const char *const *paths, const sturnus_reading *reading,
                             sturnus_error *error) {
    if (!tracks->count)
        return BAD_INPUT(error, "%.200s, and every other row lacks something too", tracks->first_gap.message);
    if (tracks->files > 1) TRY(join_files(tracks, paths, error));
    if (tracks->round) flatten_earth(tracks);
    FOR_ROWS (row, tracks) tracks->has_depth |= row->at[2] != 0;
    stand_upright(tracks, reading->up);
    if (tracks->has_ids) TRY(number_animals(tracks, error));
    TRY(sort_rows(tracks, error));
    leave_out_grounded(tracks);
    if (!tracks->has_ids && tracks->all_frames > 1 && tracks->all_frames == tracks->count &&
        !chosen_for(reading->columns, "id", NULL, 0))
        TRY(guess_one_animal(tracks, error));
    TRY(follow_birds(tracks, reading->fps, error));
    for (size_t frame = 0; frame < tracks->all_frames && !tracks->has_frames; frame++)
        for (size_t i = tracks->starts[frame]; i < tracks->starts[frame + 1]; i++)
            tracks->rows[i].frame = (double)frame;
    return select_frames(tracks, reading->frames, error);
}

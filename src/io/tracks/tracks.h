// Birds in frames, read from files. A format fills a sheet; choice.c finds what its columns mean; rows.c
// turns it into rows in metres and seconds; and frames.c puts the rows of all files in order.
#ifndef IO_TRACKS_TRACKS_H
#define IO_TRACKS_TRACKS_H
#include "base/distinct.h"
#include "base/tree.h"
#include "io/tracks/sheet.h"

#define NO_ROW UINT32_MAX

typedef struct {
    double at[3];           // The position, with y up.
    double id, frame, time; // Each is NaN if the file has none.
    float velocity[3];      // This is NaN if the file has none.
    uint32_t line, file;
    uint32_t animal;  // The id, renumbered from 0 in order of first appearance.
    uint32_t source;  // Its place in the order in which the rows were read.
    uint32_t next;    // The same animal's next row, or NO_ROW.
    bool is_grounded; // If true, it is yet to arrive or has landed. Such a row stays only to date an empty
                      // frame.
} Row;

struct sturnus_tracks {
    Row *rows; // They are sorted by frame, and then by id.
    size_t count, files;
    size_t *starts;       // The first row of each frame, and then `count`.
    size_t first, frames; // The range of frames that was asked for.
    size_t all_frames, animals;
    bool has_ids, has_frames, has_times, has_velocities, has_depth, differenced;
    bool has_flight;       // If true, a bird with the status 1 moves.
    bool has_other_status; // If true, a column that might have been the status is something else.
    bool named;            // If true, the ids are words.
    bool round, on_a_map;  // Whether it is in degrees of longitude and latitude, and whether z is up.
    double wrap[3];        // Each axis's period, or 0.
    char length_unit[32];  // This is "m", or a unit that cannot be converted.
    char origin[256];      // The first file's name.
    size_t gaps;           // The number of rows left out for a missing value.
    sturnus_columns
        further; // The further columns that were asked for, by Row.source. One that no file has is NULL.
    sturnus_error first_gap, account, warnings;
};

// ---- choice.c ----

// Each animal's columns of position and velocity: one set for all, unless the file has columns a bird.
typedef struct {
    Column *of[ROLE_VZ + 1];
} Axes;

typedef struct {
    Axes *axes;
    size_t count;
    Column *id, *frame, *time, *date;      // Each may be NULL.
    Column *further[STURNUS_MOST_COLUMNS]; // Those of tracks->further, or NULL for each that the sheet lacks.
    const Column *status;                  // This tells which birds are in the air. It may be NULL.
    bool round, on_a_map;
    bool frame_is_row, id_is_file;
} Choice;

// Chooses each column's role. The caller frees choice->axes, even after a failure.
sturnus_status choose_columns(Sheet *sheet, const char *chosen, Choice *choice, sturnus_tracks *tracks,
                              sturnus_error *error);
// Sets sheet->first_field.
void recognise_own_layout(Sheet *sheet);

// Returns a column's unit, from its row of units or else from its name. It may be empty.
static inline const char *unit_of(const Column *column) {
    return *column->unit ? column->unit : column->meaning.unit;
}

// ---- rows.c ----

sturnus_status add_sheet(Sheet *sheet, Choice *choice, const sturnus_reading *reading, sturnus_tracks *tracks,
                         sturnus_error *error);

// ---- status.c ----

// Returns the column that tells which birds are in the air, or NULL.
const Column *find_status(const Sheet *sheet, sturnus_tracks *tracks);
// Drops the rows of birds that are not in the air from sorted frames.
void leave_out_grounded(sturnus_tracks *tracks);

// ---- frames.c ----

sturnus_status put_in_frames(sturnus_tracks *tracks, const char *const *paths, const sturnus_reading *reading,
                             sturnus_error *error);

static inline void offset_of_rows(const sturnus_tracks *tracks, const Row *from, const Row *to,
                                  double offset[3]) {
    offset_within(tracks->wrap, from->at, to->at, offset);
}

// Returns the rows of a frame. Even with a count of 0, the first has the frame's number and time.
static inline const Row *frame_rows(const sturnus_tracks *tracks, size_t frame, size_t *count) {
    const size_t *start = tracks->starts + tracks->first + frame;
    *count = tracks->rows[start[0]].is_grounded ? 0 : start[1] - start[0];
    return tracks->rows + start[0];
}

#endif

// Birds in frames, read from files. A format fills a sheet; choice.c finds what its columns mean; rows.c
// turns it into rows in metres and seconds; and frames.c puts the rows of all files in order.
#ifndef IO_TRACKS_TRACKS_H
#define IO_TRACKS_TRACKS_H
#include "base/distinct.h"
#include "base/tree.h"
#include "io/tracks/names.h"
#include "io/tracks/sheet.h"

#define NO_ROW UINT32_MAX

typedef struct {
    double at[3];           // y is up
    double id, frame, time; // NaN where the file has none
    float velocity[3];      // likewise
    uint32_t line, file;
    uint32_t animal; // the ids, numbered from 0 as they first appear
    uint32_t next;   // the same animal's row in the next frame that follows on, or NO_ROW
} Row;

struct sturnus_tracks {
    Row *rows; // by frame, and then by id
    size_t count, files;
    size_t *starts;       // the first row of each frame, and then `count`
    size_t first, frames; // those that were asked for
    size_t all_frames, animals;
    bool has_ids, has_frames, has_times, has_velocities, has_depth, differenced;
    bool named;           // the ids are words
    bool round, on_a_map; // in degrees of longitude and latitude; with z up
    double wrap[3];       // each axis's period, or 0
    char length_unit[32]; // "m", or one that cannot be converted
    char origin[256];     // the first file
    size_t gaps;          // rows left out for a missing value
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
    Column *id, *frame, *time, *date; // each may be NULL
    bool round, on_a_map;
    bool frame_is_row, id_is_file;
} Choice;

// The caller frees choice->axes, even after a failure.
sturnus_status choose_columns(Sheet *sheet, const char *chosen, Choice *choice, sturnus_tracks *tracks,
                              sturnus_error *error);
// From its row of units, or else from its name; empty if it has none.
void unit_of(const Column *column, char unit[32]);

// ---- rows.c ----

sturnus_status add_sheet(Sheet *sheet, const sturnus_reading *reading, sturnus_tracks *tracks,
                         sturnus_error *error);

// ---- frames.c ----

sturnus_status put_in_frames(sturnus_tracks *tracks, const char *const *paths, const sturnus_reading *reading,
                             sturnus_error *error);

static inline void offset_of_rows(const sturnus_tracks *tracks, const Row *from, const Row *to,
                                  double offset[3]) {
    offset_within(tracks->wrap, from->at, to->at, offset);
}

static inline const Row *frame_rows(const sturnus_tracks *tracks, size_t frame, size_t *count) {
    const size_t *start = tracks->starts + tracks->first + frame;
    *count = start[1] - start[0];
    return tracks->rows + start[0];
}

#endif

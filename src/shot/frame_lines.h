// A text with one line a frame, which starts with the frame's number: a .chan file, or one attribute of a
// .usda file. A resumed or continued film carries on the lines of an earlier run, and loses none of them.
#ifndef SHOT_FRAME_LINES_H
#define SHOT_FRAME_LINES_H
#include "base/files.h"

typedef struct {
    FILE *stream;  // The lines are written to this stream.
    FILE *earlier; // The earlier run's file at its next unread line, or NULL.
    char *line;    // The last line read from that file.
    size_t capacity;
    int failure;        // The errno of a read that failed, or 0.
    const char *path;   // The path, for messages.
    bool may_replace;   // If true, the earlier lines may be replaced.
    double first, last; // The first and last frame numbers. They are NaN before any line.
    uint64_t hash;      // The hash of the last line that was added, or copied before those.
    uint64_t expected;  // The hash that the last earlier line before the first frame must have, or 0 for any.
} FrameLines;

// Copies the earlier lines of the frames before `frame`, which must lead up to it. They start at the top of
// `source`, or after the line `heading`. The last of them, if any, is left in lines->line.
sturnus_status take_earlier_lines(FrameLines *lines, const char *source, const char *heading, double frame,
                                  sturnus_error *error);
// Adds a line. It fails if an earlier run has another line for that frame, unless that may be replaced.
sturnus_status add_frame_line(FrameLines *lines, const char *line, sturnus_error *error);
// Copies the earlier lines of any later frames, and frees what it holds. It leaves the stream open.
sturnus_status end_frame_lines(FrameLines *lines, sturnus_error *error);

#endif

// See frame_lines.h.
#include "shot/frame_lines.h"
#include "base/text.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

static double frame_of(const char *line) {
    char *end = NULL;
    double frame = strtod(line, &end);
    return end > line && strchr(end, '\n') ? frame : NAN;
}

// Returns the frame of the next earlier line without taking it, or NaN if there is none.
static double peek_frame(const FrameLines *lines) {
    char start[40] = "";
    off_t place = lines->earlier ? ftello(lines->earlier) : 0;
    if (!lines->earlier || !fgets(start, sizeof start - 1, lines->earlier)) return NAN;
    fseeko(lines->earlier, place, SEEK_SET);
    start[strlen(start)] = '\n';
    return frame_of(start);
}

static bool read_earlier(FrameLines *lines) {
    if (lines->failure) return false;
    bool read = getline(&lines->line, &lines->capacity, lines->earlier) > 0;
    if (!read && !feof(lines->earlier)) lines->failure = errno;
    return read;
}

static sturnus_status check_reading(const FrameLines *lines, sturnus_error *error) {
    errno = lines->failure;
    return lines->failure ? file_failure("read", lines->path, "", error) : STURNUS_OK;
}

static void put_line(FrameLines *lines, const char *line) {
    if (isnan(frame_of(line))) return; // A killed run cut this line short.
    fputs(line, lines->stream);
    lines->last = frame_of(line);
    if (isnan(lines->first)) lines->first = lines->last;
}

static uint64_t hash_of_line(const char *line) { return hash_with(EMPTY_HASH, line, strlen(line)); }

static void close_earlier(FrameLines *lines) {
    if (lines->earlier) fclose(lines->earlier);
    lines->earlier = NULL;
}

static sturnus_status replace_earlier_lines(FrameLines *lines, sturnus_error *error) {
    close_earlier(lines);
    TRY(check_reading(lines, error));
    if (lines->may_replace) return STURNUS_OK;
    return BAD_INPUT(error,
                     "'%s' already exists, and is not a part of this film; choose another name, or pass "
                     "--force to replace it",
                     lines->path);
}

sturnus_status take_earlier_lines(FrameLines *lines, const char *source, const char *heading, double frame,
                                  sturnus_error *error) {
    lines->earlier = open_file(source, "rb");
    if (!lines->earlier) return file_failure("read", source, "", error);
    while (heading && read_earlier(lines) && strcmp(lines->line, heading) != 0) continue;
    if (!(peek_frame(lines) <= frame)) return replace_earlier_lines(lines, error);
    off_t start = ftello(lines->earlier);
    double last = frame - 1;
    while (peek_frame(lines) < frame && read_earlier(lines)) last = frame_of(lines->line);
    TRY(check_reading(lines, error));
    uint64_t hash = ftello(lines->earlier) > start ? hash_of_line(lines->line) : 0;
    if (last != frame - 1 || (hash && lines->expected && hash != lines->expected))
        return replace_earlier_lines(lines, error);
    lines->hash = hash;
    fseeko(lines->earlier, start, SEEK_SET);
    while (peek_frame(lines) < frame && read_earlier(lines)) put_line(lines, lines->line);
    if (isnan(peek_frame(lines))) close_earlier(lines);
    return check_reading(lines, error);
}

sturnus_status add_frame_line(FrameLines *lines, const char *line, sturnus_error *error) {
    if (lines->earlier && read_earlier(lines) && strncmp(lines->line, line, strlen(lines->line)) != 0)
        TRY(replace_earlier_lines(lines, error));
    if (isnan(peek_frame(lines))) close_earlier(lines);
    put_line(lines, line);
    lines->hash = hash_of_line(line);
    return check_reading(lines, error);
}

sturnus_status end_frame_lines(FrameLines *lines, sturnus_error *error) {
    while (!isnan(peek_frame(lines)) && read_earlier(lines)) put_line(lines, lines->line);
    close_earlier(lines);
    free(lines->line);
    lines->line = NULL;
    return check_reading(lines, error);
}

// The entry points for reading bird files, which detect each file's format.
#include "base/files.h"
#include "base/text.h"
#include "io/tracks/tracks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_BIRD_FILE ((size_t)(SIZE_MAX > UINT32_MAX ? 4096 : 1024) << 20)
#define HEAD 400 // A format shows within this many bytes.

typedef sturnus_status Format(Cursor cursor, Sheet *sheet, sturnus_error *error);

static bool head_has(const void *bytes, size_t size, const char *text) {
    return size && memmem(bytes, size < HEAD ? size : HEAD, text, strlen(text)) != NULL;
}

static bool starts_with(const void *bytes, size_t size, const char *text) {
    return size >= strlen(text) && memcmp(bytes, text, strlen(text)) == 0;
}

// Returns the reader of a file's format, or NULL for a text table.
static Format *format_of(const void *bytes, size_t size) {
    if (starts_with(bytes, size, "ply\n") || starts_with(bytes, size, "ply\r")) return read_ply;
    if (starts_with(bytes, size, "# vtk ")) return read_vtk;
    if (starts_with(bytes, size, "\x93NUMPY")) return read_npy;
    if (starts_with(bytes, size, "ITEM:")) return read_lammps;
    return head_has(bytes, size, "<VTKFile") ? read_vtk_xml : NULL;
}

static sturnus_status starts_as_birds(const void *bytes, size_t size, const char *path,
                                      sturnus_error *error) {
    return format_of(bytes, size) ? STURNUS_OK : starts_as_text(bytes, size, path, error);
}

// Reads one file's bytes. Unless `time` is NaN, every row gets it.
static sturnus_status add_bytes(const void *bytes, size_t size, const char *origin, double time,
                                const sturnus_reading *reading, sturnus_tracks *tracks,
                                sturnus_error *error) {
    Sheet sheet = {0};
    Choice choice = {0};
    char *text = NULL;
    if (!format_of(bytes, size)) { // The format may be hidden by a byte-order mark.
        TRY(decode_text(bytes, size, origin, &text, error));
        bytes = text;
        size = strlen(text);
    }
    Format *format = format_of(bytes, size);
    sturnus_status status = format ? format((Cursor){bytes, (const uint8_t *)bytes + size}, &sheet, error)
                                   : read_table(text, reading->columns, &sheet, error);
    free(text);
    if (status == STURNUS_OK && !sheet.is_array) recognise_own_layout(&sheet);
    if (status == STURNUS_OK && !isnan(time)) status = add_time(&sheet, time, error);
    if (status == STURNUS_OK) status = choose_columns(&sheet, reading->columns, &choice, tracks, error);
    if (status == STURNUS_OK) status = add_sheet(&sheet, &choice, reading, tracks, error);
    if (status != STURNUS_OK) prefix_message(error, sheet.line ? "%s, line %zu" : "%s", origin, sheet.line);
    free(choice.axes);
    free_sheet(&sheet);
    return status;
}

// Reads a file. One that the user names has the time NaN, and may be ParaView's list of files and their
// times. NOLINTNEXTLINE(misc-no-recursion): a list's members are not taken as lists
static sturnus_status add_file(const char *path, double time, const sturnus_reading *reading,
                               sturnus_tracks *tracks, sturnus_error *error) {
    char *bytes = NULL, name[1024], step[64], member[LONGEST_PATH];
    size_t size = 0;
    TRY(read_whole_file(path, LARGEST_BIRD_FILE, starts_as_birds, &bytes, &size, error));
    bool is_list = isnan(time) && head_has(bytes, size, "<Collection");
    sturnus_status status = is_list ? STURNUS_OK : add_bytes(bytes, size, path, time, reading, tracks, error);
    Cursor list = {(uint8_t *)bytes, (uint8_t *)bytes + size};
    for (size_t count = 0; is_list && status == STURNUS_OK && seek_text(&list, "<DataSet"); list.at++) {
        time = (double)count++;
        xml_attribute(list, "file", name, sizeof name);
        xml_attribute(list, "timestep", step, sizeof step);
        snprintf(member, sizeof member, "%.*s%s", is_absolute_path(name) ? 0 : folder_length(path), path,
                 name);
        status = *step && !parse_number(step, &time) ? BAD_INPUT(error, "%s: '%s' is not a time", path, step)
                                                     : add_file(member, time, reading, tracks, error);
    }
    free(bytes);
    return status == STURNUS_OK && !tracks->files ? BAD_INPUT(error, "%s lists no files", path) : status;
}

// Reads from `bytes` if that is not NULL, and otherwise from the files.
static sturnus_status read_tracks(const char *const *paths, size_t count, const void *bytes, size_t size,
                                  const sturnus_reading *given, const sturnus_columns *columns,
                                  sturnus_tracks **tracks, sturnus_error *error) {
    const sturnus_reading reading = given ? *given : (sturnus_reading){0};
    *tracks = NULL;
    if (!count) return BAD_INPUT(error, "there is no bird file to read");
    if (reading.up && !strchr("xyz", reading.up)) return BAD_INPUT(error, "the vertical is x, y or z");
    sturnus_tracks *read = calloc(1, sizeof *read);
    if (!read) return OUT_OF_MEMORY(error);
    snprintf(read->origin, sizeof read->origin, "%s", *paths);
    read->further.count = columns ? columns->count : 0;
    if (columns) memcpy(read->further.names, columns->names, sizeof columns->names);
    sturnus_status status = STURNUS_OK;
    for (size_t i = 0; i < count && status == STURNUS_OK; i++)
        status = bytes ? add_bytes(bytes, size, *paths, NAN, &reading, read, error)
                       : add_file(paths[i], NAN, &reading, read, error);
    if (status == STURNUS_OK && (status = put_in_frames(read, paths, &reading, error)) != STURNUS_OK)
        prefix_message(error, count > 1 ? "%s and the rest" : "%s", *paths);
    if (status != STURNUS_OK) sturnus_tracks_free(read);
    *tracks = status == STURNUS_OK ? read : NULL;
    return status;
}

sturnus_status sturnus_tracks_read(const char *const *paths, size_t count, const sturnus_reading *reading,
                                   sturnus_tracks **tracks, sturnus_error *error) {
    return read_tracks(paths, count, NULL, 0, reading, NULL, tracks, error);
}

sturnus_status sturnus_tracks_read_with(const char *const *paths, size_t count,
                                        const sturnus_reading *reading, const sturnus_columns *columns,
                                        sturnus_tracks **tracks, sturnus_error *error) {
    return read_tracks(paths, count, NULL, 0, reading, columns, tracks, error);
}

sturnus_status sturnus_tracks_parse(const void *bytes, size_t size, const char *origin,
                                    const sturnus_reading *reading, sturnus_tracks **tracks,
                                    sturnus_error *error) {
    return read_tracks(&origin, 1, bytes ? bytes : "", size, reading, NULL, tracks, error);
}

void sturnus_tracks_free(sturnus_tracks *tracks) {
    if (!tracks) return;
    free(tracks->rows);
    free(tracks->starts);
    for (size_t i = 0; i < tracks->further.count; i++) free(tracks->further.values[i]);
    free(tracks);
}

sturnus_tracks_summary sturnus_tracks_describe(const sturnus_tracks *tracks) {
    size_t count = 0;
    const Row *first = frame_rows(tracks, 0, &count), *last = frame_rows(tracks, tracks->frames - 1, &count);
    return (sturnus_tracks_summary){.frames = tracks->frames,
                                    .skipped_rows = tracks->gaps,
                                    .duration = tracks->frames > 1 ? last->time - first->time : 0,
                                    .differenced = tracks->differenced,
                                    .on_a_map = tracks->on_a_map,
                                    .length_unit = tracks->length_unit,
                                    .account = tracks->account.message,
                                    .warnings = tracks->warnings.message};
}

sturnus_status sturnus_tracks_flock(const sturnus_tracks *tracks, bool centred, sturnus_flock *flock,
                                    sturnus_error *error) {
    size_t count = 0, moving = 0;
    const Row *rows = frame_rows(tracks, 0, &count), *still = NULL;
    const char *origin = tracks->origin;
    double centre[3] = {0}, drift[3] = {0};
    *flock = (sturnus_flock){0};
    for (const Row *row = rows; row < rows + count; row++) {
        bool moves = !isnan(row->velocity[0]);
        moving += moves;
        if (!moves && !still) still = row;
        for (int axis = 0; axis < 3; axis++) {
            centre[axis] += centred ? row->at[axis] / (double)count : 0;
            drift[axis] += moves ? row->velocity[axis] : 0;
        }
    }
    if (tracks->frames > 1)
        return BAD_INPUT(
            error, "%s, line %u: a second frame begins; choose the one to start from, as in --frame last",
            origin, tracks->rows[tracks->starts[tracks->first + 1]].line);
    if (!count)
        return BAD_INPUT(error, "%s has no bird in the air in that frame; start from another", origin);
    if (tracks->all_frames == 1 && tracks->gaps)
        return BAD_INPUT(error, "%s, %.300s; fill it in, or remove the row", origin,
                         tracks->first_gap.message);
    if (tracks->all_frames == 1 && tracks->has_velocities && still)
        return BAD_INPUT(
            error, "%s, line %u: a velocity is missing or not a finite number; fill it in, or remove the row",
            origin, still->line);
    if (strcmp(tracks->length_unit, "m") != 0)
        return BAD_INPUT(error, "%s is in '%s', and not in metres; give the size of one, as in --unit 2.5mm",
                         origin, tracks->length_unit);
    *flock = (sturnus_flock){malloc((count + 1) * sizeof(sturnus_bird)), count, !moving};
    if (!flock->birds) return OUT_OF_MEMORY(error);
    for (size_t i = 0; i < 3 * count; i++) { // A bird that is seen only once flies with the rest.
        const Row *row = &rows[i / 3];
        flock->birds[i / 3].position[i % 3] = (float)(row->at[i % 3] - centre[i % 3]);
        flock->birds[i / 3].velocity[i % 3] = !isnan(row->velocity[0]) ? row->velocity[i % 3]
                                              : moving ? (float)(drift[i % 3] / (double)moving)
                                                       : 0;
    }
    return STURNUS_OK;
}

bool sturnus_tracks_column(const sturnus_tracks *tracks, size_t index, float *values) {
    size_t count = 0;
    const Row *rows = frame_rows(tracks, 0, &count);
    const float *column = index < tracks->further.count ? tracks->further.values[index] : NULL;
    for (size_t i = 0; column && i < count; i++) values[i] = column[rows[i].source];
    return column != NULL;
}

size_t sturnus_tracks_line(const sturnus_tracks *tracks, size_t bird) {
    size_t count = 0;
    const Row *rows = frame_rows(tracks, 0, &count);
    return bird < count ? rows[bird].line : 0;
}

static sturnus_status take_flock(sturnus_status status, sturnus_tracks **tracks, sturnus_flock *flock,
                                 sturnus_error *error) {
    *flock = (sturnus_flock){0};
    if (status == STURNUS_OK) status = sturnus_tracks_flock(*tracks, false, flock, error);
    sturnus_tracks_free(*tracks);
    return status;
}

sturnus_status sturnus_flock_parse(const void *bytes, size_t size, const char *origin, sturnus_flock *flock,
                                   sturnus_error *error) {
    sturnus_tracks *tracks = NULL;
    return take_flock(sturnus_tracks_parse(bytes, size, origin, NULL, &tracks, error), &tracks, flock, error);
}

sturnus_status sturnus_flock_read(const char *path, sturnus_flock *flock, sturnus_error *error) {
    sturnus_tracks *tracks = NULL;
    return take_flock(sturnus_tracks_read(&path, 1, NULL, &tracks, error), &tracks, flock, error);
}

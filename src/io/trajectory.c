// The writer of trajectories. It keeps nothing of a frame once that is written.
#include "io/trajectory.h"
#include "base/outputs.h"
#include "base/text.h"
#include "io/bird_file.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>

#define CSV_START "frame,time,"
#define BIRD_NUMBERS 6 // A bird has a position and a velocity.
#define PVD_HEADER "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n<Collection>\n"
#define PVD_FOOTER "</Collection>\n</VTKFile>\n"

typedef enum { AS_CSV, AS_NPY, AS_PVD } Form;

struct sturnus_trajectory {
    Form form;
    sturnus_file *file;
    FILE *stream;
    size_t birds, frames;
    Keeping keeping;
    bool ends_whole;         // If true, the last column is of integers.
    sturnus_columns columns; // The further columns. Their values are those of the frame that is being added.
    char vtu_path[LONGEST_PATH]; // The path of the .vtu files, without their numbers.
};

static sturnus_status begin_file(const sturnus_trajectory *trajectory, const char *path, sturnus_file **file,
                                 sturnus_error *error) {
    return (trajectory->keeping.again ? begin_file_again
                                      : sturnus_file_begin)(path, trajectory->keeping.replace, file, error);
}

static void npy_header(const sturnus_trajectory *trajectory, size_t frames,
                       char header[NPY_HEADER_SIZE + 1]) {
    char dictionary[NPY_HEADER_SIZE];
    snprintf(dictionary, sizeof dictionary,
             "{'descr': '<f4', 'fortran_order': False, 'shape': (%zu, %zu, %zu), }", frames,
             trajectory->birds, BIRD_NUMBERS + trajectory->columns.count);
    snprintf(header, NPY_HEADER_SIZE + 1, "\x93NUMPY\1%c%c%c%-117.117s\n", 0, NPY_HEADER_SIZE - 10, 0,
             dictionary);
}

// The numbers of one array of a .vtu file. With no floats, they count from `first` by `step`.
typedef struct {
    const float *floats;
    size_t width, pitch; // Each bird has this many floats, and the next bird's lie this far on.
    uint32_t first, step;
    bool whole; // If true, the floats are written as integers.
} Array;

// Writes one array of a .vtu file, in base64 after its length.
static void print_array(FILE *stream, const char *attributes, const sturnus_flock *flock, Array array) {
    static const char letters[] = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
    size_t words = flock->count * (array.floats ? array.width : 1);
    uint32_t held = 0, bits = 0;
    fprintf(stream, "<DataArray %s format=\"binary\">", attributes);
    for (size_t i = 0; i <= words; i++) {
        uint32_t word = i ? array.first + array.step * (uint32_t)(i - 1) : (uint32_t)(4 * words);
        if (i && array.floats)
            word = word_of(array.floats[(i - 1) / array.width * array.pitch + (i - 1) % array.width],
                           array.whole);
        for (int byte = 0; byte < 4; byte++, word >>= 8)
            for (held = held << 8 | (word & 255), bits += 8; bits >= 6;)
                putc_unlocked(letters[held >> (bits -= 6) & 63], stream);
    }
    if (bits) fprintf(stream, "%c%s", letters[held << (6 - bits) & 63], bits == 2 ? "==" : "=");
    fputs("</DataArray>\n", stream);
}

// Writes a .vtu file. Each bird is a vertex cell, so that ParaView shows it without a filter.
static void print_vtu(const sturnus_flock *flock, const sturnus_columns *columns, bool ends_whole,
                      FILE *stream) {
    fprintf(stream,
            "<?xml version=\"1.0\"?>\n<VTKFile type=\"UnstructuredGrid\" version=\"0.1\" "
            "byte_order=\"LittleEndian\">\n"
            "<UnstructuredGrid>\n<Piece NumberOfPoints=\"%zu\" NumberOfCells=\"%zu\">\n<Points>\n",
            flock->count, flock->count);
    print_array(stream, "type=\"Float32\" Name=\"Points\" NumberOfComponents=\"3\"", flock,
                (Array){(const float *)flock->birds, 3, .pitch = BIRD_NUMBERS});
    fputs("</Points>\n<PointData Vectors=\"velocity\">\n", stream);
    print_array(stream, "type=\"Float32\" Name=\"velocity\" NumberOfComponents=\"3\"", flock,
                (Array){(const float *)flock->birds + 3, 3, .pitch = BIRD_NUMBERS});
    print_array(stream, "type=\"Int32\" Name=\"id\"", flock, (Array){.first = 0, .step = 1});
    for (size_t i = 0; i < columns->count; i++) {
        char attributes[sizeof columns->names[i] + 32];
        bool whole = ends_whole && i + 1 == columns->count;
        snprintf(attributes, sizeof attributes, "type=\"%s\" Name=\"%s\"", whole ? "Int32" : "Float32",
                 columns->names[i]);
        print_array(stream, attributes, flock, (Array){columns->values[i], 1, .pitch = 1, .whole = whole});
    }
    fputs("</PointData>\n<Cells>\n", stream);
    print_array(stream, "type=\"Int32\" Name=\"connectivity\"", flock, (Array){.first = 0, .step = 1});
    print_array(stream, "type=\"Int32\" Name=\"offsets\"", flock, (Array){.first = 1, .step = 1});
    print_array(stream, "type=\"Int32\" Name=\"types\"", flock, (Array){.first = 1, .step = 0});
    fputs("</Cells>\n</Piece>\n</UnstructuredGrid>\n</VTKFile>\n", stream);
}

void name_pvd_frames(const char *path, char frames[LONGEST_PATH]) {
    snprintf(frames, LONGEST_PATH, "%.*s_frames/frame.vtu", (int)(strlen(path) - strlen(".pvd")), path);
}

// Adds a frame to a .pvd file. The list is committed after every frame, as the frames' own files are.
static sturnus_status add_to_collection(sturnus_trajectory *trajectory, const sturnus_flock *flock,
                                        double time, sturnus_error *error) {
    char path[LONGEST_PATH], folder[LONGEST_PATH];
    sturnus_file *file = NULL;
    number_path(trajectory->vtu_path, trajectory->frames, path);
    snprintf(folder, sizeof folder, "%.*s", folder_length(path) - 1, path);
    TRY(make_folder(folder, error));
    TRY(begin_file(trajectory, path, &file, error));
    print_vtu(flock, &trajectory->columns, trajectory->ends_whole, sturnus_file_stream(file));
    TRY(sturnus_file_commit(file, error));
    fseeko(trajectory->stream, -(off_t)strlen(PVD_FOOTER), SEEK_CUR);
    print_plain(trajectory->stream, "<DataSet timestep=\"%.10g\" file=\"", time);
    for (const char *c = path + folder_length(folder); *c; c++) {
        const char *entity = *c == '&'   ? "&amp;"
                             : *c == '<' ? "&lt;"
                             : *c == '>' ? "&gt;"
                             : *c == '"' ? "&quot;"
                                         : NULL;
        fputs(entity ? entity : (char[]){*c, '\0'}, trajectory->stream);
    }
    fputs("\"/>\n" PVD_FOOTER, trajectory->stream);
    return sturnus_trajectory_settle(trajectory, error);
}

static void print_npy_frame(const sturnus_flock *flock, const sturnus_columns *columns, FILE *stream) {
    if (!columns->count) fwrite(flock->birds, sizeof *flock->birds, flock->count, stream);
    for (size_t id = 0; columns->count && id < flock->count; id++) {
        float row[BIRD_NUMBERS + STURNUS_MOST_COLUMNS];
        memcpy(row, &flock->birds[id], sizeof *flock->birds);
        for (size_t i = 0; i < columns->count; i++) row[BIRD_NUMBERS + i] = columns->values[i][id];
        fwrite(row, sizeof *row, BIRD_NUMBERS + columns->count, stream);
    }
}

sturnus_status sturnus_trajectory_add(sturnus_trajectory *trajectory, const sturnus_flock *flock, double time,
                                      sturnus_error *error) {
    return sturnus_trajectory_add_with(trajectory, flock, NULL, time, error);
}

sturnus_status sturnus_trajectory_add_with(sturnus_trajectory *trajectory, const sturnus_flock *flock,
                                           const sturnus_columns *columns, double time,
                                           sturnus_error *error) {
    FILE *stream = trajectory->stream;
    sturnus_columns *own = &trajectory->columns;
    if (flock->count != trajectory->birds || (own->count && (!columns || columns->count != own->count)))
        return BAD_INPUT(error, "every frame of a trajectory has the same birds and the same columns");
    if (own->count) memcpy(own->values, columns->values, sizeof own->values);
    if (trajectory->form == AS_PVD) TRY(add_to_collection(trajectory, flock, time, error));
    if (trajectory->form == AS_NPY) print_npy_frame(flock, own, stream);
    char start[64];
    format_plain(start, sizeof start, "%zu,%.10g,", trajectory->frames++, time);
    if (trajectory->form == AS_CSV) print_csv_rows(start, flock, own, stream);
    return ferror(stream) ? FAILED(error, "cannot write the trajectory: %s", strerror(errno)) : STURNUS_OK;
}

// A .npy's header and a .pvd's footer are written over as the file grows, so a failure must put them back.
static void keep_ends(sturnus_trajectory *trajectory, off_t footer_start) {
    char header[NPY_HEADER_SIZE + 1];
    npy_header(trajectory, trajectory->frames, header);
    if (trajectory->form == AS_NPY) restore_if_abandoned(trajectory->file, 0, header, NPY_HEADER_SIZE);
    if (trajectory->form == AS_PVD)
        restore_if_abandoned(trajectory->file, (uint64_t)footer_start, PVD_FOOTER, strlen(PVD_FOOTER));
}

sturnus_status sturnus_trajectory_settle(sturnus_trajectory *trajectory, sturnus_error *error) {
    if (trajectory->form == AS_NPY && fflush(trajectory->stream) == 0) {
        char header[NPY_HEADER_SIZE + 1];
        npy_header(trajectory, trajectory->frames, header);
        if (fseeko(trajectory->stream, 0, SEEK_SET) != 0)
            return BAD_INPUT(error, "a .npy trajectory cannot go into a pipe; use .csv");
        fwrite(header, 1, NPY_HEADER_SIZE, trajectory->stream);
        fseeko(trajectory->stream, 0, SEEK_END);
    }
    TRY(sturnus_file_settle(trajectory->file, error));
    keep_ends(trajectory, ftello(trajectory->stream) - (off_t)strlen(PVD_FOOTER));
    return STURNUS_OK;
}

// Counts the whole frames of a trajectory like this one, and finds where the kept ones end. Of any other file
// it counts none.
static size_t count_frames(const sturnus_trajectory *trajectory, FILE *stream, off_t *kept_end) {
    char line[LONGEST_PATH], wanted[64], header[LONGEST_PATH];
    size_t frames = 0, kept = trajectory->frames;
    if (trajectory->form == AS_NPY) {
        size_t size = trajectory->birds * (BIRD_NUMBERS + trajectory->columns.count) * sizeof(float);
        snprintf(wanted, sizeof wanted, ", %zu, %zu), }", trajectory->birds,
                 BIRD_NUMBERS + trajectory->columns.count);
        *kept_end = (off_t)(NPY_HEADER_SIZE + kept * size);
        bool ours =
            fread(line, NPY_HEADER_SIZE, 1, stream) && memmem(line, NPY_HEADER_SIZE, wanted, strlen(wanted));
        return ours && fseeko(stream, 0, SEEK_END) == 0 ? (size_t)(ftello(stream) - NPY_HEADER_SIZE) / size
                                                        : 0;
    }
    write_csv_header(CSV_START, &trajectory->columns, header, sizeof header);
    for (size_t row = 0; fgets(line, sizeof line, stream) && strchr(line, '\n'); row++) {
        if (trajectory->form == AS_CSV) {
            snprintf(wanted, sizeof wanted, "%zu,", frames);
            if (strncmp(line, row ? wanted : header, strlen(row ? wanted : header)) != 0) return 0;
        }
        bool ends_frame = trajectory->form == AS_CSV ? row && row % trajectory->birds == 0
                                                     : strstr(line, "<DataSet") != NULL;
        if (ends_frame && ++frames == kept) *kept_end = ftello(stream);
    }
    return frames;
}

// Continues an existing trajectory.
static sturnus_status carry_on(sturnus_trajectory *trajectory, const char *path, sturnus_error *error) {
    TRY(hold_file(path, &trajectory->file, error));
    FILE *stream = open_file(path, "rb");
    if (!stream) return file_failure("carry on", path, "", error);
    off_t length = 0;
    size_t frames = count_frames(trajectory, stream, &length);
    if (!frames && trajectory->columns.count) { // It may have been begun without them.
        rewind(stream);
        trajectory->columns.count = 0;
        frames = count_frames(trajectory, stream, &length);
    }
    fclose(stream);
    if (!frames)
        return BAD_INPUT(error,
                         "'%s' is not a trajectory of these birds and columns; give the --fields that it was "
                         "begun with, or another name",
                         path);
    if (frames < trajectory->frames ||
        (frames > trajectory->frames + trajectory->keeping.spare && !trajectory->keeping.replace))
        return BAD_INPUT(
            error,
            "'%s' has %zu frames of this flock, where the checkpoint left %zu; choose another name, or pass "
            "--force to replace %s",
            path, frames, trajectory->frames, frames < trajectory->frames ? "it" : "its later frames");
    trajectory->keeping.replace = true;
    keep_ends(trajectory, length);
    return continue_held(trajectory->file, (uint64_t)length, error);
}

static sturnus_status open_its_file(sturnus_trajectory *trajectory, const char *path, sturnus_error *error) {
    trajectory->form = has_extension(path, ".npy") ? AS_NPY : has_extension(path, ".pvd") ? AS_PVD : AS_CSV;
    if (trajectory->form == AS_CSV && !has_extension(path, ".csv") && !names_a_stream(path))
        return BAD_INPUT(
            error, "a trajectory's name ends in .csv, .npy or .pvd, or is - for standard output; not '%s'",
            path);
    if (!trajectory->birds) return BAD_INPUT(error, "a trajectory needs a bird");
    if (trajectory->form == AS_PVD) name_pvd_frames(path, trajectory->vtu_path);
    if (trajectory->frames)
        TRY(carry_on(trajectory, path, error));
    else
        TRY(begin_file(trajectory, path, &trajectory->file, error));
    FILE *stream = trajectory->stream = sturnus_file_stream(trajectory->file);
    if (trajectory->form == AS_PVD) fputs(trajectory->frames ? PVD_FOOTER : PVD_HEADER PVD_FOOTER, stream);
    if (trajectory->frames) return sturnus_trajectory_settle(trajectory, error);
    char header[LONGEST_PATH];
    write_csv_header(CSV_START, &trajectory->columns, header, sizeof header);
    if (trajectory->form == AS_CSV) fputs(header, stream);
    if (trajectory->form == AS_NPY) fprintf(stream, "%*s", NPY_HEADER_SIZE, "");
    return STURNUS_OK;
}

sturnus_status sturnus_trajectory_begin(const char *path, bool replace, size_t birds, size_t kept,
                                        sturnus_trajectory **trajectory, sturnus_error *error) {
    return sturnus_trajectory_begin_with(path, replace, birds, kept, NULL, trajectory, error);
}

// A killed program may have written one frame more than its checkpoint knows of.
sturnus_status sturnus_trajectory_begin_with(const char *path, bool replace, size_t birds, size_t kept,
                                             const sturnus_columns *columns, sturnus_trajectory **trajectory,
                                             sturnus_error *error) {
    return open_trajectory(path, birds, (Keeping){.kept = kept, .spare = 1, .replace = replace}, columns,
                           false, trajectory, error);
}

sturnus_status open_trajectory(const char *path, size_t birds, Keeping keeping,
                               const sturnus_columns *columns, bool ends_whole,
                               sturnus_trajectory **trajectory, sturnus_error *error) {
    *trajectory = calloc(1, sizeof **trajectory);
    if (!*trajectory) return OUT_OF_MEMORY(error);
    **trajectory = (sturnus_trajectory){
        .birds = birds, .frames = keeping.kept, .keeping = keeping, .ends_whole = ends_whole};
    if (columns) (*trajectory)->columns = *columns;
    sturnus_status status = open_its_file(*trajectory, path, error);
    if (status == STURNUS_OK) return status;
    sturnus_trajectory_end(*trajectory);
    *trajectory = NULL;
    return status;
}

void sturnus_trajectory_end(sturnus_trajectory *trajectory) {
    if (trajectory) sturnus_file_abandon(trajectory->file);
    free(trajectory);
}

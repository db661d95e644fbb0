// The writers of one frame of birds.
#include "io/bird_file.h"
#include "base/files.h"
#include "base/text.h"

#include <string.h>

static const sturnus_columns no_columns = {0};

void write_csv_header(const char *start, const sturnus_columns *columns, char *header, size_t size) {
    snprintf(header, size, "%sid,x,y,z,vx,vy,vz", start);
    for (size_t i = 0; i < columns->count; i++)
        snprintf(header + strlen(header), size - strlen(header), ",%s", columns->names[i]);
    snprintf(header + strlen(header), size - strlen(header), "\n");
}

void print_csv_rows(const char *start, const sturnus_flock *flock, const sturnus_columns *columns,
                    FILE *stream) {
    for (size_t id = 0; id < flock->count && !ferror(stream); id++) {
        const float *p = flock->birds[id].position, *v = flock->birds[id].velocity;
        print_plain(stream, "%s%zu,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g", start, id, p[0], p[1], p[2], v[0], v[1],
                    v[2]);
        for (size_t i = 0; i < columns->count; i++) print_plain(stream, ",%.9g", columns->values[i][id]);
        fputc('\n', stream);
    }
}

static void print_csv(const sturnus_flock *flock, const sturnus_columns *columns, FILE *stream) {
    char header[sizeof columns->names + 64];
    write_csv_header("", columns, header, sizeof header);
    fputs(header, stream);
    print_csv_rows("", flock, columns, stream);
}

uint32_t word_of(float value, bool whole) {
    uint32_t word = whole ? (uint32_t)(int32_t)value : 0;
    if (!whole) memcpy(&word, &value, sizeof word);
    return word;
}

// Writes four bytes in the given byte order.
static void print_word(FILE *stream, uint32_t word, bool big_endian) {
    for (int byte = 0; byte < 4; byte++)
        putc_unlocked((int)(word >> 8 * (big_endian ? 3 - byte : byte) & 0xff), stream);
}

static void print_triple(FILE *stream, const float triple[3], bool big_endian) {
    for (int axis = 0; axis < 3; axis++) print_word(stream, word_of(triple[axis], false), big_endian);
}

// The columns from `first_whole` on are of integers.
static void print_ply(const sturnus_flock *flock, const sturnus_columns *columns, size_t first_whole,
                      FILE *stream) {
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment Sturnus birds; metres, y up\nelement vertex %zu\n"
            "property float x\nproperty float y\nproperty float z\nproperty float vx\nproperty float "
            "vy\nproperty float vz\n"
            "property int id\n",
            flock->count);
    for (size_t i = 0; i < columns->count; i++)
        fprintf(stream, "property %s %s\n", i < first_whole ? "float" : "int", columns->names[i]);
    fputs("end_header\n", stream);
    for (uint32_t id = 0; id < flock->count; id++) {
        print_triple(stream, flock->birds[id].position, false);
        print_triple(stream, flock->birds[id].velocity, false);
        print_word(stream, id, false);
        for (size_t i = 0; i < columns->count; i++)
            print_word(stream, word_of(columns->values[i][id], i >= first_whole), false);
    }
}

// This is VTK's legacy format. Each bird is a vertex cell, so that ParaView shows it without a filter.
static void print_vtk(const sturnus_flock *flock, const sturnus_columns *columns, size_t first_whole,
                      FILE *stream) {
    const uint32_t one = 1; // This is both a cell's number of points and the type of a vertex.
    size_t count = flock->count;
    fprintf(stream,
            "# vtk DataFile Version 4.2\nSturnus birds; metres, y up\nBINARY\nDATASET "
            "UNSTRUCTURED_GRID\nPOINTS %zu float\n",
            count);
    for (size_t id = 0; id < count; id++) print_triple(stream, flock->birds[id].position, true);
    fprintf(stream, "\nCELLS %zu %zu\n", count, 2 * count);
    for (uint32_t id = 0; id < count; id++) {
        print_word(stream, one, true);
        print_word(stream, id, true);
    }
    fprintf(stream, "\nCELL_TYPES %zu\n", count);
    for (size_t id = 0; id < count; id++) print_word(stream, one, true);
    fprintf(stream, "\nPOINT_DATA %zu\nVECTORS velocity float\n", count);
    for (size_t id = 0; id < count; id++) print_triple(stream, flock->birds[id].velocity, true);
    fputs("\nSCALARS id int 1\nLOOKUP_TABLE default\n", stream);
    for (uint32_t id = 0; id < count; id++) print_word(stream, id, true);
    for (size_t i = 0; i < columns->count; i++) {
        fprintf(stream, "\nSCALARS %s %s 1\nLOOKUP_TABLE default\n", columns->names[i],
                i < first_whole ? "float" : "int");
        for (size_t id = 0; id < count; id++)
            print_word(stream, word_of(columns->values[i][id], i >= first_whole), true);
    }
    fputc('\n', stream);
}

void sturnus_flock_print_csv(const sturnus_flock *flock, FILE *stream) {
    print_csv(flock, &no_columns, stream);
}
void sturnus_flock_print_ply(const sturnus_flock *flock, FILE *stream) {
    print_ply(flock, &no_columns, 0, stream);
}
void sturnus_flock_print_vtk(const sturnus_flock *flock, FILE *stream) {
    print_vtk(flock, &no_columns, 0, stream);
}

void sturnus_flock_print_with(const sturnus_flock *flock, const sturnus_columns *columns, const char *path,
                              FILE *stream) {
    print_birds(flock, columns ? columns : &no_columns, false, path, stream);
}

void print_birds(const sturnus_flock *flock, const sturnus_columns *columns, bool ends_whole,
                 const char *path, FILE *stream) {
    if (has_extension(path, ".ply"))
        print_ply(flock, columns, columns->count - ends_whole, stream);
    else if (has_extension(path, ".vtk"))
        print_vtk(flock, columns, columns->count - ends_whole, stream);
    else
        print_csv(flock, columns, stream);
}

// The writers of one frame of birds.
#include "base/text.h"

#include <string.h>

void sturnus_flock_print_csv(const sturnus_flock *flock, FILE *stream) {
    fputs("id,x,y,z,vx,vy,vz\n", stream);
    for (size_t id = 0; id < flock->count && !ferror(stream); id++) {
        const float *p = flock->birds[id].position, *v = flock->birds[id].velocity;
        print_plain(stream, "%zu,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g\n", id, p[0], p[1], p[2], v[0], v[1], v[2]);
    }
}

// Writes four bytes in the given byte order.
static void print_word(FILE *stream, const void *from, bool big_endian) {
    uint32_t word = 0;
    memcpy(&word, from, sizeof word);
    for (int byte = 0; byte < 4; byte++)
        putc_unlocked((int)(word >> 8 * (big_endian ? 3 - byte : byte) & 0xff), stream);
}

static void print_triple(FILE *stream, const float triple[3], bool big_endian) {
    for (int axis = 0; axis < 3; axis++) print_word(stream, &triple[axis], big_endian);
}

void sturnus_flock_print_ply(const sturnus_flock *flock, FILE *stream) {
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment Sturnus birds; metres, y up\nelement vertex %zu\n"
            "property float x\nproperty float y\nproperty float z\nproperty float vx\nproperty float "
            "vy\nproperty float vz\n"
            "property int id\nend_header\n",
            flock->count);
    for (uint32_t id = 0; id < flock->count; id++) {
        print_triple(stream, flock->birds[id].position, false);
        print_triple(stream, flock->birds[id].velocity, false);
        print_word(stream, &id, false);
    }
}

// This is VTK's legacy format. Each bird is a vertex cell, so that ParaView shows it without a filter.
void sturnus_flock_print_vtk(const sturnus_flock *flock, FILE *stream) {
    const uint32_t one = 1; // This is both a cell's number of points and the type of a vertex.
    size_t count = flock->count;
    fprintf(stream,
            "# vtk DataFile Version 4.2\nSturnus birds; metres, y up\nBINARY\nDATASET "
            "UNSTRUCTURED_GRID\nPOINTS %zu float\n",
            count);
    for (size_t id = 0; id < count; id++) print_triple(stream, flock->birds[id].position, true);
    fprintf(stream, "\nCELLS %zu %zu\n", count, 2 * count);
    for (uint32_t id = 0; id < count; id++) {
        print_word(stream, &one, true);
        print_word(stream, &id, true);
    }
    fprintf(stream, "\nCELL_TYPES %zu\n", count);
    for (size_t id = 0; id < count; id++) print_word(stream, &one, true);
    fprintf(stream, "\nPOINT_DATA %zu\nVECTORS velocity float\n", count);
    for (size_t id = 0; id < count; id++) print_triple(stream, flock->birds[id].velocity, true);
    fputs("\nSCALARS id int 1\nLOOKUP_TABLE default\n", stream);
    for (uint32_t id = 0; id < count; id++) print_word(stream, &id, true);
    fputc('\n', stream);
}

// Bird files: one flock, read from a table or written out.
#include "base/files.h"
#include "base/text.h"
#include "io/csv.h"

#include <stdlib.h>
#include <string.h>

static int by_id(const void *a, const void *b) {
    const BirdRow *first = a, *second = b;
    if (first->value[COLUMN_ID] != second->value[COLUMN_ID])
        return first->value[COLUMN_ID] < second->value[COLUMN_ID] ? -1 : 1;
    return first->line < second->line ? -1 : 1;
}

static int by_line(const void *a, const void *b) {
    return ((const BirdRow *)a)->line < ((const BirdRow *)b)->line ? -1 : 1;
}

static sturnus_status put_in_order(BirdTable *table, const char *origin, sturnus_error *error) {
    BirdRow *rows = table->rows;
    if (table->gaps)
        return BAD_INPUT(error,
                         "%s, line %zu: x is missing or not a finite number; fill it in, or remove the row",
                         origin, table->first_gap_line);
    for (size_t i = 1; i < table->count; i++)
        if (rows[i].value[COLUMN_FRAME] != rows[0].value[COLUMN_FRAME] ||
            rows[i].value[COLUMN_TIME] != rows[0].value[COLUMN_TIME])
            return BAD_INPUT(error, "%s, line %zu: a second frame begins; keep only the one to start from",
                             origin, rows[i].line);
    if (!table->has[COLUMN_ID]) return STURNUS_OK;
    qsort(rows, table->count, sizeof *rows, by_id);
    for (size_t i = 1; i < table->count; i++)
        if (rows[i].value[COLUMN_ID] == rows[i - 1].value[COLUMN_ID])
            return BAD_INPUT(error, "%s, line %zu: the same id as on line %zu; give each bird its own",
                             origin, rows[i].line, rows[i - 1].line);
    if (table->named) qsort(rows, table->count, sizeof *rows, by_line);
    return STURNUS_OK;
}

sturnus_status sturnus_flock_parse(const void *bytes, size_t size, const char *origin, sturnus_flock *flock,
                                   sturnus_error *error) {
    *flock = (sturnus_flock){0};
    BirdTable table;
    TRY(parse_bird_table(bytes, size, origin, &table, error));
    sturnus_status status = put_in_order(&table, origin, error);
    sturnus_bird *birds = status == STURNUS_OK ? malloc(table.count * sizeof *birds) : NULL;
    if (birds) {
        for (size_t i = 0; i < table.count; i++) {
            for (int axis = 0; axis < 3; axis++) {
                birds[i].position[axis] = (float)table.rows[i].value[COLUMN_X + axis];
                birds[i].velocity[axis] = (float)table.rows[i].value[COLUMN_VX + axis];
            }
        }
        *flock = (sturnus_flock){birds, table.count, !table.has[COLUMN_VX]};
    } else if (status == STURNUS_OK) {
        status = OUT_OF_MEMORY(error);
    }
    free(table.rows);
    return status;
}

sturnus_status sturnus_flock_read(const char *path, sturnus_flock *flock, sturnus_error *error) {
    *flock = (sturnus_flock){0};
    char *bytes = NULL;
    size_t size = 0;
    TRY(read_whole_file(path, LARGEST_BIRD_FILE, starts_as_text, &bytes, &size, error));
    sturnus_status status = sturnus_flock_parse(bytes, size, path, flock, error);
    free(bytes);
    return status;
}

void sturnus_flock_print_csv(const sturnus_flock *flock, FILE *stream) {
    fputs("id,x,y,z,vx,vy,vz\n", stream);
    for (size_t id = 0; id < flock->count && !ferror(stream); id++) {
        const float *p = flock->birds[id].position, *v = flock->birds[id].velocity;
        print_plain(stream, "%zu,%.9g,%.9g,%.9g,%.9g,%.9g,%.9g\n", id, p[0], p[1], p[2], v[0], v[1], v[2]);
    }
}

// Four bytes in the given order, whatever the machine's own.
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

// The legacy format, with one vertex cell a bird so that ParaView shows them without a filter.
void sturnus_flock_print_vtk(const sturnus_flock *flock, FILE *stream) {
    const uint32_t one = 1; // a cell's number of points, and the type of a vertex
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

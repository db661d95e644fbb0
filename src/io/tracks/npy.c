// NumPy's arrays of frames by birds by numbers, or of one frame's birds by numbers.
#include "io/tracks/sheet.h"

#include <stdlib.h>
#include <string.h>

#define MAGIC_AND_VERSION 8

sturnus_status read_npy(Cursor cursor, Sheet *sheet, sturnus_error *error) {
    static const char *const names[] = {"x", "y", "z", "vx", "vy", "vz"};
    char header[256];
    double length = 0, shape[4] = {0};
    if (cursor.end - cursor.at < MAGIC_AND_VERSION) return CUT_SHORT(error);
    Scalar length_type = {'u', cursor.at[6] == 1 ? 2 : 4, false};
    cursor.at += MAGIC_AND_VERSION;
    if (!take_number(&cursor, length_type, &length) || length > (double)(cursor.end - cursor.at))
        return CUT_SHORT(error);
    take_line(&(Cursor){cursor.at, cursor.at + (size_t)length}, header, sizeof header);
    cursor.at += (size_t)length;

    char *type = strstr(header, "'descr': '"), *rest = strstr(header, "'shape': (");
    size_t dimensions = 0;
    for (rest = rest ? strchr(rest, '(') : NULL;
         rest && (*rest == '(' || *rest == ',') && rest[1] != ')' && dimensions < 4;)
        shape[dimensions++] = (double)strtoul(rest + 1, &rest, 10);
    if (dimensions == 2) shape[2] = shape[1], shape[1] = shape[0], shape[0] = 1;
    bool known = type && strlen(type) > 13 && type[11] && strchr("fiu", type[11]) && strchr("48", type[12]);
    if (!known || strstr(header, "True") || dimensions < 2 || dimensions > 3 || shape[2] < 2 ||
        shape[2] == 5 || shape[2] > 6 + STURNUS_MOST_COLUMNS ||
        (shape[2] > 6 && dimensions == 2 && shape[1] < shape[2]))
        return BAD_INPUT(error,
                         "it is not an array of frames by birds by 2, 3, 4 or 6 numbers, in C's order; save "
                         "numpy.ascontiguousarray of the positions, and then any velocities");
    Scalar scalar = {type[11], (size_t)(type[12] - '0'), type[10] == '>'};
    if (shape[0] * shape[1] * shape[2] * (double)scalar.size > (double)(cursor.end - cursor.at))
        return CUT_SHORT(error);
    size_t numbers = (size_t)shape[2], rows = (size_t)(shape[0] * shape[1]),
           birds = rows ? (size_t)shape[1] : 1;
    for (size_t i = 0; i < numbers; i++)
        if (!(i < COUNT_OF(names) ? add_column(sheet, "%s", names[numbers == 4 && i >= 2 ? i + 1 : i])
                                  : add_column(sheet, UNNAMED_COLUMN, i - 5, numbers - 6)))
            return OUT_OF_MEMORY(error);
    if (!add_column(sheet, "id") || (dimensions == 3 && !add_column(sheet, "frame")))
        return OUT_OF_MEMORY(error);
    sheet->is_array = true;
    TRY(add_rows(sheet, rows, 1, error));
    for (size_t row = 0; row < rows; row++) {
        size_t frame = row / birds;
        for (size_t i = 0; i < numbers; i++, cursor.at += scalar.size)
            put_number(&sheet->columns[i], row, scalar_at(scalar, cursor.at));
        put_number(&sheet->columns[numbers], row, (double)(row % birds));
        if (dimensions == 3) put_number(&sheet->columns[numbers + 1], row, (double)frame);
    }
    return STURNUS_OK;
}

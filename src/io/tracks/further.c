// The further columns of a bird file, which hold the birds' own fields.
#include "io/tracks/tracks.h"

#include <stdlib.h>
#include <strings.h>

static Column *column_named(Sheet *sheet, const char *name) {
    for (size_t i = 0; i < sheet->count; i++)
        if (strcasecmp(sheet->columns[i].name, name) == 0) return &sheet->columns[i];
    return NULL;
}

sturnus_status find_further_columns(Sheet *sheet, size_t rows, sturnus_tracks *tracks,
                                    Column *found[STURNUS_MOST_COLUMNS], sturnus_error *error) {
    sturnus_columns *further = &tracks->further;
    for (size_t i = 0; i < further->count; i++) {
        char unnamed[64]; // An array's columns have no names, so they count only if there is one for each.
        snprintf(unnamed, sizeof unnamed, UNNAMED_COLUMN, i + 1, further->count);
        found[i] = column_named(sheet, further->names[i]);
        if (!found[i]) found[i] = column_named(sheet, unnamed);
        if (!found[i] && !further->values[i]) continue;
        float *grown = realloc(further->values[i], (tracks->count + rows + 1) * sizeof *grown);
        if (!grown) return OUT_OF_MEMORY(error);
        for (size_t row = 0; !further->values[i] && row < tracks->count; row++) grown[row] = NAN;
        further->values[i] = grown;
    }
    return settle_numbers(sheet, found, further->count, error);
}

bool sturnus_tracks_column(const sturnus_tracks *tracks, size_t index, float *values) {
    size_t count = 0;
    const Row *rows = frame_rows(tracks, 0, &count);
    const float *column = index < tracks->further.count ? tracks->further.values[index] : NULL;
    for (size_t i = 0; column && i < count; i++) values[i] = column[rows[i].source];
    return column != NULL;
}

// The status column of Sturnus's own files, by which birds that are not in the air are left out.
#include "base/text.h"
#include "io/tracks/tracks.h"

#include <math.h>
#include <string.h>

static bool is_at_rest(const Sheet *sheet, size_t row) {
    const Column *velocity = sheet->columns + (sheet->separator ? sheet->first_field - 3 : 3);
    return velocity[0].values[row] == 0 && velocity[1].values[row] == 0 && velocity[2].values[row] == 0;
}

// A rule's field may have the name too, so the values must bear it out: each is 0, 1 or 2, and the birds with
// 0 or 2 are exactly at rest. In an array it is the last of the unnamed columns, and those birds are NaN.
const Column *find_status(const Sheet *sheet, sturnus_tracks *tracks) {
    const Column *status = NULL;
    for (const Column *column = sheet->columns + sheet->first_field; column < sheet->columns + sheet->count;
         column++)
        if (sheet->is_array ? strchr(column->name, ' ') != NULL
                            : sheet->first_field && strcmp(column->name, "status") == 0)
            status = column;
    for (size_t row = 0; status && row < sheet->rows; row++) {
        double value = status->values[row];
        bool is_still = sheet->is_array ? isnan(sheet->columns->values[row]) : is_at_rest(sheet, row);
        tracks->has_flight |= value == 1 && !is_still;
        if (value == 1 || ((value == 0 || value == 2) && is_still)) continue;
        tracks->has_other_status = true;
        return NULL;
    }
    return status;
}

void leave_out_grounded(sturnus_tracks *tracks) {
    size_t grounded = 0, kept = 0;
    for (size_t i = 0; i < tracks->count; i++) grounded += tracks->rows[i].is_grounded;
    // Where the birds with 1 are at rest too, the column is a rule's.
    if (tracks->has_other_status || (grounded < tracks->count && !tracks->has_flight)) {
        for (size_t i = 0; i < tracks->count; i++) tracks->rows[i].is_grounded = false;
        return;
    }
    if (!grounded) return;
    for (size_t frame = 0; frame < tracks->all_frames; frame++) {
        size_t start = tracks->starts[frame];
        tracks->starts[frame] = kept;
        for (size_t i = start; i < tracks->starts[frame + 1]; i++)
            if (!tracks->rows[i].is_grounded) tracks->rows[kept++] = tracks->rows[i];
        if (kept == tracks->starts[frame]) tracks->rows[kept++] = tracks->rows[start];
    }
    tracks->starts[tracks->all_frames] = tracks->count = kept;
    add_remark(&tracks->account,
               "Birds whose status is not 1 are not in the air, so %zu row%s left out; --columns status=none "
               "keeps them.",
               grounded, grounded == 1 ? " is" : "s are");
}

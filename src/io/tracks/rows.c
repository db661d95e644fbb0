// The conversion of a sheet's chosen columns into rows in metres and seconds.
#include "base/text.h"
#include "io/tracks/tracks.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_COORDINATE 1e15

typedef struct {
    char length_name[32], time_name[32]; // The user's units, which may be empty.
    double of[ROLE_VZ + 1], time;        // The factor for each column.
    const char *own_length;              // A unit that is not converted. It may be empty.
} Scales;

static sturnus_status read_given_units(const char *list, Scales *scales, sturnus_error *error) {
    for (const char *item = list; item && *item; item += strcspn(item, ","), item += strspn(item, ", ")) {
        char name[32];
        snprintf(name, sizeof name, "%.*s", (int)strcspn(item, ","), item);
        UnitKind kind = unit_named(name).kind;
        if (kind == UNIT_UNKNOWN)
            return BAD_INPUT(
                error, "--unit takes a length, a time or both, such as cm, px, 0.004m or mm,ms; not '%s'",
                name);
        memcpy(kind == UNIT_TIME || kind == UNIT_FRAMES ? scales->time_name : scales->length_name, name,
               sizeof name);
    }
    return STURNUS_OK;
}

// An axis that names no unit has that of x.
static sturnus_status scale_positions(Choice *choice, Scales *scales, sturnus_tracks *tracks,
                                      sturnus_error *error) {
    Column *const *of = choice->axes->of;
    const char *first = "m";
    for (Role axis = ROLE_X; axis <= ROLE_Z && of[axis]; axis++) {
        const char *name = *scales->length_name ? scales->length_name : unit_of(of[axis]);
        if (*name) first = name;
        Unit unit = unit_named(first);
        choice->round |= unit.kind == UNIT_DEGREES;
        choice->on_a_map |= choice->round;
        if (choice->round && (axis < ROLE_Z || unit.kind == UNIT_DEGREES)) unit = (Unit){UNIT_LENGTH, 1};
        if (axis == ROLE_X && !*name && !choice->round)
            add_remark(&tracks->account,
                       "No unit of length is given, so it is taken as metres; --unit says otherwise.");
        if (axis == ROLE_X && unit.kind != UNIT_LENGTH) scales->own_length = first;
        if (*scales->own_length ? strcmp(first, scales->own_length) != 0 : unit.kind != UNIT_LENGTH)
            return BAD_INPUT(
                error, "'%s' and '%s' are in units that do not go together; give one for both with --unit",
                of[ROLE_X]->name, of[axis]->name);
        scales->of[axis] = unit.kind == UNIT_LENGTH ? unit.scale : 1;
    }
    if (*scales->own_length)
        add_remark(&tracks->warnings,
                   "Lengths are in '%s', and stay so; --unit gives the size of one, as in --unit 2.5mm.",
                   scales->own_length);
    return STURNUS_OK;
}

// Velocities that cannot be put into the positions' unit a second are dropped, for differences to replace.
static sturnus_status scale_velocities(Choice *choice, double fps, Scales *scales, sturnus_tracks *tracks,
                                       sturnus_error *error) {
    Column *const *of = choice->axes->of;
    const char *name = "";
    for (Role role = ROLE_VX; role <= ROLE_VZ && of[role]; role++) {
        Unit length = {*scales->own_length ? UNIT_OWN : UNIT_LENGTH, scales->of[ROLE_X]},
             time = {UNIT_TIME, 1}, as_written = unit_named(unit_of(of[ROLE_X]));
        if (*unit_of(of[role])) name = unit_of(of[role]);
        if (!*name && *scales->time_name) time = unit_named(scales->time_name);
        Unit said = length;
        if (*name && !speed_unit_named(name, &said, &time))
            return BAD_INPUT(error,
                             "'%s' is in '%s', which is not a known unit of speed; leave the velocities out "
                             "with --columns vx=none",
                             of[role]->name, name);
        if (said.kind != as_written.kind || said.scale != as_written.scale || choice->round)
            length = said; // Otherwise --unit holds for both.
        if (time.kind == UNIT_FRAMES) time.scale = fps > 0 ? 1 / fps : 0;
        scales->of[role] = time.scale > 0 && (length.kind == UNIT_OWN) == (*scales->own_length != 0)
                               ? length.scale / time.scale
                               : 0;
        if (scales->of[role] > 0) continue;
        add_remark(&tracks->account,
                   "The velocity columns are left out, since their unit cannot be converted.");
        for (size_t i = 0; i < choice->count; i++)
            memset(choice->axes[i].of + ROLE_VX, 0, 3 * sizeof(Column *));
    }
    return STURNUS_OK;
}

static sturnus_status scale_time(Choice *choice, Scales *scales, sturnus_tracks *tracks,
                                 sturnus_error *error) {
    Column *time = choice->time;
    scales->time = 1;
    if (!time || time->count_of[CELL_STAMP]) return STURNUS_OK;
    const char *name = *scales->time_name ? scales->time_name : unit_of(time);
    if (!*name) { // Computers' clocks count from 1970.
        double size = fabs(time->values[0]);
        name = size > 1e17 ? "ns" : size > 1e14 ? "us" : size > 1e11 ? "ms" : "s";
        add_remark(&tracks->account, "No unit of time is given, so it is taken as %s; --unit says otherwise.",
                   *name == 's' ? "seconds" : name);
    }
    Unit unit = unit_named(name);
    if (unit.kind != UNIT_TIME && unit.kind != UNIT_FRAMES)
        return BAD_INPUT(error,
                         "'%s' is in '%s', which is not a known unit of time; say what it is, as in --unit "
                         "ms or --unit 0.04s",
                         time->name, name);
    scales->time = unit.scale;
    if (unit.kind == UNIT_FRAMES) choice->frame = choice->frame ? choice->frame : time, choice->time = NULL;
    return STURNUS_OK;
}

static void give_account(const Choice *choice, const Scales *scales, sturnus_tracks *tracks) {
    const Column *const *of = (const Column *const *)choice->axes->of;
    const Column *taken[] = {of[0], of[1],      of[2],         of[3],        of[4],
                             of[5], choice->id, choice->frame, choice->time, choice->date};
    char text[700] = "";
    size_t used = 0;
    for (Role role = ROLE_X; role < COUNT_OF(taken) && used < sizeof text; role++) {
        if (!taken[role]) continue;
        double scale = role <= ROLE_VZ ? scales->of[role] : role == ROLE_TIME ? scales->time : 1;
        char times[32] = "";
        if (scale != 1) format_plain(times, sizeof times, " times %g", scale);
        used += (size_t)snprintf(text + used, sizeof text - used, "%s%s = '%.40s'%s", used ? ", " : "",
                                 role_names[choice->round && role <= ROLE_Z ? ROLE_LONGITUDE + role : role],
                                 taken[role]->name, times);
    }
    if (tracks->files == 1)
        add_remark(&tracks->account, "Columns: %s%s.", text,
                   choice->frame_is_row ? "; each row is a frame" : "");
    if (choice->count > 1)
        add_remark(&tracks->account,
                   "Each of %zu birds has columns of its own, and those are the first one's.", choice->count);
}

static sturnus_status check_id(Sheet *sheet, const Column *id, sturnus_error *error) {
    size_t words = id ? id->count_of[CELL_WORD] : 0;
    if (!words || words + id->count_of[CELL_MISSING] == sheet->rows ||
        (words > 1 && !is_among(id->first_word, "total totals sum mean average")))
        return STURNUS_OK;
    sheet->line = sheet->lines[id->first_of[CELL_WORD]];
    return BAD_INPUT(error,
                     "the id '%s' is not of the same kind as those above; remove the row if it is a total",
                     id->first_word);
}

static void use_numbers(Column *const *columns, size_t count) {
    for (size_t i = 0; i < count; i++)
        if (columns[i]) columns[i]->is_numeric = true;
}

static sturnus_status settle_choice(Sheet *sheet, const Choice *choice, sturnus_error *error) {
    TRY(check_id(sheet, choice->id, error));
    for (size_t i = 0; i < choice->count; i++) use_numbers(choice->axes[i].of, COUNT_OF(choice->axes->of));
    use_numbers((Column *[]){choice->frame, choice->time}, 2);
    use_numbers(choice->further, COUNT_OF(choice->further));
    return settle_numbers(sheet, error);
}

static double value_of(const Column *column, size_t row) { return column ? column->values[row] : NAN; }

// Leaves a row out if it lacks its position, its id or its moment.
static sturnus_status add_row(Sheet *sheet, const Choice *choice, const Scales *scales, size_t line,
                              size_t animal, sturnus_tracks *tracks, sturnus_error *error) {
    Column *const *of = choice->axes[animal].of;
    Row row = {.id = choice->count > 1    ? (double)animal
                     : choice->id_is_file ? (double)tracks->files
                                          : value_of(choice->id, line),
               .frame = choice->frame_is_row ? (double)line : value_of(choice->frame, line),
               .time = value_of(choice->time, line) * scales->time +
                       (choice->date ? choice->date->values[line] : 0),
               .line = sheet->lines[line],
               .file = (uint32_t)tracks->files - 1,
               .source = (uint32_t)tracks->count,
               .next = NO_ROW,
               .is_grounded = choice->status && choice->status->values[line] != 1};
    if (row.is_grounded && sheet->is_array) { // It has no position.
        tracks->rows[tracks->count++] = row;
        return STURNUS_OK;
    }
    const Column *needed[] = {of[ROLE_X],    of[ROLE_Y],   of[ROLE_Z],  choice->id,
                              choice->frame, choice->time, choice->date};
    for (size_t i = 0; i < COUNT_OF(needed); i++) {
        if (!needed[i] || !isnan(needed[i]->values[line])) continue;
        if (!tracks->gaps++)
            set_message(&tracks->first_gap, "line %u: %s is missing or not a finite number", row.line,
                        needed[i]->name);
        return STURNUS_OK;
    }
    for (Role role = ROLE_X; role <= ROLE_VZ; role++) {
        double value = of[role]                        ? of[role]->values[line] * scales->of[role]
                       : role < ROLE_VX || of[ROLE_VX] ? 0
                                                       : NAN;
        if (of[role] && (fabs(value) > LARGEST_COORDINATE ||
                         (choice->round && role <= ROLE_Y && fabs(value) > (role ? 90 : 360)))) {
            sheet->line = row.line;
            return BAD_INPUT(error, "%s is %g, beyond the limit of %s", of[role]->name, value,
                             fabs(value) > LARGEST_COORDINATE ? "1e15" : "degrees on the Earth");
        }
        if (role < ROLE_VX)
            row.at[role] = value;
        else
            row.velocity[role - ROLE_VX] = (float)value;
    }
    if (isnan(row.velocity[1] + row.velocity[2])) row.velocity[0] = NAN;
    if (isinf(row.time)) return BAD_INPUT(error, "a time is too large");
    for (size_t i = 0; i < tracks->further.count; i++) {
        float value = (float)value_of(choice->further[i], line), *values = tracks->further.values[i];
        if (values) values[tracks->count] = isfinite(value) ? value : NAN;
    }
    tracks->rows[tracks->count++] = row;
    return STURNUS_OK;
}

// Every file must give the same kind of rows as the first.
static sturnus_status note_kind(const Sheet *sheet, const Choice *choice, const Scales *scales,
                                const char *wrap, sturnus_tracks *tracks, sturnus_error *error) {
    sturnus_tracks before = *tracks;
    tracks->has_ids = choice->id || choice->count > 1 || choice->id_is_file;
    tracks->has_frames = choice->frame || choice->frame_is_row;
    tracks->has_times = choice->time;
    tracks->has_velocities = choice->axes->of[ROLE_VX];
    tracks->named |= choice->id && choice->id->count_of[CELL_WORD];
    tracks->round = choice->round;
    tracks->on_a_map = choice->on_a_map;
    snprintf(tracks->length_unit, sizeof tracks->length_unit, "%s",
             *scales->own_length ? scales->own_length : "m");
    if (tracks->files > 1 && (before.has_ids != tracks->has_ids || before.has_frames != tracks->has_frames ||
                              before.has_times != tracks->has_times || before.round != tracks->round ||
                              strcmp(before.length_unit, tracks->length_unit) != 0))
        return BAD_INPUT(error,
                         "its columns or its units are not those of the files before it; read it by itself");
    double sizes[3] = {sheet->wrap[0], sheet->wrap[1], sheet->wrap[2]};
    for (size_t axis = 0; wrap && axis < 3; axis++) {
        char word[32];
        snprintf(word, sizeof word, "%.*s", (int)strcspn(wrap, ",x "), wrap);
        if (!*word && axis)
            sizes[axis] = axis == 1 || sizes[0] == sizes[1] ? sizes[0] : 0;
        else if (!parse_number(word, &sizes[axis]) || sizes[axis] < 0)
            return BAD_INPUT(
                error,
                "--wrap takes the box's edge in the file's unit, or one an axis, such as 20 or 20,10,0");
        wrap += strlen(word);
        wrap += strspn(wrap, ",x ");
    }
    for (Role axis = ROLE_X; axis <= ROLE_Z; axis++)
        tracks->wrap[axis] = choice->axes->of[axis] && sizes[axis] > 1e-15 && sizes[axis] < LARGEST_COORDINATE
                                 ? sizes[axis] * scales->of[axis]
                                 : 0;
    return STURNUS_OK;
}

// Makes room for more rows, and for their fields. The rows of earlier files that lack a field get NaN.
static sturnus_status make_room(size_t rows, const Choice *choice, sturnus_tracks *tracks,
                                sturnus_error *error) {
    if (rows > MAX_ROWS - tracks->count) return BAD_INPUT(error, "more rows than the limit of %u", MAX_ROWS);
    for (size_t i = 0; i < tracks->further.count; i++) {
        float **values = &tracks->further.values[i];
        if (!choice->further[i] && !*values) continue;
        float *grown = realloc(*values, (tracks->count + rows + 1) * sizeof *grown);
        if (!grown) return OUT_OF_MEMORY(error);
        for (size_t row = 0; !*values && row < tracks->count; row++) grown[row] = NAN;
        *values = grown;
    }
    Row *grown = realloc(tracks->rows, (tracks->count + rows + 1) * sizeof *grown);
    if (grown) tracks->rows = grown;
    return grown ? STURNUS_OK : OUT_OF_MEMORY(error);
}

sturnus_status add_sheet(Sheet *sheet, Choice *choice, const sturnus_reading *reading, sturnus_tracks *tracks,
                         sturnus_error *error) {
    Scales scales = {.own_length = ""};
    tracks->files++;
    TRY(read_given_units(reading->unit, &scales, error));
    TRY(settle_choice(sheet, choice, error));
    TRY(scale_positions(choice, &scales, tracks, error));
    TRY(scale_velocities(choice, reading->fps, &scales, tracks, error));
    TRY(scale_time(choice, &scales, tracks, error));
    give_account(choice, &scales, tracks);
    TRY(note_kind(sheet, choice, &scales, reading->wrap, tracks, error));
    TRY(make_room(sheet->rows * choice->count, choice, tracks, error));
    for (size_t line = 0; line < sheet->rows; line++)
        for (size_t animal = 0; animal < choice->count; animal++)
            TRY(add_row(sheet, choice, &scales, line, animal, tracks, error));
    return STURNUS_OK;
}

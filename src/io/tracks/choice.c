// The choice of each column's role. Names decide first, and the values settle what names cannot.
#include "base/text.h"
#include "io/bird_file.h"
#include "io/tracks/tracks.h"

#include <ctype.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define BODY_PARTS                                                                                        \
    "head nose snout beak bill neck body thorax abdomen tail tailbase spine ear eye wing paw left right " \
    "front back top bottom min max"

typedef struct {
    Sheet *sheet;
    const char *chosen;
    Column *given[ROLES]; // The columns that the user chose.
    bool left_out[ROLES];
    Choice *choice;
    sturnus_tracks *tracks;
} Chooser;

static bool same_values(const Sheet *sheet, const Column *a, const Column *b) {
    return memcmp(a->values, b->values, sheet->rows * sizeof *a->values) == 0;
}

static sturnus_status check_keys(const char *chosen, sturnus_error *error) {
    for (const char *item = chosen; item && *item; item += strcspn(item, ","), item += strspn(item, ", ")) {
        char key[16];
        snprintf(key, sizeof key, "%.*s", (int)strcspn(item, "=,"), item);
        if (item[strlen(key)] != '=' ||
            !is_among(key, "x y z vx vy vz id frame time date lon lat alt part status"))
            return BAD_INPUT(
                error,
                "--columns takes pairs such as id=track,x=3, for x, y, z, vx, vy, vz, id, frame, "
                "time, date, lon, lat, alt, part and status; not '%.60s'",
                item);
    }
    return STURNUS_OK;
}

static sturnus_status take_given(Chooser *chooser, Role role, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    char word[96], names[300] = "";
    double number = 0;
    if (!chosen_for(chooser->chosen, role_names[role], word, sizeof word)) return STURNUS_OK;
    size_t i = 0, used = 0;
    while (i < sheet->count && !is_called(sheet->columns[i].name, word)) i++;
    if (i == sheet->count && parse_number(word, &number) && number >= 1 && number <= (double)sheet->count)
        i = (size_t)number - 1;
    if (i < sheet->count) {
        chooser->given[role] = &sheet->columns[i];
        sheet->columns[i].meaning.role = ROLES;
        return STURNUS_OK;
    }
    chooser->choice->id_is_file |= role == ROLE_ID && is_among(word, "file");
    chooser->choice->frame_is_row |= role == ROLE_FRAME && is_among(word, "row");
    chooser->left_out[role] = is_among(word, role == ROLE_ID      ? "none file"
                                             : role == ROLE_FRAME ? "none row"
                                                                  : "none");
    for (i = 0; i < sheet->count && used < sizeof names; i++)
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? ", " : "",
                                 sheet->columns[i].name);
    return chooser->left_out[role]
               ? STURNUS_OK
               : BAD_INPUT(error, "--columns names '%s', but the columns are: %s", word, names);
}

// Finds the best column for a role, among those with the same animal and label as `like`, or with none if
// that is NULL.
static sturnus_status pick_column(const Chooser *chooser, Role role, const Column *like, Column **best,
                                  sturnus_error *error) {
    const Sheet *sheet = chooser->sheet;
    const char *label = like ? like->meaning.label : "", *animal = like ? like->animal : "";
    const Column *rival = NULL;
    int rank = 0;
    *best = chooser->given[role];
    for (size_t i = 0; i < sheet->count && !chooser->given[role] && !chooser->left_out[role]; i++) {
        Column *column = &sheet->columns[i];
        const Meaning *meaning = &column->meaning;
        if (meaning->role != role || strcmp(meaning->label, label) != 0) continue;
        if (strcmp(column->animal, animal) != 0) continue;
        if (*best && meaning->rank == rank && !same_values(sheet, *best, column)) rival = column;
        if (*best && meaning->rank >= rank) continue;
        *best = column, rank = meaning->rank, rival = NULL;
    }
    if (!rival) return STURNUS_OK;
    return BAD_INPUT(
        error, "two columns could be '%s', and they differ; choose one by its number, as in --columns %s=%td",
        role_names[role], role_names[role], rival - sheet->columns + 1);
}

static sturnus_status pick_axes(const Chooser *chooser, const Column *like, Column **of,
                                sturnus_error *error) {
    for (Role role = ROLE_X; role <= ROLE_VZ; role++) TRY(pick_column(chooser, role, like, &of[role], error));
    return STURNUS_OK;
}

// Returns whether a label has one of these words.
static bool mentions(const char *label, const char *words) {
    char word[32];
    for (Cursor rest = cursor_on(label); take_word(&rest, word, sizeof word);)
        if (is_among(word, words)) return true;
    return false;
}

// Returns whether two labels differ only in their first number, as "fish 1 head" and "fish 2 head" do.
static bool same_but_for_number(const char *a, const char *b) {
    size_t head = strcspn(a, "0123456789");
    if (!a[head] || strncmp(a, b, head) != 0) return strcmp(a, b) == 0;
    return strcmp(a + head + strspn(a + head, "0123456789"), b + head + strspn(b + head, "0123456789")) == 0;
}

// Chooses among sets of columns such as x1, y1 or head_x, head_y. Each animal gets one set: of the chosen
// body part, or else of the first.
static sturnus_status pick_labelled(Chooser *chooser, sturnus_error *error) {
    const Sheet *sheet = chooser->sheet;
    Choice *choice = chooser->choice;
    char part[64] = "", *first = NULL, *other = NULL;
    chosen_for(chooser->chosen, "part", part, sizeof part);
    for (char *c = part; *c; c++) *c = isalnum((unsigned char)*c) ? (char)tolower((unsigned char)*c) : ' ';
    for (size_t i = 0; i < sheet->count; i++) {
        char *label = sheet->columns[i].meaning.label;
        Column **of = choice->axes[choice->count].of;
        if (sheet->columns[i].meaning.role != ROLE_X || !strstr(label, part)) continue;
        TRY(pick_axes(chooser, &sheet->columns[i], of, error));
        if (of[ROLE_X] != &sheet->columns[i] || !of[ROLE_Y]) continue;
        if (!first) first = label;
        const char *number =
            strpbrk(label, "0123456789"); // "ada 1" and "bob 2" are animals; "fin 1" and "gill 1" are not
        bool by_name =
            !*sheet->columns[i].animal &&
            (number ? strtoul(number, NULL, 10) == choice->count + 1 && !number[strspn(number, "0123456789")]
                    : !strpbrk(first, "0123456789")) &&
            !mentions(label, BODY_PARTS) && !mentions(first, BODY_PARTS);
        if (by_name || same_but_for_number(first, label))
            choice->count++;
        else
            other = label;
    }
    if (other)
        add_remark(&chooser->tracks->warnings,
                   "It has several points an animal, and '%s' is taken; --columns part=%s takes another.",
                   first, strrchr(other, ' ') ? strrchr(other, ' ') + 1 : other);
    return STURNUS_OK;
}

static sturnus_status pick_positions(Chooser *chooser, sturnus_error *error) {
    Choice *choice = chooser->choice;
    Column **of = choice->axes->of;
    TRY(pick_axes(chooser, NULL, of, error));
    choice->on_a_map = of[ROLE_X] && of[ROLE_X]->meaning.on_a_map;
    if (!of[ROLE_X] || !of[ROLE_Y] || chooser->given[ROLE_LONGITUDE]) {
        TRY(pick_column(chooser, ROLE_LONGITUDE, NULL, &of[ROLE_X], error));
        TRY(pick_column(chooser, ROLE_LATITUDE, NULL, &of[ROLE_Y], error));
        choice->round = choice->on_a_map = of[ROLE_X] && of[ROLE_Y];
    }
    if (!of[ROLE_Z] && !chooser->left_out[ROLE_Z] && (choice->on_a_map || chooser->given[ROLE_ALTITUDE]))
        TRY(pick_column(chooser, ROLE_ALTITUDE, NULL, &of[ROLE_Z], error));
    choice->count = of[ROLE_X] && of[ROLE_Y];
    if (!choice->count) TRY(pick_labelled(chooser, error));
    if (!choice->count)
        return BAD_INPUT(error, "no columns are plainly x and y; choose them, as in --columns x=3,y=4");
    for (Axes *axes = choice->axes; axes < choice->axes + choice->count; axes++) {
        of = axes->of;
        for (Role role = ROLE_Z; role <= ROLE_VZ; role++) { // Trackers leave unused columns empty.
            size_t row = 0;
            while (of[role] && row < chooser->sheet->rows && isnan(of[role]->values[row])) row++;
            if (row > 1 && row == chooser->sheet->rows) of[role] = NULL;
        }
        if (chooser->left_out[ROLE_VX]) of[ROLE_VY] = of[ROLE_VZ] = NULL;
        if (!of[ROLE_VX] != !of[ROLE_VY] || (of[ROLE_VZ] && !of[ROLE_VX]) ||
            (of[ROLE_VX] && of[ROLE_Z] && !of[ROLE_VZ]))
            return BAD_INPUT(error, "only some velocity columns; give one for each axis (vx, vy, vz), or "
                                    "none with --columns vx=none");
    }
    return STURNUS_OK;
}

// How well a column tells the animals apart.
typedef struct {
    size_t distinct, known;
    bool apart; // If true, no value occurs twice in a frame.
} Fitness;

static Fitness fitness_of(const Sheet *sheet, const Column *column, const Column *clock) {
    Fitness fitness = {0};
    for (size_t row = 0; row < sheet->rows; row++)
        fitness.known += !isnan(column->values[row]) && !(clock && isnan(clock->values[row]));
    fitness.distinct = number_values(column->values, NULL, sizeof(double), sheet->rows, NULL);
    fitness.apart =
        fitness.known && fitness.known == (clock ? number_values(column->values, clock->values,
                                                                 sizeof(double), sheet->rows, NULL)
                                                 : fitness.distinct);
    return fitness;
}

// Sturnus's columns have fixed names and places, and its ids differ in a frame and recur in the next.
void recognise_own_layout(Sheet *sheet) {
    char names[128] = "";
    const Column *id = NULL, *frame = NULL;
    for (size_t i = 0, used = 0; sheet->rows && i < sheet->count && used < sizeof names; i++) {
        const Column *column = &sheet->columns[i];
        used += (size_t)snprintf(names + used, sizeof names - used, "%s%s", i ? "," : "", column->name);
        if (is_among(column->name, "id")) id = column;
        if (is_among(column->name, "frame")) frame = column;
        if (!id || !is_among(names, sheet->separator ? TABLE_LAYOUTS : CLOUD_LAYOUTS)) continue;
        Fitness ids = i + 1 < sheet->count ? fitness_of(sheet, id, frame) : (Fitness){0};
        bool recur = !frame || ids.distinct < ids.known || frame->values[0] == frame->values[sheet->rows - 1];
        if (i + 1 == sheet->count || (ids.apart && recur)) sheet->first_field = i + 1;
    }
}

static bool is_unused(const Chooser *chooser, const Column *column) {
    bool taken = column == chooser->choice->time || column == chooser->choice->frame;
    for (Role role = ROLE_X; role < ROLES; role++) taken |= chooser->given[role] == column;
    return !taken && column->meaning.role == ROLES;
}

// Returns ROLE_TIME or ROLE_FRAME for a column such as "Trial time" or "imageNumber", and else ROLES.
static Role clock_role(const Column *column) {
    if (unit_named(unit_of(column)).kind == UNIT_TIME || column->count_of[CELL_STAMP] ||
        mentions(column->meaning.label, "time timestamp"))
        return ROLE_TIME;
    return mentions(column->meaning.label, "frame image img") ? ROLE_FRAME : ROLES;
}

static bool is_whole(const Sheet *sheet, const Column *column) {
    for (size_t row = 0; row < sheet->rows; row++)
        if (column->values[row] != floor(column->values[row])) return false;
    return true;
}

// Sums how sharply the velocity changes along the paths into which a column groups the rows, or along all of
// them with NULL. It is infinite if the clock runs backward on any path, and -1 if memory runs out.
static double roughness(const Sheet *sheet, const Axes *axes, const Column *clock, const Column *id) {
    uint32_t *paths = calloc(sheet->rows, sizeof *paths);
    size_t count = paths && id ? number_values(id->values, NULL, sizeof(double), sheet->rows, paths) : 1;
    struct {
        size_t rows;
        double time, at[2], velocity[2];
    } *last = calloc(count + 1, sizeof *last), *path = NULL;
    double sum = paths && last ? 0 : -1;
    for (size_t row = 0; paths && last && row < sheet->rows; row++) {
        double at[2] = {axes->of[ROLE_X]->values[row], axes->of[ROLE_Y]->values[row]},
               time = clock->values[row];
        if (isnan(at[0] + at[1] + time)) continue;
        path = &last[paths[row]];
        for (int axis = 0; axis < 2; axis++) {
            double velocity = (at[axis] - path->at[axis]) / (time - path->time);
            sum += path->rows && time < path->time ? INFINITY
                   : path->rows > 1                ? fabs(velocity - path->velocity[axis])
                                                   : 0;
            path->velocity[axis] = velocity;
            path->at[axis] = at[axis];
        }
        path->time = time;
        path->rows++;
    }
    free(paths);
    free(last);
    return sum;
}

// A column of an unfamiliar name may be the id if its values come back from frame to frame. Where each frame
// has only one row, any flag does that, so following it must also give much smoother paths than one animal
// would have.
static sturnus_status guess_id(Chooser *chooser, const Column *clock, size_t frames, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    Choice *choice = chooser->choice;
    bool single_file = fitness_of(sheet, clock, NULL).apart;
    double as_one = single_file ? roughness(sheet, choice->axes, clock, NULL) : 0;
    size_t animals = 0;
    for (Column *column = sheet->columns; column < sheet->columns + sheet->count; column++) {
        Fitness fitness = is_unused(chooser, column) && is_whole(sheet, column)
                              ? fitness_of(sheet, column, clock)
                              : (Fitness){0};
        if (!fitness.apart || (frames > 8 ? 4 : 2) * fitness.distinct > sheet->rows) continue;
        double as_many = single_file ? roughness(sheet, choice->axes, clock, column) : 0;
        if (as_one < 0 || as_many < 0) return OUT_OF_MEMORY(error);
        if (single_file && !(4 * as_many < as_one)) continue;
        if (!choice->id) choice->id = column, animals = fitness.distinct;
        if (fitness.distinct != animals ||
            number_values(choice->id->values, column->values, sizeof(double), sheet->rows, NULL) != animals)
            return BAD_INPUT(
                error,
                "either '%s' or '%s' could be the animal; say which with --columns id=NAME, or id=none",
                choice->id->name, column->name);
    }
    return STURNUS_OK;
}

// Guesses the clock. A file with no known clock is one frame, unless a column rises from row to row, and
// either the ids repeat or the rows trace a path. That column is taken if its name or its unit says that it
// is a clock.
static sturnus_status guess_clock(Chooser *chooser, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    Choice *choice = chooser->choice;
    Column *id = NULL, *row_number = NULL;
    TRY(pick_column(chooser, ROLE_ID, NULL, &id, error));
    size_t onward = 0;
    const double *x = choice->axes->of[ROLE_X]->values, *y = choice->axes->of[ROLE_Y]->values;
    for (size_t row = 2; row < sheet->rows; row++)
        onward += (x[row] - x[row - 1]) * (x[row - 1] - x[row - 2]) +
                      (y[row] - y[row - 1]) * (y[row - 1] - y[row - 2]) >
                  0;
    if (id && fitness_of(sheet, id, NULL).apart) return STURNUS_OK;
    for (Column *column = sheet->columns; column < sheet->columns + sheet->count; column++) {
        bool rises = is_unused(chooser, column) && !column->count_of[CELL_WORD] &&
                     column->values[sheet->rows - 1] > column->values[0];
        for (size_t row = 1; row < sheet->rows && rises && !id; row++)
            rises = column->values[row] >= column->values[row - 1];
        Role role = rises ? clock_role(column) : ROLES;
        if (role == ROLE_TIME) choice->time = column;
        if (role == ROLE_FRAME) choice->frame = column;
        if (role != ROLES) return STURNUS_OK;
        if (rises && !row_number && *column->name && !strcasestr(column->name, "unnamed"))
            row_number = column;
    }
    if (id || choice->count > 1 || choice->id_is_file || !row_number || onward == 0 ||
        4 * onward < 3 * (sheet->rows - 2))
        return STURNUS_OK;
    return BAD_INPUT(error,
                     "its rows may be one frame, or the path of one animal; say which with --columns "
                     "time=none, or with time=%s",
                     row_number->name);
}

static sturnus_status pick_id(Chooser *chooser, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    Choice *choice = chooser->choice;
    const Column *clock = choice->frame ? choice->frame : choice->time;
    size_t frames = clock ? number_values(clock->values, NULL, sizeof(double), sheet->rows, NULL) : 1;
    Column *clashing = NULL;
    for (size_t i = 0; i < sheet->count && frames == 1; i++) // With one frame, a row's own id will do.
        if (sheet->columns[i].meaning.role == ROLE_ID && is_called(sheet->columns[i].name, "id"))
            sheet->columns[i].meaning.rank = 0;
    for (;;) {
        TRY(pick_column(chooser, ROLE_ID, NULL, &choice->id, error));
        if (chooser->given[ROLE_ID] || chooser->left_out[ROLE_ID]) return STURNUS_OK;
        if (!choice->id) break;
        Fitness fitness = fitness_of(sheet, choice->id, clock);
        if (fitness.apart && (frames == 1 || fitness.distinct < fitness.known)) return STURNUS_OK;
        if (!fitness.apart && fitness.known && !clashing) clashing = choice->id;
        choice->id->meaning.role = ROLE_DATE; // This takes it out of the running.
    }
    if (frames > 1) TRY(guess_id(chooser, clock, frames, error));
    if (!choice->id) choice->id = clashing; // It will be refused, with its lines.
    return STURNUS_OK;
}

// Finds a field's column, if *found is NULL. With no exact name, one with a unit or another case will do.
static sturnus_status pick_field(Sheet *sheet, const char *name, Column **found, sturnus_error *error) {
    for (int exact = 1; exact >= 0 && !*found; exact--) {
        for (size_t i = sheet->first_field; i < sheet->count; i++) {
            Column *column = &sheet->columns[i];
            if (exact ? strcmp(column->name, name) != 0 : !is_called(column->name, name)) continue;
            if (*found && !same_values(sheet, *found, column))
                return BAD_INPUT(error, "two columns could be '%s', and they differ; remove one", name);
            *found = column;
        }
    }
    return STURNUS_OK;
}

// In Sturnus's own file a field has no role, whatever its name, unless the user chooses the id.
static sturnus_status pick_fields(Chooser *chooser, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    const sturnus_columns *wanted = &chooser->tracks->further;
    const Column **status = &chooser->choice->status;
    char word[16] = "none";
    if (!chosen_for(chooser->chosen, "status", word, sizeof word))
        *status = find_status(sheet, chooser->tracks);
    if (!is_among(word, "none"))
        return BAD_INPUT(error, "--columns takes only status=none, and not '%s'", word);
    for (size_t i = sheet->first_field; i && i < sheet->count && !chooser->given[ROLE_ID]; i++)
        if (!strpbrk(sheet->columns[i].name, " ([")) sheet->columns[i].meaning.role = ROLES;
    for (size_t i = 0; i < wanted->count; i++) {
        char unnamed[64]; // An array's columns have no names, so they count only if there is one for each.
        Column **found = &chooser->choice->further[i];
        snprintf(unnamed, sizeof unnamed, UNNAMED_COLUMN, i + 1, wanted->count);
        TRY(pick_field(sheet, unnamed, found, error));
        snprintf(unnamed, sizeof unnamed, UNNAMED_COLUMN, i + 1, wanted->count + (*status != NULL));
        TRY(pick_field(sheet, unnamed, found, error));
        TRY(pick_field(sheet, wanted->names[i], found, error));
        if (*found == *status) *status = NULL; // It is a rule's field.
        if (*found && (*(*found)->unit || strpbrk((*found)->name, "([")))
            add_remark(&chooser->tracks->warnings, "The unit of '%s' is not converted.", (*found)->name);
    }
    return STURNUS_OK;
}

static sturnus_status pick_clock_and_id(Chooser *chooser, sturnus_error *error) {
    Sheet *sheet = chooser->sheet;
    Choice *choice = chooser->choice;
    TRY(pick_column(chooser, ROLE_FRAME, NULL, &choice->frame, error));
    TRY(pick_column(chooser, ROLE_TIME, NULL, &choice->time, error));
    TRY(pick_column(chooser, ROLE_DATE, NULL, &choice->date, error));
    if (choice->date && !choice->date->count_of[CELL_STAMP]) choice->date = NULL;
    if (!choice->time && !choice->frame && !chooser->left_out[ROLE_TIME]) choice->time = choice->date;
    if (choice->time == choice->date ||
        (choice->time && !(choice->time->count_of[CELL_STAMP] && choice->time->values[0] < 86400)))
        choice->date = NULL;
    if (!choice->time && !choice->frame && !choice->frame_is_row && !chooser->left_out[ROLE_TIME] &&
        !chooser->left_out[ROLE_FRAME])
        TRY(guess_clock(chooser, error));
    bool by_rows = choice->count > 1 || choice->id_is_file ||
                   (!choice->frame && is_among(sheet->columns->name, "coords"));
    if (!by_rows) return pick_id(chooser, error);
    if (choice->frame || choice->time) return STURNUS_OK;
    // Where a row is a frame, an index without a proper name may number them.
    Column *index = sheet->columns;
    bool numbers = index->meaning.role == ROLES && index->count_of[CELL_PLAIN] == sheet->rows &&
                   !chooser->given[ROLE_X] && !choice->frame_is_row;
    for (size_t row = 1; row < sheet->rows && numbers; row++)
        numbers = index->values[row] > index->values[row - 1];
    choice->frame = numbers ? index : NULL;
    choice->frame_is_row = !numbers;
    return STURNUS_OK;
}

sturnus_status choose_columns(Sheet *sheet, const char *chosen, Choice *choice, sturnus_tracks *tracks,
                              sturnus_error *error) {
    Chooser chooser = {.sheet = sheet, .chosen = chosen, .choice = choice, .tracks = tracks};
    *choice = (Choice){.axes = calloc(sheet->count + 1, sizeof(Axes))};
    if (!choice->axes) return OUT_OF_MEMORY(error);
    if (!sheet->rows) return BAD_INPUT(error, "a header, but no birds under it");
    TRY(check_keys(chosen, error));
    for (size_t i = 0; i < sheet->count; i++) sheet->columns[i].meaning = meaning_of(sheet->columns[i].name);
    for (Role role = ROLE_X; role < ROLES; role++) TRY(take_given(&chooser, role, error));
    TRY(pick_fields(&chooser, error));
    TRY(pick_positions(&chooser, error));
    return pick_clock_and_id(&chooser, error);
}

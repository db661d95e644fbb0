// Whatever Sturnus writes, it reads back exactly: a seeded test over fields' names, values and formats.
#include "base/text.h"
#include "support.h"

#include <float.h>

#define TRIALS 300
#define MOST_FRAMES 4
#define MOST_BIRDS 40

// Words that mean something in a tracker's file, or in the syntax of a format.
static const char *const words[] = {
    "t",         "ticks",  "step",   "frame",  "time",   "seconds", "ms",       "date",
    "timestamp", "image",  "agent",  "track",  "bird",   "who",     "id",       "tag",
    "x",         "y",      "z",      "vx",     "px",     "vel",     "velocity", "pos",
    "position",  "points", "east",   "north",  "height", "lon",     "lat",      "head",
    "cm",        "nan",    "inf",    "e1",     "0",      "1",       "list",     "end_header",
    "metadata",  "field",  "format", "coords", "total",  "further", "energy"};

typedef struct {
    size_t frames, birds;
    sturnus_columns names;
    sturnus_bird flocks[MOST_FRAMES][MOST_BIRDS];
    float fields[MOST_FRAMES][STURNUS_MOST_COLUMNS][MOST_BIRDS];
} Flight;

// Returns any float up to that size, with its bits at random.
static float any_float(uint64_t *chance, float largest) {
    float value = NAN;
    while (!(fabsf(value) <= largest)) {
        uint32_t bits = one_of(chance, 1 << 16) << 16;
        bits |= one_of(chance, 1 << 16);
        memcpy(&value, &bits, sizeof value);
    }
    return value;
}

// Returns a value of one of eight kinds, most of which could pass for an id, a clock or a thousands mark.
static float field_value(uint64_t *chance, uint32_t kind, size_t frame, size_t bird) {
    static const float edges[] = {0, -0.0F, FLT_MAX, -FLT_MAX, FLT_MIN, 1.125F, 16777216};
    switch (kind) {
    case 0:
        return (float)(bird % 3);
    case 1:
        return (float)(MOST_BIRDS - bird);
    case 2:
        return (float)(MOST_FRAMES - frame);
    case 3:
        return (float)(frame * MOST_BIRDS + bird);
    case 4:
        return 5;
    case 5:
        return edges[one_of(chance, COUNT_OF(edges))];
    case 6:
        return (float)uniform(chance, -90, 90);
    default:
        return any_float(chance, FLT_MAX);
    }
}

// Adds a name of one or two words, or the three of a vector, unless one is taken.
static void add_field(uint64_t *chance, sturnus_columns *columns) {
    const char *first = words[one_of(chance, COUNT_OF(words))];
    const char *second = one_of(chance, 4) ? "" : words[one_of(chance, COUNT_OF(words))];
    size_t width = one_of(chance, 4) ? 1 : 3;
    if (columns->count + width > STURNUS_MOST_COLUMNS) return;
    for (size_t part = 0; part < width; part++) {
        char *name = columns->names[columns->count + part];
        snprintf(name, sizeof *columns->names, "%s%s%s%s", first, *second ? "_" : "", second,
                 width == 1 ? "" : (const char *[]){"_x", "_y", "_z"}[part]);
        for (size_t i = 0; i < columns->count; i++)
            if (strcmp(columns->names[i], name) == 0) return;
    }
    columns->count += width;
}

static void make_flight(uint64_t *chance, size_t frames, Flight *flight) {
    *flight = (Flight){.frames = frames, .birds = 1 + one_of(chance, one_of(chance, 3) ? MOST_BIRDS : 2)};
    for (uint32_t i = one_of(chance, 7); i > 0; i--) add_field(chance, &flight->names);
    uint32_t motion = one_of(chance, 3); // The birds are at rest in one place, in a line, or anywhere.
    for (size_t frame = 0; frame < frames; frame++) {
        for (size_t i = 0; i < 3 * flight->birds; i++) {
            sturnus_bird *bird = &flight->flocks[frame][i / 3];
            bird->position[i % 3] = motion == 2 ? any_float(chance, 1e15F) : (float)(motion * (i + frame));
            bird->velocity[i % 3] = motion == 2 ? any_float(chance, 1e15F) : (float)motion;
        }
    }
    for (size_t field = 0; field < flight->names.count; field++) {
        uint32_t kind = one_of(chance, 8);
        for (size_t frame = 0; frame < frames; frame++)
            for (size_t bird = 0; bird < flight->birds; bird++)
                flight->fields[frame][field][bird] = field_value(chance, kind, frame, bird);
    }
}

static sturnus_columns columns_at(Flight *flight, size_t frame) {
    sturnus_columns columns = flight->names;
    for (size_t i = 0; i < columns.count; i++) columns.values[i] = flight->fields[frame][i];
    return columns;
}

// Reads the files whole, as analyze does, and then each frame with its fields, as --init does.
static void expect_flight(const Flight *flight, const char *const *paths, size_t count, int trial) {
    sturnus_tracks *tracks = NULL;
    sturnus_status status = sturnus_tracks_read(paths, count, NULL, &tracks, &last_error);
    REQUIRE(status == STURNUS_OK, "trial %d: %s", trial, last_error.message);
    sturnus_tracks_summary summary = sturnus_tracks_describe(tracks);
    REQUIRE(summary.frames == flight->frames && !summary.skipped_rows && !summary.differenced,
            "trial %d, %s: %zu frames. %s", trial, *paths, summary.frames, summary.account);
    if (count == 1 && !has_extension(*paths, ".npy"))
        NEAR(summary.duration, 0.25 * (double)(flight->frames - 1), 0);
    sturnus_tracks_free(tracks);
    for (size_t frame = 0; frame < flight->frames; frame++) {
        char number[32];
        sturnus_flock flock;
        snprintf(number, sizeof number, "%zu", frame);
        OK(sturnus_tracks_read_with(paths, count, &(sturnus_reading){.frames = number}, &flight->names,
                                    &tracks, &last_error));
        OK(sturnus_tracks_flock(tracks, false, &flock, &last_error));
        REQUIRE(flock.count == flight->birds, "trial %d, %s: %zu birds", trial, *paths, flock.count);
        assert_memory_equal(flock.birds, flight->flocks[frame], flock.count * sizeof *flock.birds);
        for (size_t i = 0; i < flight->names.count; i++) {
            float values[MOST_BIRDS];
            assert_true(sturnus_tracks_column(tracks, i, values));
            assert_memory_equal(values, flight->fields[frame][i], flock.count * sizeof *values);
        }
        sturnus_flock_free(&flock);
        sturnus_tracks_free(tracks);
    }
}

TEST(bird_files_read_back_alone_or_as_a_series) {
    uint64_t chance = 1;
    char stem[SCRATCH_NAME], names[MOST_FRAMES][64];
    const char *paths[MOST_FRAMES];
    name_scratch(stem);
    for (int trial = 0; trial < TRIALS; trial++) {
        Flight flight;
        make_flight(&chance, one_of(&chance, 2) ? 1 : MOST_FRAMES, &flight);
        for (size_t frame = 0; frame < flight.frames; frame++) {
            sturnus_columns columns = columns_at(&flight, frame);
            snprintf(names[frame], sizeof *names, "%s_%06zu.%s", stem, frame,
                     (const char *[]){"csv", "ply", "vtk"}[trial % 3]);
            FILE *stream = open_file(paths[frame] = names[frame], "wb");
            sturnus_flock_print_with(&(sturnus_flock){flight.flocks[frame], flight.birds, false}, &columns,
                                     paths[frame], stream);
            assert_int_equal(fclose(stream), 0);
        }
        expect_flight(&flight, paths, flight.frames, trial);
        for (size_t frame = 0; frame < flight.frames; frame++) assert_int_equal(remove(paths[frame]), 0);
    }
}

TEST(trajectories_read_back) {
    uint64_t chance = 2;
    char stem[SCRATCH_NAME], path[96];
    name_scratch(stem);
    for (int trial = 0; trial < TRIALS; trial++) {
        Flight flight;
        sturnus_trajectory *trajectory = NULL;
        make_flight(&chance, 1 + one_of(&chance, MOST_FRAMES), &flight);
        snprintf(path, sizeof path, "%s.%s", stem, (const char *[]){"csv", "npy", "pvd"}[trial % 3]);
        OK(sturnus_trajectory_begin_with(path, true, flight.birds, 0, &flight.names, &trajectory,
                                         &last_error));
        for (size_t frame = 0; frame < flight.frames; frame++) {
            sturnus_columns columns = columns_at(&flight, frame);
            OK(sturnus_trajectory_add_with(trajectory,
                                           &(sturnus_flock){flight.flocks[frame], flight.birds, false},
                                           &columns, 0.25 * (double)frame, &last_error));
        }
        OK(sturnus_trajectory_settle(trajectory, &last_error));
        sturnus_trajectory_end(trajectory);
        expect_flight(&flight, (const char *[]){path}, 1, trial);
        assert_int_equal(remove(path), 0);
    }
    for (size_t frame = 0; frame < MOST_FRAMES; frame++) {
        snprintf(path, sizeof path, "%s_frames/frame_%06zu.vtu", stem, frame);
        assert_int_equal(remove(path), 0);
    }
    *strrchr(path, '/') = '\0';
    remove(path);
}

int main(void) { return RUN_TESTS(); }

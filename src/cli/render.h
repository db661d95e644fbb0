// The internal types of sturnus render.
#ifndef CLI_RENDER_H
#define CLI_RENDER_H
#include "cli/chan.h"

#define MAX_FRAMES 1000000U

typedef struct {
    uint32_t number, count; // Both are 0 without --shard.
} Shard;

typedef struct {
    double width, height; // In mm. Both are 0 without --sensor.
} Sensor;

typedef struct {
    Arguments common;
    const char *output, *encoder, *quality, *save_camera, *save_birds;
    uint32_t frames, every, order;
    Maybe fps, start, first_frame;
    sturnus_picture size;
    Shard shard;
    Sensor sensor;
    bool transparent, continues;
} RenderArguments;

// Which frames to draw, and at what simulated times. Frames count from 0, whatever numbers their files get.
typedef struct {
    sturnus_picture picture;
    double fps;
    double start, pace;  // The simulated time of frame 0, and the simulated seconds in one second of film.
    uint32_t first, end; // The frames of this run.
    uint32_t unsharded_first; // The first frame, had there been no --shard.
    Maybe first_number;       // The number of frame 0 in every output.
    bool resumed;             // If true, it continues the film of a checkpoint.
    Chan chan;                // The caller frees its cameras.
} FilmPlan;

// ---- render.c ----
sturnus_status run_render(const void *record, sturnus_error *error);

// ---- film_plan.c ----
#define DEFAULT_FPS 30
// Plans a film. `tracks` are those of --play, or NULL, and `note` is that of the resumed checkpoint.
sturnus_status plan_film(const RenderArguments *given, const sturnus_simulation *simulation,
                         const sturnus_tracks *tracks, const char *note, FilmPlan *plan,
                         sturnus_error *error);
// Writes the note with which --resume carries the film on from the frame `next`.
void write_film_note(const RenderArguments *given, const FilmPlan *plan, uint32_t next,
                     char note[STURNUS_NOTE_SIZE]);
// Hashes all that sets a frame's look at a given time.
uint64_t hash_of_shot(const RenderArguments *given, const FilmPlan *plan, const sturnus_scene *scene);

static inline double time_of_frame(const FilmPlan *plan, uint32_t frame) {
    return plan->start + frame / plan->fps * plan->pace;
}

#endif

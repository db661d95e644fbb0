// sturnus render: a numbered sequence of PNG frames.
#include "cli/cli.h"

#include <errno.h>
#include <limits.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

static const Option options[] = {
    {"output", 'o', "DIR", "folder for frame_000000.png onward (default frames)"},
    {"frames", 0, "N", "number of frames (default 120)"},
    {"fps", 0, "F", "frames a simulated second (default 30)"},
    {"size", 0, "WxH", "pixels (default 1920x1080)"},
    {"start", 0, "SECONDS", "simulated time of the first frame (default: the scene's camera.start)"},
    {"force", 0, NULL, "replace frames that already exist"},
    {NULL, 0, NULL, NULL},
};

typedef struct {
    const char *folder;
    uint32_t frames;
    double fps, start;
    bool force;
    sturnus_picture picture;
} Film;

static void frame_path(const Film *film, uint32_t frame, char path[PATH_MAX]) {
    snprintf(path, PATH_MAX, "%s/frame_%06u.png", film->folder, frame);
}

static sturnus_status make_folder(const char *folder, sturnus_error *error) {
    char path[PATH_MAX - 32];
    if (!*folder || snprintf(path, sizeof path, "%s/", folder) >= (int)sizeof path)
        return BAD_USAGE(error, "the output's name is empty or too long");
    for (char *slash = strchr(path + 1, '/'); slash; slash = strchr(slash + 1, '/')) {
        *slash = '\0';
        if (mkdir(path, 0777) != 0 && errno != EEXIST)
            return BAD_USAGE(error, "cannot make the folder '%s': %s; choose another with -o", path,
                             strerror(errno));
        *slash = '/';
    }
    return STURNUS_OK;
}

// Finds out before any work is done whether every frame can be written.
static sturnus_status prepare_folder(const Film *film, sturnus_error *error) {
    TRY(make_folder(film->folder, error));
    for (uint32_t frame = 0; frame < film->frames; frame++) {
        char path[PATH_MAX];
        sturnus_file *file = NULL;
        frame_path(film, frame, path);
        if (frame > 0 && access(path, F_OK) != 0) continue;
        TRY(sturnus_file_begin(path, film->force, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

static sturnus_status fly_to_start(const Arguments *arguments, sturnus_simulation *simulation, double time,
                                   sturnus_error *error) {
    uint32_t steps = sturnus_steps_until(simulation, time);
    Progress progress = begin_progress(arguments, "flying to the first frame", steps);
    sturnus_status status = STURNUS_OK;
    for (uint32_t step = 0; step < steps && status == STURNUS_OK; step++) {
        status = sturnus_step(simulation, 1, error);
        show_progress(&progress, step + 1);
    }
    end_progress(&progress);
    return status;
}

static sturnus_status render_frame(const Film *film, sturnus_simulation *simulation, uint32_t frame,
                                   uint8_t *pixels, sturnus_error *error) {
    double time =
        film->start + frame / film->fps * scene_number(sturnus_describe(simulation).scene, "camera.pace");
    TRY(sturnus_step(simulation, sturnus_steps_until(simulation, time), error));
    sturnus_picture picture = film->picture;
    picture.lag = sturnus_describe(simulation).time - time;
    TRY(sturnus_draw(simulation, &picture, pixels, error));

    char path[PATH_MAX];
    sturnus_file *file = NULL;
    frame_path(film, frame, path);
    TRY(sturnus_file_begin(path, film->force, &file, error));
    sturnus_status status = sturnus_print_png(&picture, pixels, sturnus_file_stream(file), error);
    if (status == STURNUS_OK) return sturnus_file_commit(file, error);
    sturnus_file_abandon(file);
    return status;
}

static sturnus_status render_film(const Arguments *arguments, Film *film, sturnus_simulation *simulation,
                                  sturnus_error *error) {
    if (film->start < 0)
        film->start = option_text(arguments, "init")
                          ? 0
                          : scene_number(sturnus_describe(simulation).scene, "camera.start");
    TRY(prepare_folder(film, error));
    TRY(fly_to_start(arguments, simulation, film->start, error));
    uint8_t *pixels = malloc((size_t)film->picture.width * film->picture.height * 4);
    if (!pixels) return NO_MEMORY(error);
    Progress progress = begin_progress(arguments, "frames", film->frames);
    sturnus_status status = STURNUS_OK;
    for (uint32_t frame = 0; frame < film->frames && status == STURNUS_OK; frame++) {
        status = render_frame(film, simulation, frame, pixels, error);
        show_progress(&progress, frame + 1);
    }
    end_progress(&progress);
    free(pixels);
    if (status == STURNUS_OK)
        tell(arguments, "%u frames in %s, in %.1f s", film->frames, film->folder,
             seconds_now() - progress.began);
    return status;
}

static sturnus_status render(const Arguments *arguments, sturnus_error *error) {
    const char *output = option_text(arguments, "output");
    Film film = {.folder = output ? output : "frames",
                 .frames = 120,
                 .fps = 30,
                 .start = -1,
                 .force = option_text(arguments, "force") != NULL,
                 .picture = {.width = 1920, .height = 1080}};
    TRY(option_whole(arguments, "frames", 1, 1000000, &film.frames, error));
    TRY(option_real(arguments, "fps", 1e-3, 1e5, &film.fps, error));
    TRY(option_real(arguments, "start", 0, 1e6, &film.start, error));
    TRY(option_size(arguments, &film.picture, error));
    sturnus_simulation *simulation = NULL;
    TRY(start_simulation(arguments, NULL, &simulation, error));
    sturnus_status status = render_film(arguments, &film, simulation, error);
    sturnus_destroy(simulation);
    return status;
}

const Command render_command = {
    .name = "render",
    .operand = "[SCENE]",
    .summary = "Draw frames, with no need for a display",
    .options = options,
    .simulates = true,
    .examples = "  sturnus render -n 200000 --frames 120 -o frames\n  sturnus render boids-2d --size "
                "1280x720 --start 10 --frames 1 -o still\n",
    .run = render,
};

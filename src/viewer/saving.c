// The saving of what the window shows.
#include "viewer/viewer.h"

#include <stdlib.h>
#include <string.h>

#define LONGEST_NAME 48
#define FILM_FRAMES 900 // The command for a saved flight films half a minute.

typedef sturnus_status Printer(Viewer *viewer, FILE *stream, sturnus_error *error);

static void name_of(int number, const char *extension, char name[LONGEST_NAME]) {
    snprintf(name, LONGEST_NAME, "sturnus_%03d.%s", number, extension);
}

static bool is_taken(int number, const char *extension) {
    char name[LONGEST_NAME];
    name_of(number, extension, name);
    return path_exists(name);
}

static sturnus_status save(Viewer *viewer, int number, const char *extension, Printer *print,
                           sturnus_error *error) {
    char name[LONGEST_NAME];
    sturnus_file *file = NULL;
    name_of(number, extension, name);
    TRY(sturnus_file_begin(name, false, &file, error));
    return end_output(&file, print(viewer, sturnus_file_stream(file), error), error);
}

static sturnus_status print_picture(Viewer *viewer, FILE *stream, sturnus_error *error) {
    return save_screenshot(viewer->canvas, stream, error);
}

static sturnus_status print_checkpoint(Viewer *viewer, FILE *stream, sturnus_error *error) {
    return sturnus_print_checkpoint(viewer->simulation, NULL, stream, error);
}

static sturnus_status print_scene(Viewer *viewer, FILE *stream, sturnus_error *error) {
    char start[32];
    sturnus_scene *scene = sturnus_scene_copy(viewer->scene);
    snprintf(start, sizeof start, "%.7g", viewer->shown_time);
    sturnus_status status =
        scene ? sturnus_scene_set(scene, "camera.start", start, error) : OUT_OF_MEMORY(error);
    fprintf(
        stream,
        "# These settings fly a flock from its start. For the very one that was in the window:\n#   %s\n\n",
        viewer->render_command);
    if (status == STURNUS_OK) sturnus_scene_print(scene, stream);
    sturnus_scene_free(scene);
    return status;
}

void take_screenshot(Viewer *viewer) {
    sturnus_error error;
    int number = 1;
    while (is_taken(number, "png")) number++;
    viewer->requests.screenshot = false;
    if (save(viewer, number, "png", print_picture, &error) == STURNUS_OK)
        notify(viewer, "saved sturnus_%03d.png", number);
    else
        notify(viewer, "%.290s", error.message);
}

// A scene cannot repeat what the cursor or a slider did to the birds, so a checkpoint goes with it.
sturnus_status save_flight(Viewer *viewer, sturnus_error *error) {
    int number = 1;
    while (is_taken(number, "ini") || is_taken(number, "checkpoint") || is_taken(number, "mp4")) number++;
    if (viewer->tracks) {
        snprintf(viewer->render_command, sizeof viewer->render_command,
                 "sturnus render sturnus_%03d.ini --play FILE --start %.7g", number, viewer->shown_time);
        TRY(save(viewer, number, "ini", print_scene, error));
        mark_settings_saved(viewer);
        notify(viewer, "saved sturnus_%03d.ini, with the camera and the look", number);
        return STURNUS_OK;
    }
    TRY(save(viewer, number, "checkpoint", print_checkpoint, error));
    sturnus_picture size = canvas_size(viewer->canvas);
    snprintf(viewer->render_command, sizeof viewer->render_command,
             "sturnus render --resume sturnus_%03d.checkpoint --start %.10g --frames %d --size %ux%u -o "
             "sturnus_%03d.mp4%s%.80s",
             number, viewer->shown_time, FILM_FRAMES, size.width, size.height, number,
             viewer->arguments->rule ? " --rule " : "",
             viewer->arguments->rule ? viewer->arguments->rule : "");
    TRY(save(viewer, number, "ini", print_scene, error));
    mark_settings_saved(viewer);
    notify(viewer, "saved sturnus_%03d.ini and its checkpoint; to film this flock: %s", number,
           viewer->render_command);
    return STURNUS_OK;
}

static uint64_t hash_of_settings(const sturnus_scene *scene) {
    char *text = NULL;
    size_t size = 0;
    FILE *stream = open_memory(&text, &size);
    if (stream) sturnus_scene_print(scene, stream);
    uint64_t hash = close_memory(stream, &text, &size) ? hash_with(EMPTY_HASH, text, size) : 0;
    free(text);
    return hash;
}

void mark_settings_saved(Viewer *viewer) { viewer->saved_settings = hash_of_settings(viewer->scene); }

// Saves settings in a folder. That is not the current folder, so their images get absolute paths.
static sturnus_status save_in(const char *folder, const sturnus_scene *settings, char path[LONGEST_PATH],
                              sturnus_error *error) {
    char here[LONGEST_PATH];
    sturnus_file *file = NULL;
    int number = 1;
    do snprintf(path, LONGEST_PATH, "%.4000s/unsaved_%03d.ini", folder, number++);
    while (path_exists(path));
    TRY(make_folder(folder, error));
    TRY(sturnus_file_begin(path, false, &file, error));
    sturnus_scene *scene = sturnus_scene_copy(settings);
    resolve_path("scene.ini", here);
    if (scene) sturnus_scene_anchor(scene, here);
    if (scene) sturnus_scene_print(scene, sturnus_file_stream(file));
    sturnus_scene_free(scene);
    return end_output(&file, scene ? STURNUS_OK : OUT_OF_MEMORY(error), error);
}

sturnus_status rescue_settings(Viewer *viewer, sturnus_error *error) {
    char folder[LONGEST_PATH], path[LONGEST_PATH];
    const Arguments *arguments = viewer->arguments;
    if (viewer->given->kiosk || !viewer->opened || hash_of_settings(viewer->scene) == viewer->saved_settings)
        return STURNUS_OK;
    if (!user_folder(FOLDER_OF_STATE, folder) || save_in(folder, viewer->scene, path, NULL) != STURNUS_OK)
        TRY(save_in(".", viewer->scene, path, error));
    mark_settings_saved(viewer);
    bool ruled =
        arguments->rule && strncmp(viewer->scene_name, arguments->rule, sizeof viewer->scene_name - 1) == 0;
    snprintf(viewer->render_command, sizeof viewer->render_command, "sturnus view \"%.600s\"%s%.300s", path,
             ruled             ? " --rule "
             : arguments->play ? " --play "
                               : "",
             ruled             ? arguments->rule
             : arguments->play ? arguments->play
                               : "");
    fprintf(stderr, "Your unsaved settings are kept; to go back to them: %s\n", viewer->render_command);
    return STURNUS_OK;
}

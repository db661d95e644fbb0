// The files that every kind of shot has: its inputs, which it must not overwrite, and its checkpoint.
#include "engine/checkpoint.h"
#include "io/sequence.h"
#include "shot/shot.h"

#include <inttypes.h>

#define CHECKPOINT_HEAD ((size_t)4 << 20) // A checkpoint's description lies within this many bytes.

// Returns whether the checkpoint is that of an earlier try at this film, which --continue may replace.
static bool is_checkpoint_of_film(const sturnus_shot *shot) {
    char scene[64], flight[64], *head = malloc(CHECKPOINT_HEAD);
    int64_t size = head ? read_part_of_file(shot->options.checkpoint, 0, head, CHECKPOINT_HEAD) : 0;
    snprintf(scene, sizeof scene, "\nprogress.scene = %" PRIx64 "\n", shot->progress.scene);
    snprintf(flight, sizeof flight, "\nprogress.flight = %" PRIx64 "\n", shot->flight);
    bool is_ours = size > 0 && memmem(head, (size_t)size, scene, strlen(scene)) &&
                   memmem(head, (size_t)size, flight, strlen(flight));
    free(head);
    return is_ours;
}

sturnus_status check_files(sturnus_shot *shot, const Output *outputs, size_t count, sturnus_error *error) {
    const sturnus_shot_options *options = &shot->options;
    const sturnus_scene *scene = shot->simulation->authored;
    TRY(check_outputs_differ(outputs, count, error));
    // A flight may be moved on in place: from a checkpoint to the next, or from one file of birds to the
    // next.
    TRY(check_input(options->resumed, "checkpoint", outputs, count, error));
    TRY(check_input(options->init, "save-birds", outputs, count, error));
    TRY(check_input(options->camera, NULL, outputs, count, error));
    for (size_t i = 0; options->inputs && i < options->input_count; i++)
        TRY(check_input(options->inputs[i], NULL, outputs, count, error));
    for (size_t i = 0; sturnus_scene_file(scene, i); i++) {
        char ends[2][LONGEST_PATH];
        name_ends(sturnus_scene_file(scene, i), ends);
        for (size_t end = 0; end < 2; end++) TRY(check_input(ends[end], NULL, outputs, count, error));
    }

    // The checkpoint is held until the shot ends, so that no other run can take over this flight meanwhile.
    if (!options->checkpoint) return STURNUS_OK;
    shot->may_replace_checkpoint = options->replace || is_same_file(options->checkpoint, options->resumed);
    if (!shot->may_replace_checkpoint && is_plain_file(options->checkpoint) &&
        !(options->continues && is_checkpoint_of_film(shot)))
        return BAD_INPUT(error,
                         "'%.400s' already exists; add --resume '%.400s' to carry on from it, choose another "
                         "name, or start again with --force",
                         options->checkpoint, options->checkpoint);
    shot->may_replace_checkpoint |= is_plain_file(options->checkpoint);
    TRY(sturnus_file_begin(options->checkpoint, shot->may_replace_checkpoint, &shot->checkpoint, error));
    drop_draft(shot->checkpoint);
    return STURNUS_OK;
}

sturnus_status save_checkpoint(sturnus_shot *shot, sturnus_error *error) {
    if (!shot->options.checkpoint) return STURNUS_OK;
    char *description = NULL;
    size_t size = 0;
    sturnus_file *file = shot->checkpoint;
    shot->progress.step = shot->simulation->params.step;
    shot->progress.dt = shot->simulation->dt;
    FILE *stream = open_memory(&description, &size);
    if (stream) print_description(shot, stream);
    sturnus_status status = close_memory(stream, &description, &size)
                                ? begin_draft(file, shot->may_replace_checkpoint, error)
                                : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK)
        status = print_checkpoint(shot->simulation, NULL, description, sturnus_file_stream(file), error);
    free(description);
    TRY(status);
    TRY(sturnus_file_settle(file, error));
    shot->may_replace_checkpoint = true;
    return STURNUS_OK;
}

// The life of a shot, from its options to its end. Its files are written with a point for the decimal mark,
// whatever locale the calling program has chosen.
#include "shot/shot.h"
#include "base/plain_locale.h"

static const Stages *stages_of(const sturnus_shot *shot) {
    return shot->options.kind == STURNUS_SHOT_RUN ? &run_stages : &film_stages;
}

// A program that was built with an older header passes a shorter struct, and one with a newer header a
// longer.
static sturnus_status copy_options(const void *given, size_t size, sturnus_shot_options *options,
                                   sturnus_error *error) {
    if (given && size < offsetof(sturnus_shot_options, columns) +
                            sizeof options->columns) // That is the first version's size.
        return BAD_INPUT(error, "the shot's options cannot have %zu bytes; pass sizeof(sturnus_shot_options)",
                         size);
    if (given) memcpy(options, given, size < sizeof *options ? size : sizeof *options);
    for (size_t i = sizeof *options; given && i < size; i++)
        if (((const char *)given)[i])
            return BAD_INPUT(error,
                             "the shot has an option that Sturnus %s does not know; use a newer Sturnus",
                             sturnus_version());
    return STURNUS_OK;
}

static sturnus_status check_kind(const sturnus_shot_options *options, sturnus_error *error) {
    bool for_run =
        options->trajectory || options->stats || options->plot || options->steps || options->fields;
    bool for_film = options->output || options->camera || options->save_camera || options->frames ||
                    options->shards || options->loop != 0;
    bool for_planned = options->checkpoint || options->resumed || options->camera || options->save_camera ||
                       options->save_birds || options->frames || options->shards || options->continues ||
                       options->loop != 0;
    if ((unsigned)options->kind > STURNUS_SHOT_LIVE) return BAD_INPUT(error, "there is no such kind of shot");
    if (options->kind == STURNUS_SHOT_RUN ? for_film : for_run)
        return BAD_INPUT(error, "frames and cameras are for a film, and steps, trajectories and statistics "
                                "for a run; make a shot of each");
    if (options->kind == STURNUS_SHOT_LIVE && for_planned)
        return BAD_INPUT(error, "a live shot takes only an output, with its size, rate and encoding");
    return STURNUS_OK;
}

static sturnus_status end_shot(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    void *locale = enter_plain_locale();
    if (!shot->was_done) status = stages_of(shot)->end(shot, status, error);
    leave_plain_locale(locale);
    sturnus_file_abandon(shot->checkpoint);
    free(shot->earlier.text);
    free(shot->inputs);
    free(shot);
    return status;
}

sturnus_status sturnus_shot_begin(sturnus_simulation *simulation, const sturnus_shot_options *options,
                                  size_t size, sturnus_shot **shot, sturnus_error *error) {
    sturnus_shot *begun = calloc(1, sizeof *begun);
    *shot = NULL;
    if (!begun) return OUT_OF_MEMORY(error);
    begun->simulation = simulation;
    void *locale = enter_plain_locale();
    sturnus_status status = copy_options(options, size, &begun->options, error);
    if (status == STURNUS_OK) status = check_kind(&begun->options, error);
    if (status == STURNUS_OK) status = identify_shot(begun, error);
    if (status == STURNUS_OK) status = read_earlier_shot(begun, error);
    if (status == STURNUS_OK) status = stages_of(begun)->begin(begun, error);
    leave_plain_locale(locale);
    if (status != STURNUS_OK) {
        sturnus_shot_abandon(begun);
        return status;
    }
    begun->state.ended |= begun->was_done;
    *shot = begun;
    return STURNUS_OK;
}

// Passes on a status. If the failure has ended the shot, it is kept for sturnus_shot_finish.
static sturnus_status report(sturnus_shot *shot, sturnus_status status, sturnus_error *error) {
    if (shot->state.ended) shot->status = status;
    if (status != STURNUS_OK && error) *error = shot->failure;
    return status;
}

sturnus_status sturnus_shot_advance(sturnus_shot *shot, sturnus_error *error) {
    if (shot->options.kind == STURNUS_SHOT_LIVE)
        return BAD_INPUT(error, "a live shot gets its frames from sturnus_shot_add");
    if (shot->state.ended) return report(shot, shot->status, error);
    void *locale = enter_plain_locale();
    shot->was_cancelled = false;
    sturnus_status status = stages_of(shot)->advance(shot, &shot->failure);
    leave_plain_locale(locale);
    shot->state.ended |= status != STURNUS_OK && !shot->was_cancelled;
    return report(shot, status, error);
}

sturnus_status sturnus_shot_add(sturnus_shot *shot, sturnus_simulation *simulation, double time,
                                sturnus_error *error) {
    if (shot->options.kind != STURNUS_SHOT_LIVE)
        return BAD_INPUT(error, "only a live shot is given its frames");
    if (shot->state.ended) return report(shot, shot->status, error);
    shot->simulation = simulation;
    return report(shot, add_live_frame(shot, time, &shot->failure), error);
}

sturnus_shot_state sturnus_shot_describe(const sturnus_shot *shot) {
    sturnus_shot_state state = shot->state;
    state.output = shot->options.output;
    state.remarks = shot->remarks.message;
    state.warnings = shot->warnings.message;
    return state;
}

sturnus_status sturnus_shot_finish(sturnus_shot *shot, sturnus_error *error) {
    return end_shot(shot, report(shot, shot->status, error), error);
}

void sturnus_shot_abandon(sturnus_shot *shot) {
    if (shot) end_shot(shot, STURNUS_FAILED, NULL);
}

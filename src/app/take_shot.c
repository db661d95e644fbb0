// The taking of a shot from the command line, for `render` and `run`.
#include "app/app.h"

#include <string.h>

// The lengths of a shot's remarks and of its warnings that have been printed.
typedef struct {
    size_t remarks, warnings;
} Told;

// Prints the remarks and the warnings that are new. A loop has some only after its search.
static void tell_news(const Arguments *arguments, const sturnus_shot_state *state, Told *told) {
    tell_lines(arguments, state->remarks + told->remarks);
    fputs(state->warnings + told->warnings, stderr);
    *told = (Told){strlen(state->remarks), strlen(state->warnings)};
}

// A failure ends the shot, which reports it when it is finished.
static void advance_to_end(const Arguments *arguments, sturnus_shot *shot, Progress *progress) {
    Progress lead_in = begin_progress(arguments, "flying to the first frame", 0);
    sturnus_shot_state state = sturnus_shot_describe(shot);
    Told told = {0};
    tell_news(arguments, &state, &told);
    while (!state.ended && !was_interrupted()) {
        sturnus_shot_advance(shot, NULL);
        state = sturnus_shot_describe(shot);
        if (state.remarks[told.remarks] || state.warnings[told.warnings]) {
            end_progress(&lead_in);
            tell_news(arguments, &state, &told);
        }
        lead_in.total = state.lead_in;
        progress->total = state.total;
        if (state.done) {
            end_progress(&lead_in);
            show_progress(progress, state.done);
        } else {
            show_progress(&lead_in, state.lead_in_done);
            progress->began = seconds_now();
        }
    }
    end_progress(&lead_in);
    end_progress(progress);
}

sturnus_status take_shot(const Arguments *arguments, sturnus_simulation *simulation,
                         sturnus_shot_options options, sturnus_error *error) {
    const char *inputs[] = {arguments->play, arguments->rule, scene_file_of(arguments),
                            arguments->frames ? arguments->init : NULL};
    bool afresh = resumes_nothing(arguments);
    options.inputs = inputs;
    options.input_count = COUNT_OF(inputs);
    options.init = arguments->init;
    options.resumed = afresh ? NULL : arguments->resume;
    options.checkpoint = arguments->checkpoint;
    options.fields = arguments->fields;
    options.replace = arguments->force;
    options.repeatable = afresh;
    // The same command may have been killed before its first checkpoint.
    if (afresh && !arguments->force)
        options.continues |= options.kind == STURNUS_SHOT_RUN ||
                             status_of_path(options.output ? options.output : "frames").kind == PATH_FOLDER;
    sturnus_shot *shot = NULL;
    TRY(sturnus_shot_begin(simulation, &options, sizeof options, &shot, error));
    catch_interruptions();

    bool is_film = options.kind == STURNUS_SHOT_FILM;
    Progress progress = begin_progress(arguments, is_film ? "frames" : "steps", 0);
    advance_to_end(arguments, shot, &progress);
    sturnus_shot_state state = sturnus_shot_describe(shot);
    char output[LONGEST_PATH];
    snprintf(output, sizeof output, "%s", is_film ? state.output : "");
    double flown = seconds_now();
    TRY(sturnus_shot_finish(shot, error));
    if (is_film)
        tell(arguments, "%u frames in %s, in %.1f s", state.done, output, seconds_now() - progress.began);
    else if (state.done)
        tell(arguments, "%u steps in %.2f s", state.done, flown - progress.began);
    return STURNUS_OK;
}

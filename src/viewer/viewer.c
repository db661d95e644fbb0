// The viewer's main loop: events, steps, a picture.
#include "viewer/viewer.h"
#include "viewer/gl.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define PATIENCE 0.12    // The window waits this long for a step before it redraws without it, in s.
#define STEP_BUDGET 0.04 // The most time spent on steps in one frame, in s. Beyond it the flight slows down.
#define KIOSK_STEP_SHARE 0.75 // A kiosk may instead spend this share of a slow frame, to keep real time.
#define IDLE_PERIOD 0.05      // The time between frames while nothing moves, in s.
#define MEASURE_PERIOD 0.25   // The least time between two points of the plots, in s.
#define MEASURE_SHARE 0.02    // At most this fraction of the time goes to measuring.
#define SMOOTHING 0.1         // The weight of each new value in the panel's moving averages.

typedef struct {
    uint32_t frames, measured_step, logged_step;
    double last_frame, last_plan, next_measure;
    double planned; // The simulated seconds from the last picture to the next.
    double lost;    // The seconds of the last frame that the steps could not make up.
    double first_frame, simulated;
} Clock;

// Moves the shown time on, and returns the steps that this takes. The step is fixed: only their number
// follows the clock.
static uint32_t plan_steps(Viewer *viewer, Clock *clock, double elapsed) {
    const sturnus_state *state = &viewer->state;
    uint32_t steps = viewer->paused ? viewer->requests.steps > 0 : (uint32_t)viewer->steps_per_frame;
    viewer->requests.steps = viewer->paused ? viewer->requests.steps - steps : 0;
    if (viewer->paused || steps) {
        viewer->shown_time = state->time + steps * state->dt;
        return steps;
    }
    if (viewer->recording.shot) {
        viewer->shown_time = sturnus_time_after(viewer->simulation, viewer->shown_time, 1.0 / RECORDING_FPS);
        return sturnus_steps_until(viewer->simulation, viewer->shown_time);
    }
    double budget = fmax(STEP_BUDGET, viewer->given->kiosk ? KIOSK_STEP_SHARE * elapsed : 0);
    double affordable = fmin(fmax(floor(budget / (viewer->step_seconds + 1e-5)), 1), MAX_STEPS_PER_FRAME);
    double from = viewer->shown_time, due = sturnus_time_after(viewer->simulation, from, elapsed);
    viewer->shown_time = fmin(due, state->time + affordable * state->dt);
    clock->lost = due > from ? elapsed * (due - viewer->shown_time) / (due - from) : 0;
    return sturnus_steps_until(viewer->simulation, viewer->shown_time);
}

static sturnus_status add_to_plots(Viewer *viewer, Clock *clock, sturnus_error *error) {
    double began = seconds_now();
    History *history = &viewer->history;
    if (history->count &&
        (clock->measured_step == viewer->state.step || (began < clock->next_measure && !viewer->paused)))
        return STURNUS_OK;
    sturnus_measures measures;
    TRY(sturnus_measure(viewer->simulation, false, &measures, error));
    float *const rows[] = {history->time, history->polarisation, history->diameter};
    const double latest[] = {viewer->state.time, measures.polarisation, measures.diameter};
    bool full = history->count == HISTORY;
    history->count += !full;
    for (size_t i = 0; i < COUNT_OF(rows); i++) {
        if (full) memmove(rows[i], rows[i] + 1, (HISTORY - 1) * sizeof(float));
        rows[i][history->count - 1] = (float)latest[i];
    }
    clock->measured_step = viewer->state.step;
    clock->next_measure = began + fmax(MEASURE_PERIOD, (seconds_now() - began) / MEASURE_SHARE);
    return STURNUS_OK;
}

static void log_pause(Viewer *viewer, Clock *clock) {
    uint32_t step = viewer->paused ? viewer->state.step : UINT32_MAX;
    if (step != clock->logged_step && viewer->paused && viewer->at_end)
        notify(viewer, "the scene ends here, at %g s; R starts it again, and Space flies on",
               scene_end(viewer->scene));
    else if (step != clock->logged_step)
        notify(viewer, viewer->paused ? "paused at step %u" : "resumed at step %u", viewer->state.step);
    clock->logged_step = step;
}

static void count_frame(Viewer *viewer, Clock *clock) {
    double now = seconds_now(), elapsed = fmax(now - clock->last_frame, 1e-6), flown = clock->planned;
    clock->planned = 0;
    if (clock->frames++) {
        viewer->fps = 1 / (1 / viewer->fps + (elapsed - 1 / viewer->fps) * SMOOTHING);
        viewer->pace += (flown * viewer->fps - viewer->pace) * SMOOTHING;
        clock->simulated += flown;
    } else {
        clock->first_frame = now;
    }
    clock->last_frame = now;
}

// Draws a frame at the framebuffer's size. A minimised window has no framebuffer.
static sturnus_status draw_frame(Viewer *viewer, Clock *clock, int width, int height, sturnus_error *error) {
    if (viewer->recording.shot && (clock->planned > 0 || !viewer->recording.frames)) record_frame(viewer);
    if (width <= 0 || height <= 0) return STURNUS_OK;
    double shrink = fmin(1, STURNUS_LARGEST_PICTURE / fmax(width, height));
    sturnus_picture picture = {.width = (uint32_t)fmax(width * shrink, 1),
                               .height = (uint32_t)fmax(height * shrink, 1),
                               .lag = viewer->state.time - viewer->shown_time};
    TRY(draw_scene(viewer, &picture, error));
    viewer->view = sturnus_last_view(viewer->simulation);
    viewer->has_legend = sturnus_last_legend(viewer->simulation, &viewer->legend);
    if (viewer->requests.screenshot) take_screenshot(viewer);
    return viewer->panel_shown ? add_to_plots(viewer, clock, error) : STURNUS_OK;
}

// Pauses a flight that has passed camera.end since the time `from`.
static void pause_at_end(Viewer *viewer, double from) {
    // The margin keeps a step that falls on the end from being a rounding error short of it.
    double end = scene_end(viewer->scene) - 0.25 * viewer->state.dt;
    if (!viewer->paused && !viewer->given->kiosk && !viewer->given->frames && !viewer->tracks)
        viewer->paused = viewer->at_end = from < end && viewer->shown_time >= end;
    else if (viewer->shown_time > viewer->state.time) // It is being stepped on.
        viewer->at_end = false;
}

// Starts the next frame's steps, which then run while this frame is being shown.
static sturnus_status start_next_steps(Viewer *viewer, Clock *clock, sturnus_error *error) {
    double now = seconds_now(), elapsed = clock->last_plan > 0 ? now - clock->last_plan : 0;
    clock->last_plan = now;
    if (viewer->given->kiosk) {
        TRY(tend_kiosk(viewer, elapsed, clock->lost, error));
        // The time that it took to start again is not made up.
        if (viewer->kiosk.darkness >= 1) clock->last_plan = seconds_now(), elapsed = 0;
        if (viewer->kiosk.stopped) return STURNUS_OK;
    } else if (viewer->tracks && !viewer->paused && !viewer->requests.seeks &&
               viewer->shown_time > sturnus_tracks_describe(viewer->tracks).duration + viewer->state.dt) {
        wind_to(viewer, 0);
    }
    serve_requests(viewer);
    point_cursor(viewer, viewer->paused ? 0 : viewer->recording.shot ? 1.0 / RECORDING_FPS : elapsed);
    // A long step leaves the shown time far behind, and a shorter one must not wait for it to catch up.
    double from = viewer->shown_time = fmax(viewer->shown_time, viewer->state.time - viewer->state.dt);
    uint32_t steps = plan_steps(viewer, clock, elapsed);
    clock->planned = viewer->shown_time - from;
    pause_at_end(viewer, from);
    viewer->stepping = steps > 0;
    if (steps) begin_steps(viewer->stepper, viewer->simulation, steps);
    return STURNUS_OK;
}

// Draws a new picture, unless the steps are taking too long.
static sturnus_status advance(Viewer *viewer, Clock *clock, int width, int height, sturnus_error *error) {
    sturnus_status status = STURNUS_OK;
    if (viewer->stepping) {
        double seconds = 0;
        if (!await_steps(viewer->stepper, PATIENCE, &status, &seconds, error)) return STURNUS_OK;
        viewer->step_seconds += (seconds - viewer->step_seconds) * (viewer->step_seconds > 0 ? SMOOTHING : 1);
        viewer->stepping = false;
    }
    viewer->state = sturnus_describe(viewer->simulation);
    if (status == STURNUS_OK && !viewer->kiosk.stopped)
        status = draw_frame(viewer, clock, width, height, error);
    count_frame(viewer, clock);
    if (viewer->given->kiosk) return survive_failure(viewer, status, error);
    // A flock that a slider has blown up keeps its last picture until it is restarted.
    if (status == STURNUS_BAD_INPUT && !viewer->given->frames) {
        if (strncmp(viewer->notice, error->message, 40) != 0)
            notify(viewer, "%.250s. R restarts.", error->message);
        viewer->notice_time = seconds_now();
        viewer->shown_time = viewer->state.time;
        glfwWaitEventsTimeout(IDLE_PERIOD);
        return STURNUS_OK;
    }
    log_pause(viewer, clock);
    return status;
}

static int panel_pixels(const Viewer *viewer, int width) { return (int)lround(panel_share(viewer) * width); }

static void present(Viewer *viewer) {
    int width = 0, height = 0;
    glfwGetFramebufferSize(viewer->window, &width, &height);
    show_scene(viewer->canvas, panel_pixels(viewer, width), width, height);
    draw_panel(viewer);
    glfwSwapBuffers(viewer->window);
    viewer->presented = seconds_now();
}

static bool is_quitting(const Viewer *viewer) {
    return glfwWindowShouldClose(viewer->window) || was_interrupted();
}

bool answer_window(void *data) {
    Viewer *viewer = data;
    if (viewer->stepping) return true; // This is the stepper's thread, and the window answers anyway.
    if (seconds_now() - viewer->presented < PATIENCE) return true;
    viewer->waiting = true;
    glfwPollEvents();
    present(viewer);
    viewer->waiting = false;
    if (!is_quitting(viewer)) return true;
    glfwHideWindow(viewer->window); // A build cannot be stopped, but nobody need watch it.
    return false;
}

static sturnus_status run_loop(Viewer *viewer, uint32_t frames, sturnus_error *error) {
    Clock clock = {.logged_step = UINT32_MAX};
    // The first frame may have kernels to compile, and is not counted.
    while (!is_quitting(viewer) && (!frames || clock.frames <= frames)) {
        double due = seconds_now() + 1.0 / RECORDING_FPS;
        int width = 0, height = 0;
        glfwGetFramebufferSize(viewer->window, &width, &height);
        if (!viewer->stepping && viewer->paused) TRY(start_next_steps(viewer, &clock, error));
        TRY(advance(viewer, &clock, width - panel_pixels(viewer, width), height, error));
        if (!viewer->stepping && !viewer->paused) TRY(start_next_steps(viewer, &clock, error));
        present(viewer);
        if ((viewer->paused && !frames) || width <= 0 || height <= 0)
            glfwWaitEventsTimeout(IDLE_PERIOD);
        else
            glfwPollEvents();
        // A fast window keeps to the video's frame rate, or the flight would race.
        for (double left; viewer->recording.shot && (left = due - seconds_now()) > 0;)
            glfwWaitEventsTimeout(left);
    }
    double seconds = clock.last_frame - clock.first_frame;
    if (frames && clock.frames > 1)
        printf("%.1f fps over %u frames of %u birds; %.1f ms a step; %.2f of real time\n",
               (clock.frames - 1) / seconds, clock.frames - 1, viewer->state.birds,
               1e3 * viewer->step_seconds, clock.simulated / seconds);
    return STURNUS_OK;
}

static sturnus_status open_and_run(Viewer *viewer, sturnus_error *error) {
    const Arguments *arguments = viewer->arguments;
    sturnus_scene *checked = NULL;
    if (viewer->given->kiosk && viewer->given->paused)
        return BAD_INPUT(error, "nothing can resume a kiosk; leave out --paused");
    viewer->options = compute_options(arguments);
    if (!arguments->resume && !arguments->play)
        TRY(read_scene(arguments, &checked, error)); // Report a mistake before a window flashes up.
    sturnus_scene_free(checked);
    TRY(read_played(arguments, 30, &viewer->tracks, error));

    TRY(open_window(viewer->given->size, true, &viewer->window, error));
    glfwSwapInterval(viewer->given->frames ? 0 : 1);
    const char *reason = NULL;
    DrawPath path = choose_draw_path(viewer->given->draw, &reason);
    if (path == DRAW_GL && !viewer->given->no_sharing) viewer->options.gl = current_gl(viewer->window);
    TRY(open_canvas(viewer, path, reason, error));
    viewer->stepper = open_stepper();
    if (!viewer->stepper) return OUT_OF_MEMORY(error);
    attach_controls(viewer);
    open_panel(viewer);
    if (viewer->given->full_screen || viewer->given->kiosk) toggle_full_screen(viewer);
    sturnus_status status = start_flight(viewer, error);
    if (glfwGetWindowMonitor(viewer->window))
        catch_interruptions(); // A driver may have taken the signals over.
    if (status == STURNUS_OK) status = run_loop(viewer, viewer->given->frames, error);
    close_panel();
    return is_quitting(viewer) ? STURNUS_OK : status;
}

static Viewer *open_viewer;

// Finishes the recording, and keeps any unsaved settings.
static sturnus_status keep_work(Viewer *viewer, sturnus_status status, sturnus_error *error) {
    sturnus_error failure;
    open_viewer = NULL;
    if (stop_recording(viewer, &failure) != STURNUS_OK && status == STURNUS_OK)
        status = FAILED(error, "%s", failure.message);
    if (rescue_settings(viewer, &failure) != STURNUS_OK && status == STURNUS_OK) {
        sturnus_scene_print(viewer->scene, stdout);
        status = FAILED(error, "your unsaved settings are printed above, since %.900s", failure.message);
    }
    return status;
}

// Xlib calls exit when the display goes away, as it does at a logout.
static void keep_work_at_exit(void) {
    sturnus_error error;
    if (open_viewer && keep_work(open_viewer, STURNUS_OK, &error) != STURNUS_OK)
        show_last_error(error.message);
}

sturnus_status run_viewer(const void *record, sturnus_error *error) {
    const ViewArguments *given = record;
    Viewer viewer = {.given = given,
                     .arguments = &given->common,
                     .requests.device = -1,
                     .paused = given->paused,
                     .panel_shown = !given->no_panel && !given->kiosk,
                     .kiosk.darkness = 1,
                     .cursor_on = true,
                     .fps = 30,
                     .pace = 1};
    open_viewer = &viewer;
    atexit(keep_work_at_exit);
    sturnus_status status = keep_work(&viewer, open_and_run(&viewer, error), error);
    close_stepper(viewer.stepper);
    close_canvas(&viewer);
    end_flight(&viewer); // OpenCL must release its buffers before the OpenGL context ends.
    glfwTerminate();
    return status;
}

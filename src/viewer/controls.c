// The keyboard and mouse controls.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <math.h>
#include <stdarg.h>
#include <string.h>

#define ORBIT_DEGREES 180.0 // The rotation for a drag of one window height.
#define KEY_DRAG 0.03       // An arrow key drags this many window heights.
#define ZOOM_STEP 1.15
#define SPEED_STEP 1.1
#define CURSOR_LIFE 4.0 // A still cursor acts for this long, in s.
#define CURSOR_FADE 1.5 // It fades out over the last of that time, in s.

const KeyHelp key_help[] = {
    {"Space", "pause or resume"},
    {". (period)", "one step, and pause"},
    {"R", "restart from new random positions"},
    {"[  ]", "fewer or more steps a frame; the fewest is real time"},
    {"-  =", "half or twice the birds"},
    {"1  2", "lower or raise the minimum speed"},
    {"3  4", "lower or raise the maximum speed"},
    {"N", "next scene"},
    {"B", "next backend or device"},
    {"C", "next camera"},
    {"V", "next colouring"},
    {"M", "birds heed the cursor, or not"},
    {"L", "the cursor lures, or frightens"},
    {"Drag, arrows", "orbit"},
    {"Right drag, Shift", "pan"},
    {"Wheel, PgUp, PgDn", "zoom"},
    {"Home", "undo orbit, pan and zoom"},
    {"P", "save a screenshot"},
    {"O", "start or stop recording a video"},
    {"S", "save this flight and its scene, to render"},
    {"F", "full screen"},
    {"Tab", "hide or show the panel"},
    {"H", "this list"},
    {"Esc", "close a menu or this list, or leave full screen"},
    {"Q", "quit"},
    {NULL, NULL},
};

void notify(Viewer *viewer, const char *format, ...) {
    va_list values;
    va_start(values, format);
    vsnprintf(viewer->notice, sizeof viewer->notice, format, values);
    va_end(values);
    viewer->notice_time = seconds_now();
    tell(viewer->arguments, "%s", viewer->notice);
}

void ask_for_scene(Viewer *viewer, const char *name) {
    snprintf(viewer->requests.scene, sizeof viewer->requests.scene, "%s", name);
}

void wind_to(Viewer *viewer, double time) {
    viewer->requests.seeks = true;
    viewer->requests.time = time;
}

void set_key(Viewer *viewer, const char *key, const char *value) {
    sturnus_error error;
    if (sturnus_scene_set(viewer->scene, key, value, &error) != STURNUS_OK)
        notify(viewer, "%.290s", error.message);
    else if (strcmp(key, "look.sky") == 0)
        snprintf(viewer->chosen_sky, sizeof viewer->chosen_sky, "%.15s", value);
    viewer->requests.scene_changed = true;
}

void set_numbers(Viewer *viewer, const sturnus_parameter *parameter) {
    char text[100];
    double v[3];
    for (int i = 0; i < 3; i++) v[i] = fmin(fmax(parameter->value[i], parameter->lowest), parameter->highest);
    if (parameter->type == STURNUS_VECTOR)
        snprintf(text, sizeof text, "%.6g %.6g %.6g", v[0], v[1], v[2]);
    else
        snprintf(text, sizeof text, parameter->type == STURNUS_REAL ? "%.6g" : "%.0f", v[0]);
    set_key(viewer, parameter->key, text);
}

void set_choice(Viewer *viewer, const sturnus_parameter *parameter, int index) {
    const char *word = parameter->choices;
    for (; index > 0; index--) word = strchr(word, '|') ? strchr(word, '|') + 1 : parameter->choices;
    char text[64];
    snprintf(text, sizeof text, "%.*s", (int)strcspn(word, "|"), word);
    // One model's world seldom suits another, and each has a scene of its own name.
    if (strcmp(parameter->key, "flock.model") == 0) {
        ask_for_scene(viewer, text);
        return;
    }
    set_key(viewer, parameter->key, text);
    notify(viewer, "%s = %s", parameter->key, text);
}

static void next_choice(Viewer *viewer, const char *key) {
    sturnus_parameter parameter;
    sturnus_scene_get(viewer->scene, key, &parameter);
    set_choice(viewer, &parameter, (int)parameter.value[0] + 1);
}

// Sets a key to value * factor + change. Returns false if the model has no such key.
static bool adjust(Viewer *viewer, const char *key, double factor, double change) {
    sturnus_parameter parameter;
    if (!sturnus_scene_get(viewer->scene, key, &parameter)) return false;
    parameter.value[0] = parameter.value[0] * factor + change;
    if (strcmp(key, "camera.azimuth") == 0) parameter.value[0] = remainder(parameter.value[0], 360);
    set_numbers(viewer, &parameter);
    return true;
}

static void adjust_speed(Viewer *viewer, const char *limit, bool raise) {
    sturnus_parameter model;
    char key[300];
    sturnus_scene_get(viewer->scene, "flock.model", &model);
    snprintf(key, sizeof key, "%s.%s", model.text, limit);
    if (adjust(viewer, key, raise ? SPEED_STEP : 1 / SPEED_STEP,
               raise && sturnus_scene_number(viewer->scene, key) == 0 ? 0.1 : 0))
        notify(viewer, "%s = %.3g", key, sturnus_scene_number(viewer->scene, key));
    else
        notify(viewer, "the %s model has no speed limits", model.text);
}

// Orbits or pans the camera. `across` and `down` are in window heights. A 2D world always pans.
static void drag(Viewer *viewer, double across, double down, bool pans) {
    if (!pans && sturnus_scene_number(viewer->scene, "world.dimensions") == 3) {
        adjust(viewer, "camera.azimuth", 1, -ORBIT_DEGREES * across);
        adjust(viewer, "camera.elevation", 1, ORBIT_DEGREES * down);
        return;
    }
    sturnus_parameter pan;
    sturnus_scene_get(viewer->scene, "camera.pan", &pan);
    for (int axis = 0; axis < 3; axis++)
        pan.value[axis] +=
            (down * viewer->view.up[axis] - across * viewer->view.right[axis]) * viewer->view.height;
    set_numbers(viewer, &pan);
}

static void reset_camera(Viewer *viewer) {
    static const char *const keys[] = {"camera.azimuth", "camera.elevation", "camera.pan", "camera.zoom"};
    sturnus_parameter opened;
    for (size_t i = 0; viewer->opened && i < COUNT_OF(keys); i++)
        if (sturnus_scene_get(viewer->opened, keys[i], &opened)) set_key(viewer, keys[i], opened.text);
}

static void next_scene(Viewer *viewer) {
    const char *name = NULL;
    char summary[8];
    size_t index = 0;
    while (sturnus_builtin_scene(index++, &name, summary, sizeof summary) &&
           strcmp(name, viewer->scene_name) != 0) {
    }
    if (!sturnus_builtin_scene(index, &name, summary, sizeof summary))
        sturnus_builtin_scene(0, &name, summary, sizeof summary);
    ask_for_scene(viewer, name);
}

// Handles the keys that repeat when held down. Returns false for any other.
static bool repeat_key(Viewer *viewer, int key, bool shift) {
    switch (key) {
    case GLFW_KEY_LEFT:
    case GLFW_KEY_RIGHT:
        drag(viewer, key == GLFW_KEY_LEFT ? -KEY_DRAG : KEY_DRAG, 0, shift);
        break;
    case GLFW_KEY_UP:
    case GLFW_KEY_DOWN:
        drag(viewer, 0, key == GLFW_KEY_UP ? -KEY_DRAG : KEY_DRAG, shift);
        break;
    case GLFW_KEY_PAGE_UP:
    case GLFW_KEY_PAGE_DOWN:
        adjust(viewer, "camera.zoom", key == GLFW_KEY_PAGE_UP ? ZOOM_STEP : 1 / ZOOM_STEP, 0);
        break;
    case GLFW_KEY_1:
    case GLFW_KEY_2:
        adjust_speed(viewer, "min_speed", key == GLFW_KEY_2);
        break;
    case GLFW_KEY_3:
    case GLFW_KEY_4:
        adjust_speed(viewer, "max_speed", key == GLFW_KEY_4);
        break;
    default:
        return false;
    }
    return true;
}

// Backs out of one thing at a time, and never quits.
static void escape(Viewer *viewer) {
    if (close_menu())
        tell(viewer->arguments, "menu closed");
    else if (viewer->keys_shown)
        viewer->keys_shown = false;
    else if (glfwGetWindowMonitor(viewer->window))
        toggle_full_screen(viewer);
    else
        notify(viewer, "Q quits");
}

static void press_key(Viewer *viewer, int key) {
    switch (key) {
    case GLFW_KEY_SPACE:
        viewer->paused = !viewer->paused;
        break;
    case GLFW_KEY_R:
        viewer->requests.restart = true;
        break;
    case GLFW_KEY_N:
        next_scene(viewer);
        break;
    case GLFW_KEY_B:
        viewer->requests.device = (viewer->last_tried + 1) % viewer->device_count;
        break;
    case GLFW_KEY_C:
        next_choice(viewer, "camera.mode");
        break;
    case GLFW_KEY_V:
        next_choice(viewer, "look.colour");
        break;
    case GLFW_KEY_M:
        viewer->cursor_on = !viewer->cursor_on;
        notify(viewer, viewer->cursor_on ? "birds heed the cursor" : "birds ignore the cursor");
        break;
    case GLFW_KEY_L:
        next_choice(viewer, "world.cursor");
        break;
    case GLFW_KEY_HOME:
        reset_camera(viewer);
        break;
    case GLFW_KEY_P:
        viewer->requests.screenshot = true;
        break;
    case GLFW_KEY_O:
        viewer->requests.toggle_recording = true;
        break;
    case GLFW_KEY_S:
        viewer->requests.save_scene = true;
        break;
    case GLFW_KEY_F:
    case GLFW_KEY_F11:
        toggle_full_screen(viewer);
        break;
    case GLFW_KEY_TAB:
        viewer->panel_shown = !viewer->panel_shown;
        break;
    case GLFW_KEY_H:
    case GLFW_KEY_F1:
        viewer->keys_shown = !viewer->keys_shown;
        break;
    case GLFW_KEY_ESCAPE:
        escape(viewer);
        break;
    case GLFW_KEY_Q:
        glfwSetWindowShouldClose(viewer->window, GLFW_TRUE);
        break;
    default:
        break;
    }
}

// GLFW numbers keys by their place on a US keyboard. This returns the key of the letter that is printed on
// it. A key from another alphabet keeps its place.
static int key_by_label(int key, int scancode) {
    const char *name = glfwGetKeyName(key, scancode);
    if (!name || (unsigned char)*name > 127) return key;
    if (*name >= 'a' && *name <= 'z') return GLFW_KEY_A + (*name - 'a');
    return key >= GLFW_KEY_A && key <= GLFW_KEY_Z ? GLFW_KEY_UNKNOWN : key;
}

// Punctuation goes by the character that is typed, since many layouts need Shift or AltGr for it.
static void on_character(GLFWwindow *window, unsigned character) {
    Viewer *viewer = glfwGetWindowUserPointer(window);
    if (panel_has_keys() || !viewer->scene) return;
    if (character == '.') {
        viewer->paused = true;
        viewer->requests.steps++;
    } else if (character == '[' || character == ']') {
        viewer->steps_per_frame +=
            character == '[' ? -(viewer->steps_per_frame > 0) : viewer->steps_per_frame < MAX_STEPS_PER_FRAME;
        notify(viewer, viewer->steps_per_frame ? "steps a frame: %d" : "real time", viewer->steps_per_frame);
    } else if ((character == '-' || character == '=') && !viewer->key_repeats) {
        adjust(viewer, "flock.birds", character == '-' ? 0.5 : 2, 0);
    }
}

static void on_key(GLFWwindow *window, int key, int scancode, int action, int modifiers) {
    Viewer *viewer = glfwGetWindowUserPointer(window);
    viewer->key_repeats = action == GLFW_REPEAT;
    if (action == GLFW_RELEASE || panel_has_keys() ||
        (modifiers & (GLFW_MOD_CONTROL | GLFW_MOD_ALT | GLFW_MOD_SUPER)))
        return;
    key = key_by_label(key, scancode);
    if (!viewer->scene && key != GLFW_KEY_Q) return;
    if (!repeat_key(viewer, key, modifiers & GLFW_MOD_SHIFT) && action == GLFW_PRESS) press_key(viewer, key);
}

static bool is_down(GLFWwindow *window, int button) {
    return glfwGetMouseButton(window, button) == GLFW_PRESS;
}

// The cursor is in window units, which on a HiDPI screen are not pixels.
static void on_move(GLFWwindow *window, double x, double y) {
    Viewer *viewer = glfwGetWindowUserPointer(window);
    int width = 0, height = 0;
    glfwGetWindowSize(window, &width, &height);
    bool left = is_down(window, GLFW_MOUSE_BUTTON_LEFT),
         other = is_down(window, GLFW_MOUSE_BUTTON_RIGHT) || is_down(window, GLFW_MOUSE_BUTTON_MIDDLE);
    viewer->cursor_life = CURSOR_LIFE;
    if ((left || other) && !viewer->given->kiosk && height > 0 && !panel_has_mouse() && viewer->scene)
        drag(viewer, (x - viewer->dragged_from[0]) / height, (y - viewer->dragged_from[1]) / height,
             other || glfwGetKey(window, GLFW_KEY_LEFT_SHIFT) == GLFW_PRESS);
    viewer->dragged_from[0] = x;
    viewer->dragged_from[1] = y;
}

static void on_wheel(GLFWwindow *window, double across, double along) {
    (void)across;
    Viewer *viewer = glfwGetWindowUserPointer(window);
    if (!panel_has_mouse() && viewer->scene) adjust(viewer, "camera.zoom", pow(ZOOM_STEP, along), 0);
}

static void on_drop(GLFWwindow *window, int count, const char **paths) {
    Viewer *viewer = glfwGetWindowUserPointer(window);
    if (!viewer->scene || count < 1) return;
    notify(viewer, "look.background = %.250s", paths[0]);
    set_key(viewer, "look.background", paths[0]);
}

// A touch where the last one ended is a press with no movement.
static void on_button(GLFWwindow *window, int button, int action, int modifiers) {
    (void)button, (void)action, (void)modifiers;
    ((Viewer *)glfwGetWindowUserPointer(window))->cursor_life = CURSOR_LIFE;
}

static void on_kiosk_key(GLFWwindow *window, int key, int scancode, int action, int modifiers) {
    if (action == GLFW_PRESS && modifiers == (GLFW_MOD_CONTROL | GLFW_MOD_SHIFT) &&
        key_by_label(key, scancode) == GLFW_KEY_Q) {
        glfwSetWindowCloseCallback(window, NULL);
        glfwSetWindowShouldClose(window, GLFW_TRUE);
    }
}

static void refuse_to_close(GLFWwindow *window) { glfwSetWindowShouldClose(window, GLFW_FALSE); }

void attach_controls(Viewer *viewer) {
    GLFWwindow *window = viewer->window;
    glfwSetWindowUserPointer(window, viewer);
    glfwSetCursorPosCallback(window, on_move);
    glfwSetMouseButtonCallback(window, on_button);
    if (viewer->given->kiosk) {
        glfwSetKeyCallback(window, on_kiosk_key);
        glfwSetWindowCloseCallback(window, refuse_to_close);
        glfwSetInputMode(window, GLFW_CURSOR, GLFW_CURSOR_HIDDEN);
        glfwSetWindowAttrib(window, GLFW_AUTO_ICONIFY, GLFW_FALSE);
        return;
    }
    glfwSetKeyCallback(window, on_key);
    glfwSetCharCallback(window, on_character);
    glfwSetScrollCallback(window, on_wheel);
    glfwSetDropCallback(window, on_drop);
}

void point_cursor(Viewer *viewer, double elapsed) {
    GLFWwindow *window = viewer->window;
    int width = 0, height = 0;
    double x = 0, y = 0, left = panel_share(viewer);
    glfwGetWindowSize(window, &width, &height);
    glfwGetCursorPos(window, &x, &y);
    bool busy = !viewer->given->kiosk && (panel_has_mouse() || is_down(window, GLFW_MOUSE_BUTTON_LEFT) ||
                                          is_down(window, GLFW_MOUSE_BUTTON_RIGHT));
    bool acts =
        viewer->cursor_on && !busy && width > 0 && height > 0 && glfwGetWindowAttrib(window, GLFW_HOVERED);
    sturnus_point_weighted(viewer->simulation, acts ? fmin(viewer->cursor_life / CURSOR_FADE, 1) : 0,
                           (x / fmax(width, 1) - left) / (1 - left), y / fmax(height, 1));
    viewer->cursor_life = fmax(viewer->cursor_life - elapsed, 0);
}

// See chan.h.
#include "shot/chan.h"
#include "base/files.h"
#include "base/text.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#define LARGEST_CHAN ((size_t)256 << 20)
#define RADIANS (M_PI / 180)
#define GIMBAL_LOCK 1e-4 // Below this cosine of the middle angle, the other two turn about one axis.

static int axis_in(uint32_t order, int place) { return ROTATION_ORDERS[4 * order + (uint32_t)place] - 'x'; }

sturnus_status find_rotation_order(const char *name, uint32_t *order, sturnus_error *error) {
    for (*order = 0; 4 * (size_t)*order < sizeof ROTATION_ORDERS; ++*order)
        if (!name || (strlen(name) == 3 && strncasecmp(name, &ROTATION_ORDERS[4 * (size_t)*order], 3) == 0))
            return STURNUS_OK;
    return BAD_INPUT(error, "--rotation-order takes " ROTATION_ORDERS ", not '%s'", name);
}

static void turn(double v[3], uint32_t order, const double degrees[3]) {
    for (int place = 0; place < 3; place++) {
        int axis = axis_in(order, place), a = (axis + 1) % 3, b = (axis + 2) % 3;
        double c = cos(degrees[axis] * RADIANS), s = sin(degrees[axis] * RADIANS), held = v[a];
        v[a] = c * held - s * v[b];
        v[b] = s * held + c * v[b];
    }
}

static bool has_empty_cell(const char *line) {
    for (const char *tab = line + strspn(line, " \t"); (tab = strchr(tab, '\t')); tab++)
        if (tab[1 + strspn(tab + 1, " ")] == '\t' && tab[strspn(tab, " \t")]) return true;
    return false;
}

static sturnus_status take_line(char *line, const ChanFormat *format, Chan *chan, sturnus_error *error) {
    double n[9] = {[7] = format->field_of_view};
    size_t count = 0;
    char *rest = NULL;
    line[strcspn(line, "#")] = '\0';
    bool gap = has_empty_cell(line);
    for (char *word = strtok_r(line, " \t", &rest); word && count < COUNT_OF(n);
         word = strtok_r(NULL, " \t", &rest), count++)
        if (!parse_number(word, &n[count]) || fabs(n[count]) > 1e9)
            return BAD_INPUT(error, "'%.40s' is not a number up to 1e9", word);
    if (!count) return STURNUS_OK;
    if (count < 7 || count > 8)
        return BAD_INPUT(error,
                         "a line holds frame tx ty tz rx ry rz, and perhaps the vertical field of view");
    if (!chan->count) chan->columns = count;
    if (count != chan->columns || (gap && count == 7))
        return BAD_INPUT(error, "%s, so its numbers cannot be told apart; give every line all of them",
                         gap ? "a cell is empty" : "it is not as long as the first line");
    if (!(n[7] >= 0.01 && n[7] <= 179))
        return BAD_INPUT(error, "the field of view is %g; it takes 0.01 to 179 degrees", n[7]);
    if (!chan->count) chan->first = n[0];
    if (n[0] != chan->first + chan->count)
        return BAD_INPUT(error, "frame %g follows frame %g; bake the camera at every frame", n[0],
                         chan->first + chan->count - 1);
    if (count == 8) n[7] = 2 * atan(tan(n[7] / 2 * RADIANS) * format->height_share) / RADIANS;
    sturnus_camera *camera = &chan->cameras[chan->count++];
    *camera = (sturnus_camera){{n[1], n[2], n[3]}, {1, 0, 0}, {0, 1, 0}, n[7]};
    turn(camera->right, format->order, n + 4);
    turn(camera->up, format->order, n + 4);
    return STURNUS_OK;
}

sturnus_status read_chan(const char *path, const ChanFormat *format, Chan *chan, sturnus_error *error) {
    char *bytes = NULL, *text = NULL;
    size_t size = 0, number = 0, lines = 1;
    TRY(read_whole_file(path, LARGEST_CHAN, starts_as_text, &bytes, &size, error));
    sturnus_status status = decode_text(bytes, size, path, &text, error);
    free(bytes);
    TRY(status);
    for (const char *c = text; *c; c++) lines += *c == '\n';
    *chan = (Chan){.cameras = calloc(lines, sizeof(sturnus_camera))};
    if (!chan->cameras) status = OUT_OF_MEMORY(error);
    for (char *rest = text, *line; status == STURNUS_OK && (line = next_line(&rest)); number++)
        status = take_line(line, format, chan, error);
    free(text);
    if (status != STURNUS_OK) prefix_message(error, "%s, line %zu", path, number);
    return status != STURNUS_OK || chan->count
               ? status
               : BAD_INPUT(error, "'%s' holds no camera; export it as .chan again", path);
}

void axes_of(const sturnus_camera *camera, double axes[3][3]) {
    for (int i = 0; i < 3; i++) {
        axes[0][i] = camera->right[i];
        axes[1][i] = camera->up[i];
        axes[2][i] = camera->right[(i + 1) % 3] * camera->up[(i + 2) % 3] -
                     camera->right[(i + 2) % 3] * camera->up[(i + 1) % 3];
    }
}

// Finds the first two angles that go with the last, each within half a turn of the frame before's. It returns
// how far all three have moved.
static double complete_angles(const sturnus_camera *camera, uint32_t order, const double before[3],
                              double angles[3]) {
    int i = axis_in(order, 0), j = axis_in(order, 1), k = axis_in(order, 2);
    double m[3][3], undo[3] = {0}, sense = j == (i + 1) % 3 ? 1 : -1, moved = 0;
    undo[k] = -angles[k];
    axes_of(camera, m);
    for (int axis = 0; axis < 3; axis++) turn(m[axis], order, undo);
    angles[i] = atan2(-sense * m[k][j], m[j][j]) / RADIANS;
    angles[j] = atan2(-sense * m[i][k], m[i][i]) / RADIANS;
    for (int axis = 0; axis < 3; axis++) {
        angles[axis] -= 360 * round((angles[axis] - before[axis]) / 360);
        moved += fabs(angles[axis] - before[axis]);
    }
    return moved;
}

// An orientation has two sets of Euler angles, whose last differ by half a turn. In gimbal lock any last
// angle will do.
void follow_angles(const sturnus_camera *camera, uint32_t order, double angles[3]) {
    int i = axis_in(order, 0), j = axis_in(order, 1), k = axis_in(order, 2);
    double m[3][3], first[3], second[3], sense = j == (i + 1) % 3 ? 1 : -1;
    axes_of(camera, m);
    first[k] = hypot(m[i][i], m[i][j]) < GIMBAL_LOCK ? angles[k] : atan2(sense * m[i][j], m[i][i]) / RADIANS;
    second[k] = first[k] + 180;
    double moved = complete_angles(camera, order, angles, first);
    memcpy(angles, complete_angles(camera, order, angles, second) < moved ? second : first, sizeof first);
}

// Adding 0 turns -0 into 0.
void format_chan_line(char line[CHAN_LINE], double frame, const sturnus_camera *camera,
                      const double angles[3]) {
    const double *at = camera->position;
    snprintf(line, CHAN_LINE, "%.10g\t%.9g\t%.9g\t%.9g\t%.9g\t%.9g\t%.9g\t%.9g\n", frame, at[0], at[1], at[2],
             angles[0] + 0.0, angles[1] + 0.0, angles[2] + 0.0, camera->field_of_view);
}

void read_chan_angles(const char *line, double angles[3]) {
    char *rest = (char *)line;
    for (int n = 0; n < 7; n++) {
        double number = strtod(rest, &rest);
        if (n >= 4) angles[n - 4] = isfinite(number) ? number : 0;
    }
}

// See chan.h.
#include "cli/chan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define LARGEST_CHAN ((size_t)256 << 20)
#define RADIANS (M_PI / 180)

static int axis_in(uint32_t order, int place) { return ROTATION_ORDERS[4 * order + (uint32_t)place] - 'x'; }

static void turn(double v[3], uint32_t order, const double degrees[3]) {
    for (int place = 0; place < 3; place++) {
        int axis = axis_in(order, place), a = (axis + 1) % 3, b = (axis + 2) % 3;
        double c = cos(degrees[axis] * RADIANS), s = sin(degrees[axis] * RADIANS), held = v[a];
        v[a] = c * held - s * v[b];
        v[b] = s * held + c * v[b];
    }
}

static sturnus_status take_line(char *line, uint32_t order, double field_of_view, Chan *chan,
                                sturnus_error *error) {
    double n[9] = {[7] = field_of_view};
    size_t count = 0;
    char *rest = NULL;
    line[strcspn(line, "#")] = '\0';
    for (char *word = strtok_r(line, " \t", &rest); word && count < COUNT_OF(n);
         word = strtok_r(NULL, " \t", &rest), count++)
        if (!parse_number(word, &n[count]) || fabs(n[count]) > 1e9)
            return BAD_INPUT(error, "'%.40s' is not a number up to 1e9", word);
    if (!count) return STURNUS_OK;
    if (count < 7 || count > 8)
        return BAD_INPUT(error,
                         "a line holds frame tx ty tz rx ry rz, and perhaps the vertical field of view");
    if (!(n[7] >= 0.01 && n[7] <= 179))
        return BAD_INPUT(error, "the field of view is %g; it takes 0.01 to 179 degrees", n[7]);
    if (!chan->count) chan->first = n[0];
    if (n[0] != chan->first + chan->count)
        return BAD_INPUT(error, "frame %g follows frame %g; bake the camera at every frame", n[0],
                         chan->first + chan->count - 1);
    sturnus_camera *camera = &chan->cameras[chan->count++];
    *camera = (sturnus_camera){{n[1], n[2], n[3]}, {1, 0, 0}, {0, 1, 0}, n[7]};
    turn(camera->right, order, n + 4);
    turn(camera->up, order, n + 4);
    return STURNUS_OK;
}

sturnus_status read_chan(const char *path, uint32_t order, double field_of_view, Chan *chan,
                         sturnus_error *error) {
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
        status = take_line(line, order, field_of_view, chan, error);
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

void print_chan_line(FILE *stream, double frame, const sturnus_camera *camera, uint32_t order) {
    double m[3][3], angles[3];
    axes_of(camera, m);
    int i = axis_in(order, 0), j = axis_in(order, 1), k = axis_in(order, 2);
    double sense = j == (i + 1) % 3 ? 1 : -1, level = hypot(m[i][i], m[i][j]);
    bool locked = level < 1e-5; // the first and the last turn are then about one axis
    angles[i] = locked ? atan2(-sense * m[k][j], m[j][j]) : atan2(sense * m[j][k], m[k][k]);
    angles[j] = atan2(-sense * m[i][k], level);
    angles[k] = locked ? 0 : atan2(sense * m[i][j], m[i][i]);
    fprintf(stream, "%.10g", frame);
    for (int n = 0; n < 6; n++)
        fprintf(stream, "\t%.9g", n < 3 ? camera->position[n] : angles[n - 3] / RADIANS);
    fprintf(stream, "\t%.9g\n", camera->field_of_view);
}

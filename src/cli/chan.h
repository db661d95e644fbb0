// Cameras in .chan files, as Blender and Nuke exchange them: a line a frame, of
// frame tx ty tz rx ry rz [vertical field of view], in degrees, with y up, looking along -z.
#ifndef CLI_CHAN_H
#define CLI_CHAN_H
#include "app/app.h"

#define ROTATION_ORDERS "xyz|xzy|yxz|yzx|zxy|zyx" // the axes, in the order that they are turned about

typedef struct {
    sturnus_camera *cameras; // the caller frees them
    uint32_t count;
    double first; // the number of the first frame
} Chan;

// `field_of_view` is for lines that give none.
sturnus_status read_chan(const char *path, uint32_t order, double field_of_view, Chan *chan,
                         sturnus_error *error);
void print_chan_line(FILE *stream, double frame, const sturnus_camera *camera, uint32_t order);
// Its right, its up and its back.
void axes_of(const sturnus_camera *camera, double axes[3][3]);

#endif

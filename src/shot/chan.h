// Cameras in .chan files, as Blender and Nuke exchange them: a line a frame, of
// frame tx ty tz rx ry rz [vertical field of view], in degrees, with y up, looking along -z.
#ifndef SHOT_CHAN_H
#define SHOT_CHAN_H
#include "base/status.h"

// Each lists the axes in the order of the rotations about them.
#define ROTATION_ORDERS "xyz|xzy|yxz|yzx|zxy|zyx"

typedef struct {
    sturnus_camera *cameras; // The caller frees them.
    uint32_t count;
    double first;   // The number of the first frame.
    size_t columns; // The number of columns in each line.
} Chan;

// What a .chan file does not say itself.
typedef struct {
    uint32_t order;       // An index into ROTATION_ORDERS.
    double field_of_view; // In degrees, for lines that give none.
    double height_share;  // The picture's height, divided by the height that the file's field of view spans.
} ChanFormat;

// Finds the index of a rotation order. NULL stands for the first.
sturnus_status find_rotation_order(const char *name, uint32_t *order, sturnus_error *error);
sturnus_status read_chan(const char *path, const ChanFormat *format, Chan *chan, sturnus_error *error);
// Updates the Euler angles of the previous frame, in degrees, to the nearest ones that give this camera.
// Start them at 0.
void follow_angles(const sturnus_camera *camera, uint32_t order, double angles[3]);
#define CHAN_LINE 200
void format_chan_line(char line[CHAN_LINE], double frame, const sturnus_camera *camera,
                      const double angles[3]);
// Reads the angles of a line that format_chan_line made.
void read_chan_angles(const char *line, double angles[3]);
// Gets a camera's right, up and backward unit vectors.
void axes_of(const sturnus_camera *camera, double axes[3][3]);

#endif

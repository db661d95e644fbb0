// Cameras in .chan files, as Blender and Nuke exchange them: a line a frame, of
// frame tx ty tz rx ry rz [vertical field of view], in degrees, with y up, looking along -z.
#ifndef CLI_CHAN_H
#define CLI_CHAN_H
#include "app/app.h"

#define ROTATION_ORDERS "xyz|xzy|yxz|yzx|zxy|zyx" // the axes, in the order that they are turned about

typedef struct {
    sturnus_camera *cameras; // the caller frees them
    uint32_t count;
    double first;   // the number of the first frame
    size_t columns; // in each line
} Chan;

// What a file does not say itself.
typedef struct {
    uint32_t order;       // an index into ROTATION_ORDERS
    double field_of_view; // degrees, for lines that give none
    double height_share;  // the height of the picture, over the height that the file's field of view spans
} ChanFormat;

sturnus_status read_chan(const char *path, const ChanFormat *format, Chan *chan, sturnus_error *error);
// Moves the angles of the frame before, in degrees, to the nearest that give this camera. Before the first
// they are 0.
void follow_angles(const sturnus_camera *camera, uint32_t order, double angles[3]);
#define CHAN_LINE 200
void format_chan_line(char line[CHAN_LINE], double frame, const sturnus_camera *camera,
                      const double angles[3]);
// Reads the angles of a line that format_chan_line made.
void read_chan_angles(const char *line, double angles[3]);
// Its right, its up and its back.
void axes_of(const sturnus_camera *camera, double axes[3][3]);

#endif

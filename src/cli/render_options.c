// The options of sturnus render.
#include "cli/commands.h"
#include "cli/render.h"

#include <stdlib.h>

static sturnus_status read_shard(const Option *option, const char *text, void *member, sturnus_error *error) {
    char *end = NULL;
    long shard = strtol(text, &end, 10), shards = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || shard < 1 || shard > shards || shards > (long)MAX_FRAMES)
        return BAD_INPUT(error, "--%s takes K/N with K from 1 to N, such as 2/8; not '%s'", option->name,
                         text);
    *(Shard *)member = (Shard){(uint32_t)shard, (uint32_t)shards};
    return STURNUS_OK;
}

static sturnus_status read_sensor(const Option *option, const char *text, void *member,
                                  sturnus_error *error) {
    char *end = NULL;
    double width = strtod(text, &end), height = *end == 'x' || *end == 'X' ? strtod(end + 1, &end) : 0;
    if (*end || !(width >= 0.1 && width <= 1000 && height >= 0.1 && height <= 1000))
        return BAD_INPUT(error, "--%s takes WIDTHxHEIGHT in mm, such as 36x24; not '%s'", option->name, text);
    *(Sensor *)member = (Sensor){width, height};
    return STURNUS_OK;
}

static sturnus_status read_frame_number(const Option *option, const char *text, void *member,
                                        sturnus_error *error) {
    uint32_t number = 0;
    TRY(read_whole(option, text, &number, error));
    *(Maybe *)member = (Maybe){true, number};
    return STURNUS_OK;
}

#define RECORD RenderArguments
static const Option options[] = {
    {"output", 'o', "DIR|FILE.mp4|-",
     "PNGs in a folder (default frames); .png .mp4 .mov .webm .gif; or raw RGBA", AS_TEXT(output),
     .initial = "frames"},
    {"quality", 0, "draft|good|best", "of a video (default good); best is several times slower",
     AS_TEXT(quality)},
    {"encoder", 0, "NAME", "one of ffmpeg's video encoders, such as a graphics card's h264_nvenc",
     AS_TEXT(encoder)},
    {"frames", 0, "N", "number of frames (default 120, or all of a played file, a camera or footage)",
     AS_WHOLE(frames, 1, MAX_FRAMES)},
    {"first-frame", 0, "N", "the number of the first frame, in every output (default 0)",
     INTO(first_frame, Maybe, read_frame_number), .highest = MAX_FRAMES},
    {"fps", 0, "F", "frames a second (default 30)", AS_REAL(fps, 1e-3, 1e5)},
    {"size", 0, "WxH", "pixels (default 1920x1080)", AS_SIZE(size)},
    {"start", 0, "SECONDS", "simulated time of the first frame (default: the scene's camera.start)",
     AS_REAL(start, 0, 1e6)},
    {"transparent", 0, NULL, "only the birds, for laying over footage", AS_FLAG(transparent)},
    {"camera", 0, "FILE.chan", "look through this camera, a line a frame", AS_TEXT(common.camera)},
    {"sensor", 0, "WxH",
     "that camera's sensor in mm, if the picture spans its width; Blender's default is 36x24",
     INTO(sensor, Sensor, read_sensor)},
    {"save-camera", 0, "FILE.chan", "write the camera of each frame", AS_TEXT(save_camera)},
    {"rotation-order", 0, ROTATION_ORDERS, "of a .chan file (default xyz, as in Blender; Nuke's is zxy)",
     AS_CHOICE(order)},
    {"save-birds", 0, "FILE.ply|FILE.usda", "write each frame's birds, with their orientation and wings",
     AS_TEXT(save_birds)},
    {"shard", 0, "K/N", "only the K-th of N equal shares of the frames, counted from 1",
     INTO(shard, Shard, read_shard)},
    {"continue", 0, NULL, "make only the frames that the folder lacks", AS_FLAG(continues)},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C",
     AS_TEXT(common.checkpoint)},
    {"every", 0, "N", "also save it every N frames", AS_WHOLE(every, 1, MAX_FRAMES)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

const Command render_command = {
    .name = "render",
    .operand = "[SCENE]",
    .summary = "Draw PNG frames or a video, with no need for a display",
    .options = options,
    .shared_options = {simulation_options, playing_options, reading_options},
    .record_size = sizeof(RenderArguments),
    .examples = "  sturnus render -n 200000 --frames 120 -o frames\n  sturnus render falcon --frames 600 -o "
                "film.mp4\n"
                "  sturnus render --frames 3000 --shard 2/8 --continue -o frames\n",
    .run = run_render,
};

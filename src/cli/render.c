// sturnus render: a film.
#include "cli/commands.h"

#include <stdlib.h>

#define MAX_FRAMES 1000000U

typedef struct {
    Arguments common;
    sturnus_shot_options shot;
    Maybe fps, start, loop;
    sturnus_picture size;
} RenderArguments;

static sturnus_status read_shard(const Option *option, const char *text, void *member, sturnus_error *error) {
    char *end = NULL;
    long shard = strtol(text, &end, 10), shards = *end == '/' ? strtol(end + 1, &end, 10) : 0;
    if (*end || shard < 1 || shard > shards || shards > (long)MAX_FRAMES)
        return BAD_INPUT(error, "--%s takes K/N with K from 1 to N, such as 2/8; not '%s'", option->name,
                         text);
    sturnus_shot_options *shot = member;
    shot->shard = (uint32_t)shard;
    shot->shards = (uint32_t)shards;
    return STURNUS_OK;
}

static sturnus_status read_sensor(const Option *option, const char *text, void *member,
                                  sturnus_error *error) {
    char *end = NULL;
    double width = strtod(text, &end), height = *end == 'x' || *end == 'X' ? strtod(end + 1, &end) : 0;
    if (*end || !(width >= 0.1 && width <= 1000 && height >= 0.1 && height <= 1000))
        return BAD_INPUT(error, "--%s takes WIDTHxHEIGHT in mm, such as 36x24; not '%s'", option->name, text);
    sturnus_shot_options *shot = member;
    shot->sensor_width = width;
    shot->sensor_height = height;
    return STURNUS_OK;
}

static sturnus_status read_frame_number(const Option *option, const char *text, void *member,
                                        sturnus_error *error) {
    sturnus_shot_options *shot = member;
    shot->has_first_frame = true;
    return read_whole(option, text, &shot->first_frame, error);
}

#define RECORD RenderArguments
static const Option options[] = {
    {"output", 'o', "DIR|FILE.mp4|-",
     "PNGs in a folder (default frames); .png .mp4 .mov .webm .gif; or raw RGBA", AS_TEXT(shot.output)},
    {"quality", 0, "draft|good|best",
     "of a video (default good); best is several times slower, and makes PNGs smaller",
     AS_TEXT(shot.quality)},
    {"encoder", 0, "NAME", "one of ffmpeg's video encoders, such as a graphics card's h264_nvenc",
     AS_TEXT(shot.encoder)},
    {"frames", 0, "N",
     "number of frames (default: to the end of the scene, played file, camera or footage, or else 120)",
     AS_WHOLE(shot.frames, 1, MAX_FRAMES)},
    {"loop", 0, "SECONDS", "a seamless loop of this length, whose first frame follows its last",
     AS_REAL(loop, 1e-3, 1e6)},
    {"first-frame", 0, "N", "the number of the first frame, in every output (default 0)",
     INTO(shot, sturnus_shot_options, read_frame_number), .highest = MAX_FRAMES},
    {"fps", 0, "F", "frames a second (default: the footage's, or 30)", AS_REAL(fps, 1e-3, 1e5)},
    {"size", 0, "WxH", "pixels (default 1920x1080)", AS_SIZE(size)},
    {"start", 0, "SECONDS", "simulated time of the first frame (default: the scene's camera.start)",
     AS_REAL(start, 0, 1e6)},
    {"transparent", 0, NULL, "only the birds, for laying over footage", AS_FLAG(shot.transparent)},
    {"camera", 0, "FILE.chan", "look through this camera, a line a frame", AS_TEXT(shot.camera)},
    {"sensor", 0, "WxH",
     "that camera's sensor in mm, if the picture spans its width; Blender's default is 36x24",
     INTO(shot, sturnus_shot_options, read_sensor)},
    {"save-camera", 0, "FILE.chan", "write the camera of each frame", AS_TEXT(shot.save_camera)},
    {"rotation-order", 0, "xyz|xzy|yxz|yzx|zxy|zyx",
     "of a .chan file (default xyz, as in Blender; Nuke's is zxy)", AS_TEXT(shot.rotation_order)},
    {"save-birds", 0, "FILE.ply|FILE.usda", "write each frame's birds, with their orientation and wings",
     AS_TEXT(shot.save_birds)},
    {"shard", 0, "K/N", "only the K-th of N equal shares of the frames, counted from 1",
     INTO(shot, sturnus_shot_options, read_shard)},
    {"continue", 0, NULL, "make only the frames that the folder lacks", AS_FLAG(shot.continues)},
    {"checkpoint", 0, "FILE", "save the flight for --resume, at the end and on Ctrl-C",
     AS_TEXT(common.checkpoint)},
    {"every", 0, "N", "also save it every N frames", AS_WHOLE(shot.every, 1, MAX_FRAMES)},
    {"force", 0, NULL, "replace files that already exist", AS_FLAG(common.force)},
    {0},
};

static sturnus_status run_render(const void *record, sturnus_error *error) {
    const RenderArguments *given = record;
    sturnus_shot_options shot = given->shot;
    shot.width = given->size.width;
    shot.height = given->size.height;
    shot.fps = given->fps.value;
    shot.loop = given->loop.value;
    shot.start = given->start.value;
    shot.has_start = given->start.given;
    sturnus_tracks *tracks = NULL;
    sturnus_simulation *simulation = NULL;
    sturnus_status status =
        read_played(&given->common, given->fps.given ? shot.fps : STURNUS_DEFAULT_FPS, &tracks, error);
    if (status == STURNUS_OK) status = start_simulation(&given->common, NULL, tracks, &simulation, error);
    if (status == STURNUS_OK) time_still_of_title(&given->common, sturnus_describe(simulation).scene, &shot);
    if (status == STURNUS_OK) status = take_shot(&given->common, simulation, shot, error);
    sturnus_destroy(simulation);
    sturnus_tracks_free(tracks);
    return status;
}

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

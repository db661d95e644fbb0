// See export.h.
#include "shot/export.h"
#include "analysis/measure.h"
#include "base/outputs.h"
#include "shot/chan.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static bool writes_ply(const Export *out) {
    return out->birds_path && has_extension(out->birds_path, ".ply");
}

static void ply_path(const Export *out, uint32_t frame, char path[LONGEST_PATH]) {
    number_path(out->birds_path, (uint64_t)out->first_number + frame, path);
}

static sturnus_status begin_camera(Export *out, uint32_t first, sturnus_error *error) {
    const char *path = out->camera_path;
    if (!has_extension(path, ".chan"))
        return BAD_INPUT(error, "--save-camera writes a .chan file, and not '%s'", path);
    bool carries_on = out->carries_on && is_plain_file(path);
    TRY(sturnus_file_begin(path, out->replace || carries_on, &out->camera_file, error));
    FrameLines *lines = &out->camera_lines;
    *lines = (FrameLines){.stream = sturnus_file_stream(out->camera_file),
                          .path = path,
                          .may_replace = out->replace,
                          .expected = out->camera_line,
                          .first = NAN,
                          .last = NAN};
    if (carries_on) TRY(take_earlier_lines(lines, path, NULL, out->first_camera_number + first, error));
    if (!isnan(lines->last)) read_chan_angles(lines->line, out->angles);
    return STURNUS_OK;
}

sturnus_status begin_export(Export *out, uint32_t first, uint32_t end, sturnus_error *error) {
    const char *birds = out->birds_path;
    if (out->camera_path) TRY(begin_camera(out, first, error));
    if (birds && has_extension(birds, ".usda")) {
        out->usd.path = birds;
        bool carries_on = out->carries_on && (is_plain_file(birds) || out->usd.has_parts);
        TRY(sturnus_file_begin(birds, out->replace || carries_on, &out->usd_file, error));
        return begin_usd(&out->usd, carries_on, out->replace, out->first_number + first, error);
    }
    if (birds && !writes_ply(out))
        return BAD_INPUT(error, "render's --save-birds writes a .ply a frame, or one .usda; not '%s'", birds);
    for (uint32_t frame = first; birds && frame < end; frame++) {
        char path[LONGEST_PATH];
        sturnus_file *file = NULL;
        ply_path(out, frame, path);
        TRY(sturnus_file_begin(path, out->replace || out->carries_on, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

bool export_needs(const Export *out, uint32_t frame) {
    char path[LONGEST_PATH];
    if (out->camera_file || out->usd_file) return true;
    if (writes_ply(out)) ply_path(out, frame, path);
    return writes_ply(out) && !path_exists(path);
}

static void print_ply(const sturnus_pose *poses, const float *statuses, uint32_t count, double time,
                      FILE *stream) {
    static const char *const names[] = {"x",  "y",  "z",  "vx", "vy",         "vz",
                                        "qw", "qx", "qy", "qz", "wing_phase", "wing_angle"};
    _Static_assert(sizeof *poses == sizeof(float) * COUNT_OF(names),
                   "a pose is written as it lies in memory");
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment Sturnus birds; metres, y up\ncomment time "
            "%.10g\nelement vertex %u\n",
            time, count);
    for (size_t i = 0; i < COUNT_OF(names); i++) fprintf(stream, "property float %s\n", names[i]);
    fprintf(stream, "property int id\n%send_header\n", statuses ? "property int status\n" : "");
    for (uint32_t id = 0; id < count; id++) {
        fwrite(&poses[id], sizeof *poses, 1, stream);
        fwrite(&id, sizeof id, 1, stream);
        if (statuses) fwrite(&(int32_t){(int32_t)statuses[id]}, sizeof(int32_t), 1, stream);
    }
}

static sturnus_status save_ply(const Export *out, uint32_t frame, const sturnus_pose *poses,
                               const float *statuses, uint32_t count, double time, sturnus_error *error) {
    char path[LONGEST_PATH];
    ply_path(out, frame, path);
    sturnus_file *file = NULL;
    TRY(begin_file_again(path, out->replace, &file, error));
    print_ply(poses, statuses, count, time, sturnus_file_stream(file));
    return sturnus_file_commit(file, error);
}

void follow_camera(Export *out, const sturnus_simulation *simulation) {
    sturnus_camera camera = sturnus_last_camera(simulation);
    follow_angles(&camera, out->order, out->angles);
}

sturnus_status export_frame(Export *out, sturnus_simulation *simulation, uint32_t frame, double lag,
                            sturnus_error *error) {
    sturnus_camera camera = sturnus_last_camera(simulation);
    sturnus_state state = sturnus_describe(simulation);
    if (out->camera_file) {
        char line[CHAN_LINE];
        follow_camera(out, simulation);
        format_chan_line(line, out->first_camera_number + frame, &camera, out->angles);
        TRY(add_frame_line(&out->camera_lines, line, error));
    }
    if (!out->birds_path) return STURNUS_OK;
    sturnus_pose *poses = calloc((size_t)state.birds + 1, sizeof *poses);
    float *statuses = NULL;
    sturnus_status status = poses ? sturnus_read_poses(simulation, lag, poses, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK) status = read_statuses(simulation, &statuses, error);
    if (status == STURNUS_OK)
        status = out->usd_file ? add_to_usd(&out->usd, out->first_number + frame, poses, statuses,
                                            state.birds, &camera, error)
                               : save_ply(out, frame, poses, statuses, state.birds, state.time - lag, error);
    free(statuses);
    free(poses);
    return status;
}

sturnus_status settle_export(Export *out, sturnus_error *error) {
    if (out->usd_file) TRY(settle_usd(&out->usd, error));
    return out->camera_file && !out->camera_lines.earlier ? sturnus_file_settle(out->camera_file, error)
                                                          : STURNUS_OK;
}

sturnus_status end_export(Export *out, sturnus_status status, sturnus_error *error) {
    bool has_frames = out->usd_file && (!isnan(out->usd.tracks->first) || out->usd.tracks->earlier);
    if (has_frames && status == STURNUS_OK)
        status = print_usd(&out->usd, sturnus_file_stream(out->usd_file), error);
    if (!has_frames) end_output(&out->usd_file, STURNUS_FAILED, NULL);
    status = end_output(&out->usd_file, status, error);
    end_usd(&out->usd, has_frames && status == STURNUS_OK);
    sturnus_status copied = end_frame_lines(&out->camera_lines, status == STURNUS_OK ? error : NULL);
    return end_output(&out->camera_file, status == STURNUS_OK ? copied : status, error);
}

// See export.h.
#include "cli/export.h"

#include <stdlib.h>

static sturnus_status begin_ply(const Export *out, uint32_t frame, sturnus_file **file,
                                sturnus_error *error) {
    char path[LONGEST_PATH];
    number_path(out->birds_path, frame, path);
    return sturnus_file_begin(path, out->replace, file, error);
}

sturnus_status begin_export(Export *out, const char *birds, const char *camera, uint32_t first, uint32_t end,
                            sturnus_error *error) {
    if (camera && !has_extension(camera, ".chan"))
        return BAD_INPUT(error, "--save-camera writes a .chan file, and not '%s'", camera);
    if (camera) TRY(sturnus_file_begin(camera, out->replace, &out->camera, error));
    if (!birds) return STURNUS_OK;
    if (has_extension(birds, ".usda")) return sturnus_file_begin(birds, out->replace, &out->usd_file, error);
    if (!has_extension(birds, ".ply"))
        return BAD_INPUT(error, "render's --save-birds writes a .ply a frame, or one .usda; not '%s'", birds);
    out->birds_path = birds;
    for (uint32_t frame = first; frame < end; frame++) {
        sturnus_file *file = NULL;
        TRY(begin_ply(out, frame, &file, error));
        sturnus_file_abandon(file);
    }
    return STURNUS_OK;
}

static void print_ply(const sturnus_pose *poses, uint32_t count, double time, FILE *stream) {
    static const char *const names[] = {"x",  "y",  "z",  "vx", "vy",         "vz",
                                        "qw", "qx", "qy", "qz", "wing_phase", "wing_angle"};
    _Static_assert(sizeof *poses == sizeof(float) * COUNT_OF(names),
                   "a pose is written as it lies in memory");
    fprintf(stream,
            "ply\nformat binary_little_endian 1.0\ncomment Sturnus birds; metres, y up\ncomment time "
            "%.10g\nelement vertex %u\n",
            time, count);
    for (size_t i = 0; i < COUNT_OF(names); i++) fprintf(stream, "property float %s\n", names[i]);
    fputs("property int id\nend_header\n", stream);
    for (uint32_t id = 0; id < count; id++) {
        fwrite(&poses[id], sizeof *poses, 1, stream);
        fwrite(&id, sizeof id, 1, stream);
    }
}

sturnus_status export_frame(Export *out, sturnus_simulation *simulation, uint32_t frame, double lag,
                            sturnus_error *error) {
    sturnus_camera camera = sturnus_last_camera(simulation);
    sturnus_state state = sturnus_describe(simulation);
    if (out->camera)
        print_chan_line(sturnus_file_stream(out->camera), out->first_number + frame, &camera, out->order);
    if (!out->birds_path && !out->usd_file) return STURNUS_OK;
    sturnus_pose *poses = calloc(state.birds, sizeof *poses);
    sturnus_file *file = NULL;
    sturnus_status status = poses ? sturnus_read_poses(simulation, lag, poses, error) : OUT_OF_MEMORY(error);
    if (status == STURNUS_OK)
        status = out->usd_file ? add_to_usd(&out->usd, frame, poses, state.birds, &camera, error)
                               : begin_ply(out, frame, &file, error);
    if (file) print_ply(poses, state.birds, state.time - lag, sturnus_file_stream(file));
    free(poses);
    return end_output(&file, status, error);
}

sturnus_status end_export(Export *out, sturnus_status status, sturnus_error *error) {
    if (out->usd_file && status == STURNUS_OK)
        status = print_usd(&out->usd, sturnus_file_stream(out->usd_file), error);
    for (int track = 0; track < USD_TRACKS; track++) {
        if (out->usd.tracks[track]) fclose(out->usd.tracks[track]);
        out->usd.tracks[track] = NULL;
    }
    return end_output(&out->camera, end_output(&out->usd_file, status, error), error);
}

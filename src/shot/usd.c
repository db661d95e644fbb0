// See usd.h. The instancer's prototypes are one bird with its wings at several angles.
#include "shot/usd.h"
#include "analysis/measure.h"
#include "shot/chan.h"

#include <errno.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

#define WING_POSES 9
#define LOWEST_WING (-0.65) // In radians.
#define WING_STEP 0.195
// This is 36 mm. USD gives a lens and a sensor in tenths of the scene's unit, which is a metre.
#define SENSOR_WIDTH 0.36
#define BIRD_POINTS 15
#define FIRST_WING_POINT 9

static const char *const headings[USD_TRACKS] = {
    "    point3f[] positions.timeSamples = {\n",         "    vector3f[] velocities.timeSamples = {\n",
    "    quath[] orientations.timeSamples = {\n",        "    int[] protoIndices.timeSamples = {\n",
    "    float[] primvars:wing_phase.timeSamples = {\n", "    float3[] extent.timeSamples = {\n",
    "    matrix4d xformOp:transform.timeSamples = {\n",  "    float focalLength.timeSamples = {\n",
    "    int64[] invisibleIds.timeSamples = {\n"};

static bool has_track(const Usd *usd, int track) {
    return track < USD_CAMERA || (track == USD_INVISIBLE ? usd->has_status : usd->has_camera);
}

#define FOR_TRACKS(track, usd)                           \
    for (int track = 0; (track) < USD_TRACKS; (track)++) \
        if (has_track(usd, track))

static void name_part(const Usd *usd, int track, char part[LONGEST_PATH]) {
    snprintf(part, LONGEST_PATH, "%.*s.%s.%d.part", folder_length(usd->path), usd->path, file_name(usd->path),
             track);
}

sturnus_status begin_usd(Usd *usd, bool carries_on, bool may_replace, uint32_t first_number,
                         sturnus_error *error) {
    FOR_TRACKS (track, usd) {
        FrameLines *lines = &usd->tracks[track];
        *lines = (FrameLines){.stream = open_temporary_file(),
                              .path = usd->path,
                              .expected = track == USD_POSITIONS ? usd->line : 0,
                              .may_replace = may_replace,
                              .first = NAN,
                              .last = NAN};
        if (!lines->stream)
            return FAILED(error, "cannot make a temporary file for the .usda: %s", strerror(errno));
        char part[LONGEST_PATH];
        name_part(usd, track, part);
        if (usd->has_parts && is_plain_file(part))
            TRY(take_earlier_lines(lines, part, NULL, first_number, error));
        else if (carries_on && is_plain_file(usd->path))
            TRY(take_earlier_lines(lines, usd->path, headings[track], first_number, error));
    }
    return STURNUS_OK;
}

static void print_pose(const Usd *usd, int track, const sturnus_pose *pose, FILE *stream) {
    const float *p = pose->bird.position, *v = pose->bird.velocity, *q = pose->orientation;
    if (track == USD_POSITIONS) fprintf(stream, "(%.7g,%.7g,%.7g)", p[0], p[1], p[2]);
    if (track == USD_VELOCITIES)
        fprintf(stream, "(%.4g,%.4g,%.4g)", v[0] * usd->pace, v[1] * usd->pace, v[2] * usd->pace);
    if (track == USD_ORIENTATIONS) fprintf(stream, "(%.4f,%.4f,%.4f,%.4f)", q[0], q[1], q[2], q[3]);
    if (track == USD_WINGS)
        fputc('0' + (int)fmin(fmax(round((pose->wing_angle - LOWEST_WING) / WING_STEP), 0), WING_POSES - 1),
              stream);
    if (track == USD_PHASES) fprintf(stream, "%.3f", pose->wing_phase);
}

// Writes the box that holds every bird in the air, with a wingspan to spare.
static void print_extent(const Usd *usd, const sturnus_pose *poses, const float *statuses, size_t count,
                         FILE *stream) {
    double low[3] = {INFINITY, INFINITY, INFINITY}, high[3] = {-INFINITY, -INFINITY, -INFINITY};
    for (size_t i = 0; i < 3 * count; i++) {
        if (!is_flying(statuses, i / 3)) continue;
        low[i % 3] = fmin(low[i % 3], poses[i / 3].bird.position[i % 3] - usd->wingspan);
        high[i % 3] = fmax(high[i % 3], poses[i / 3].bird.position[i % 3] + usd->wingspan);
    }
    for (int axis = 0; axis < 3; axis++)
        if (low[axis] > high[axis]) low[axis] = high[axis] = 0; // The sky is empty.
    fprintf(stream, "[(%.7g,%.7g,%.7g),(%.7g,%.7g,%.7g)]", low[0], low[1], low[2], high[0], high[1], high[2]);
}

static void print_invisible(const float *statuses, size_t count, FILE *stream) {
    fputc('[', stream);
    for (size_t id = 0, listed = 0; id < count; id++)
        if (!is_flying(statuses, id)) fprintf(stream, "%s%zu", listed++ ? "," : "", id);
    fputc(']', stream);
}

static void print_transform(const sturnus_camera *camera, FILE *stream) {
    double axes[3][3];
    axes_of(camera, axes);
    fputc('(', stream);
    for (int row = 0; row < 3; row++)
        fprintf(stream, "(%.9g,%.9g,%.9g,0),", axes[row][0], axes[row][1], axes[row][2]);
    fprintf(stream, "(%.9g,%.9g,%.9g,1))", camera->position[0], camera->position[1], camera->position[2]);
}

static void print_sample(const Usd *usd, int track, const sturnus_pose *poses, const float *statuses,
                         size_t count, const sturnus_camera *camera, FILE *stream) {
    if (track == USD_EXTENT) print_extent(usd, poses, statuses, count, stream);
    if (track == USD_INVISIBLE) print_invisible(statuses, count, stream);
    if (track == USD_CAMERA) print_transform(camera, stream);
    if (track == USD_LENS)
        fprintf(stream, "%.7g", SENSOR_WIDTH / usd->aspect / 2 / tan(camera->field_of_view * M_PI / 360));
    if (track < USD_EXTENT) fputc('[', stream);
    for (size_t id = 0; id < count && track < USD_EXTENT; id++) {
        if (id) fputc(',', stream);
        print_pose(usd, track, &poses[id], stream);
    }
    fputs(track < USD_EXTENT ? "],\n" : ",\n", stream);
}

sturnus_status add_to_usd(Usd *usd, uint32_t number, const sturnus_pose *poses, const float *statuses,
                          size_t count, const sturnus_camera *camera, sturnus_error *error) {
    FOR_TRACKS (track, usd) {
        char *line = NULL;
        size_t size = 0;
        FILE *stream = open_memory(&line, &size);
        if (!stream) return OUT_OF_MEMORY(error);
        fprintf(stream, "        %u: ", number);
        print_sample(usd, track, poses, statuses, count, camera, stream);
        sturnus_status status = close_memory(stream, &line, &size)
                                    ? add_frame_line(&usd->tracks[track], line, error)
                                    : OUT_OF_MEMORY(error);
        free(line);
        TRY(status);
    }
    return STURNUS_OK;
}

// Copies a track's samples from an offset on. A failure shows in the streams' error flags.
static void copy_samples(FILE *samples, off_t start, FILE *stream) {
    char block[1 << 14];
    fseeko(samples, start, SEEK_SET);
    for (size_t size; (size = fread(block, 1, sizeof block, samples)) > 0;) fwrite(block, 1, size, stream);
    fseeko(samples, 0, SEEK_END);
}

static sturnus_status check_samples(FILE *samples, sturnus_error *error) {
    if (fflush(samples) == 0 && !ferror(samples)) return STURNUS_OK;
    return FAILED(error, "cannot write a temporary file for the .usda: %s", strerror(errno));
}

sturnus_status settle_usd(Usd *usd, sturnus_error *error) {
    FOR_TRACKS (track, usd) {
        char part[LONGEST_PATH];
        FILE *samples = usd->tracks[track].stream;
        if (usd->tracks[track].earlier) continue; // The earlier file holds these frames, and more.
        name_part(usd, track, part);
        if (!usd->parts[track]) TRY(sturnus_file_begin(part, true, &usd->parts[track], error));
        FILE *stream = sturnus_file_stream(usd->parts[track]);
        copy_samples(samples, ftello(stream), stream);
        TRY(check_samples(samples, error));
        TRY(sturnus_file_settle(usd->parts[track], error));
    }
    return STURNUS_OK;
}

static void print_tracks(const Usd *usd, int first, int end, FILE *stream) {
    for (int track = first; track < end; track++) {
        fputs(headings[track], stream);
        copy_samples(usd->tracks[track].stream, 0, stream);
        fputs("    }\n", stream);
    }
}

// The mesh of a bird, in wingspans: a body from bill to rump, a square tail, and two swept wings. A
// triangular face ends in -1.
static const double bird_points[BIRD_POINTS][3] = {
    {0.29, 0, 0},     {-0.2, 0, 0},    {0.06, 0.05, 0},  {0.06, 0, 0.06},   {0.06, -0.06, 0},
    {0.06, 0, -0.06}, {-0.1, 0, 0},    {-0.27, 0, 0.06}, {-0.27, 0, -0.06}, {0.09, 0, 0},
    {0.12, 0, 0.21},  {-0.13, 0, 0.5}, {-0.15, 0, 0},    {0.12, 0, -0.21},  {-0.13, 0, -0.5}};
static const int bird_faces[][4] = {{0, 2, 3, -1}, {0, 3, 4, -1},   {0, 4, 5, -1},  {0, 5, 2, -1},
                                    {1, 3, 2, -1}, {1, 4, 3, -1},   {1, 5, 4, -1},  {1, 2, 5, -1},
                                    {6, 8, 7, -1}, {9, 12, 11, 10}, {9, 13, 14, 12}};

static void print_normal(const double *a, const double *b, const double *c, FILE *stream) {
    double normal[3];
    for (int axis = 0; axis < 3; axis++) {
        int u = (axis + 1) % 3, v = (axis + 2) % 3;
        normal[axis] = (b[u] - a[u]) * (c[v] - a[v]) - (b[v] - a[v]) * (c[u] - a[u]);
    }
    double length = hypot(hypot(normal[0], normal[1]), normal[2]);
    fprintf(stream, "(%.4f,%.4f,%.4f)", normal[0] / length, normal[1] / length, normal[2] / length);
}

static void print_bird(int pose, double span, FILE *stream) {
    double points[BIRD_POINTS][3], half = span / 2;
    fprintf(stream, "        def Mesh \"Bird%d\" {\n", pose);
    fputs("            uniform bool doubleSided = 1\n"
          "            uniform token subdivisionScheme = \"none\"\n"
          "            color3f[] primvars:displayColor = [(0.02,0.02,0.025)]\n",
          stream);
    fprintf(stream, "            float3[] extent = [(%.4g,%.4g,%.4g),(%.4g,%.4g,%.4g)]\n", -half, -half,
            -half, half, half, half);
    fputs("            point3f[] points = [", stream);
    for (int i = 0; i < BIRD_POINTS; i++) {
        const double *p = bird_points[i], lift = i >= FIRST_WING_POINT ? LOWEST_WING + pose * WING_STEP : 0;
        points[i][0] = span * p[0];
        points[i][1] = span * (p[1] + fabs(p[2]) * sin(lift));
        points[i][2] = span * p[2] * cos(lift);
        fprintf(stream, "%s(%.4g,%.4g,%.4g)", i ? "," : "", points[i][0], points[i][1], points[i][2]);
    }
    fputs("]\n            int[] faceVertexCounts = [", stream);
    for (size_t i = 0; i < COUNT_OF(bird_faces); i++)
        fprintf(stream, "%s%d", i ? "," : "", bird_faces[i][3] < 0 ? 3 : 4);
    fputs("]\n            int[] faceVertexIndices = [", stream);
    for (size_t i = 0; i < 4 * COUNT_OF(bird_faces); i++)
        if (bird_faces[i / 4][i % 4] >= 0) fprintf(stream, "%s%d", i ? "," : "", bird_faces[i / 4][i % 4]);
    fputs("]\n            normal3f[] normals = [", stream);
    for (size_t i = 0; i < COUNT_OF(bird_faces); i++) {
        if (i) fputc(',', stream);
        print_normal(points[bird_faces[i][0]], points[bird_faces[i][1]], points[bird_faces[i][2]], stream);
    }
    fputs("] (interpolation = \"uniform\")\n        }\n", stream);
}

static void print_flock(const Usd *usd, FILE *stream) {
    fputs("def PointInstancer \"Flock\" {\n    rel prototypes = [", stream);
    for (int pose = 0; pose < WING_POSES; pose++)
        fprintf(stream, "%s</Shot/Flock/Prototypes/Bird%d>", pose ? ", " : "", pose);
    fputs("]\n    float[] primvars:wing_phase (interpolation = \"vertex\")\n", stream);
    print_tracks(usd, 0, USD_CAMERA, stream);
    if (usd->has_status) print_tracks(usd, USD_INVISIBLE, USD_TRACKS, stream);
    fputs("    def Scope \"Prototypes\" {\n", stream);
    for (int pose = 0; pose < WING_POSES; pose++) print_bird(pose, usd->wingspan, stream);
    fputs("    }\n}\n", stream);
}

static void print_camera(const Usd *usd, FILE *stream) {
    fprintf(stream,
            "def Camera \"Camera\" {\n"
            "    float horizontalAperture = %g\n"
            "    float verticalAperture = %.7g\n"
            "    float2 clippingRange = (0.1, 100000)\n"
            "    uniform token[] xformOpOrder = [\"xformOp:transform\"]\n",
            SENSOR_WIDTH, SENSOR_WIDTH / usd->aspect);
    print_tracks(usd, USD_CAMERA, USD_INVISIBLE, stream);
    fputs("}\n", stream);
}

sturnus_status print_usd(Usd *usd, FILE *stream, sturnus_error *error) {
    FOR_TRACKS (track, usd) {
        TRY(end_frame_lines(&usd->tracks[track], error));
        TRY(check_samples(usd->tracks[track].stream, error));
    }
    fprintf(stream,
            "#usda 1.0\n(\n"
            "    defaultPrim = \"Shot\"\n"
            "    upAxis = \"Y\"\n"
            "    metersPerUnit = 1\n"
            "    startTimeCode = %.0f\n"
            "    endTimeCode = %.0f\n"
            "    timeCodesPerSecond = %.10g\n"
            "    framesPerSecond = %.10g\n"
            ")\n\ndef Xform \"Shot\" {\n",
            usd->tracks->first, usd->tracks->last, usd->fps, usd->fps);
    print_flock(usd, stream);
    if (usd->has_camera) print_camera(usd, stream);
    fputs("}\n", stream);
    return STURNUS_OK;
}

void end_usd(Usd *usd, bool is_whole) {
    for (int track = 0; track < USD_TRACKS; track++) {
        if (!usd->tracks[track].stream) continue;
        char part[LONGEST_PATH];
        end_frame_lines(&usd->tracks[track], NULL);
        fclose(usd->tracks[track].stream);
        usd->tracks[track].stream = NULL;
        sturnus_file_abandon(usd->parts[track]);
        name_part(usd, track, part);
        if (is_whole) remove_file(part);
    }
}

// A film as one .usda file: a point instancer whose prototypes are one bird with its wings at several angles,
// and the camera.
#include "cli/export.h"

#include <errno.h>
#include <math.h>
#include <string.h>

#define WING_POSES 9
#define LOWEST_WING (-0.65) // radians
#define WING_STEP 0.195
#define SENSOR_WIDTH 36.0 // mm

static const char *const attributes[USD_TRACKS] = {
    "point3f[] positions",         "vector3f[] velocities",      "quath[] orientations", "int[] protoIndices",
    "float[] primvars:wing_phase", "matrix4d xformOp:transform", "float focalLength"};

static void print_pose(const Usd *usd, int track, const sturnus_pose *pose) {
    FILE *stream = usd->tracks[track];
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

sturnus_status add_to_usd(Usd *usd, uint32_t frame, const sturnus_pose *poses, size_t count,
                          const sturnus_camera *camera, sturnus_error *error) {
    if (!usd->end) usd->first = frame;
    usd->end = frame + 1;
    usd->has_camera = camera->field_of_view > 0;
    for (int track = 0; track < USD_TRACKS; track++) {
        FILE *stream = usd->tracks[track] = usd->tracks[track] ? usd->tracks[track] : tmpfile();
        if (!stream) return FAILED(error, "cannot make a temporary file for the .usda: %s", strerror(errno));
        fprintf(stream, "        %u: %s", frame, track < USD_CAMERA ? "[" : "");
        for (size_t id = 0; id < count && track < USD_CAMERA; id++) {
            print_pose(usd, track, &poses[id]);
            fputs(id + 1 < count ? "," : "]", stream);
        }
        double m[3][3];
        axes_of(camera, m);
        for (int row = 0; row < 4 && track == USD_CAMERA; row++) {
            const double *v = row < 3 ? m[row] : camera->position;
            fprintf(stream, "%s(%.9g,%.9g,%.9g,%s", row ? "," : "(", v[0], v[1], v[2],
                    row < 3 ? "0)" : "1))");
        }
        if (track == USD_LENS)
            fprintf(stream, "%.7g",
                    SENSOR_WIDTH / usd->aspect / 2 / tan(fmax(camera->field_of_view, 1e-3) * M_PI / 360));
        fputs(",\n", stream);
        if (fflush(stream) != 0 || ferror(stream))
            return FAILED(error, "cannot write a temporary file for the .usda: %s", strerror(errno));
    }
    return STURNUS_OK;
}

static void print_tracks(const Usd *usd, int first, int end, FILE *stream) {
    for (int track = first; track < end && usd->tracks[track]; track++) {
        char block[1 << 14];
        fprintf(stream, "    %s.timeSamples = {\n", attributes[track]);
        rewind(usd->tracks[track]);
        for (size_t size; (size = fread(block, 1, sizeof block, usd->tracks[track])) > 0;)
            fwrite(block, 1, size, stream);
        fputs("    }\n", stream);
    }
}

// In wingspans: a body from bill to rump, a square tail, and two swept wings.
static void print_bird(int pose, double span, FILE *stream) {
    static const double points[][3] = {{0.29, 0, 0},      {-0.2, 0, 0},     {0.06, 0.05, 0}, {0.06, 0, 0.06},
                                       {0.06, -0.06, 0},  {0.06, 0, -0.06}, {-0.1, 0, 0},    {-0.27, 0, 0.06},
                                       {-0.27, 0, -0.06}, {0.09, 0, 0},     {0.12, 0, 0.21}, {-0.13, 0, 0.5},
                                       {-0.15, 0, 0},     {0.12, 0, -0.21}, {-0.13, 0, -0.5}};
    double angle = LOWEST_WING + pose * WING_STEP;
    fprintf(stream,
            "        def Mesh \"Bird%d\" {\n            uniform bool doubleSided = 1\n            uniform "
            "token subdivisionScheme = \"none\"\n"
            "            color3f[] primvars:displayColor = [(0.02,0.02,0.025)]\n            int[] "
            "faceVertexCounts = [3,3,3,3,3,3,3,3,3,4,4]\n"
            "            int[] faceVertexIndices = [0,2,3, 0,3,4, 0,4,5, 0,5,2, 1,3,2, 1,4,3, 1,5,4, 1,2,5, "
            "6,8,7, 9,12,11,10, 9,13,14,12]\n"
            "            point3f[] points = [",
            pose);
    for (size_t i = 0; i < COUNT_OF(points); i++) {
        const double *p = points[i], lift = i > 8 ? angle : 0;
        fprintf(stream, "(%.4g,%.4g,%.4g)%s", span * p[0], span * (p[1] + fabs(p[2]) * sin(lift)),
                span * p[2] * cos(lift), i + 1 < COUNT_OF(points) ? "," : "]\n        }\n");
    }
}

sturnus_status print_usd(Usd *usd, FILE *stream, sturnus_error *error) {
    if (!usd->end) return FAILED(error, "no frame was made, so there is no .usda");
    fprintf(stream,
            "#usda 1.0\n(\n    defaultPrim = \"Flock\"\n    upAxis = \"Y\"\n    metersPerUnit = 1\n    "
            "startTimeCode = %u\n    endTimeCode = %u\n"
            "    timeCodesPerSecond = %.10g\n    framesPerSecond = %.10g\n)\n\ndef PointInstancer \"Flock\" "
            "{\n    rel prototypes = [",
            usd->first, usd->end - 1, usd->fps, usd->fps);
    for (int pose = 0; pose < WING_POSES; pose++)
        fprintf(stream, "</Flock/Prototypes/Bird%d>%s", pose, pose + 1 < WING_POSES ? ", " : "]\n");
    fputs("    float[] primvars:wing_phase (interpolation = \"vertex\")\n", stream);
    print_tracks(usd, 0, USD_CAMERA, stream);
    fputs("    def Scope \"Prototypes\" {\n", stream);
    for (int pose = 0; pose < WING_POSES; pose++) print_bird(pose, usd->wingspan, stream);
    fputs("    }\n}\n", stream);
    if (!usd->has_camera) return STURNUS_OK;
    fprintf(
        stream,
        "\ndef Camera \"Camera\" {\n    float horizontalAperture = %g\n    float verticalAperture = %.7g\n"
        "    float2 clippingRange = (0.1, 100000)\n    uniform token[] xformOpOrder = "
        "[\"xformOp:transform\"]\n",
        SENSOR_WIDTH, SENSOR_WIDTH / usd->aspect);
    print_tracks(usd, USD_CAMERA, USD_TRACKS, stream);
    fputs("}\n", stream);
    return STURNUS_OK;
}

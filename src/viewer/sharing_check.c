// The check of a device's sharing with OpenGL, in a hidden window. The shared buffers must equal a copy.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <stdlib.h>
#include <string.h>

static const sturnus_picture picture = {.width = 160, .height = 90};

// Only the sprites' arrays are compared, and not the gaps between them.
static bool same_layers(sturnus_layers layers, const uint8_t *a, const uint8_t *b) {
    for (size_t at = 0; at < layers.sprite_bytes; at += layers.sprite_stride * sizeof(float))
        if (memcmp(a + at, b + at, layers.sprite_count * sizeof(float)) != 0) return false;
    return memcmp(a + layers.sprite_bytes, b + layers.sprite_bytes, layers.backdrop_bytes) == 0;
}

static sturnus_status compare_with_copy(sturnus_simulation *simulation, const GLuint buffers[2],
                                        sturnus_error *outcome) {
    sturnus_layers layers = sturnus_layers_of(simulation, &picture);
    size_t sizes[2] = {layers.sprite_bytes, layers.backdrop_bytes}, total = sizes[0] + sizes[1];
    uint8_t *shared = calloc(2, total), *copied = shared + total;
    if (!shared) return OUT_OF_MEMORY(outcome);
    for (size_t i = 0; i < 2; i++) {
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i]);
        glGetBufferSubData(GL_ARRAY_BUFFER, 0, (GLsizeiptr)sizes[i], shared + i * sizes[0]);
    }
    sturnus_status status =
        sturnus_draw_layers(simulation, &picture, (float *)copied, copied + sizes[0], outcome);
    if (status == STURNUS_OK && !same_layers(layers, shared, copied))
        status = FAILED(outcome, "the shared buffers differ from a copy; use --no-sharing");
    free(shared);
    return status;
}

static sturnus_status try_sharing(sturnus_simulation *simulation, sturnus_error *outcome) {
    sturnus_layers layers = sturnus_layers_of(simulation, &picture);
    GLuint buffers[2];
    glGenBuffers(2, buffers);
    for (int i = 0; i < 2; i++) {
        glBindBuffer(GL_ARRAY_BUFFER, buffers[i]);
        glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)(i ? layers.backdrop_bytes : layers.sprite_bytes), NULL,
                     GL_STREAM_DRAW);
    }
    glFinish();
    if (sturnus_share(simulation, buffers[0], buffers[1], outcome) != STURNUS_OK) {
        const char *remedy = other_gpu_remedy(sturnus_describe(simulation).device);
        if (remedy) set_message(outcome, "%s", remedy);
        prefix_message(outcome, "the viewer will copy instead");
        return STURNUS_OK;
    }
    TRY(sturnus_draw_layers(simulation, &picture, NULL, NULL, outcome));
    return compare_with_copy(simulation, buffers, outcome);
}

sturnus_status check_sharing(const char *device, sturnus_error *outcome) {
    GLFWwindow *window = NULL;
    if (open_window(picture, false, &window, outcome) != STURNUS_OK) {
        set_message(outcome, NOT_TRIED ", for want of a display with OpenGL 3.3");
        glfwTerminate();
        return STURNUS_OK;
    }
    sturnus_scene *scene = NULL;
    sturnus_simulation *simulation = NULL;
    sturnus_options options = {.backend = STURNUS_BACKEND_OPENCL, .device = device, .gl = current_gl(window)};
    sturnus_status status = sturnus_scene_open("starling", &scene, outcome);
    if (status == STURNUS_OK) status = sturnus_create(scene, &options, NULL, &simulation, outcome);
    if (status == STURNUS_OK) status = try_sharing(simulation, outcome);
    sturnus_destroy(simulation);
    sturnus_scene_free(scene);
    glfwTerminate();
    return status;
}

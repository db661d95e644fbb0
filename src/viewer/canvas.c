// The picture in the window. Either the backend draws it and it is uploaded, or OpenGL draws the birds from
// sprite buffers that the backend fills: directly where they can be shared, else through a copy.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <stdlib.h>
#include <string.h>

#define SPRITE_ARRAYS 11
enum { PICTURE, BACKDROP, DEPTH, TEXTURES };
enum { SPRITE_BUFFER, BACKDROP_BUFFER, BUFFERS };

struct Canvas {
    DrawPath path;
    const char *reason;
    sturnus_picture size; // This is zero until the first picture.
    sturnus_layers layers;
    bool attached, sharing;
    GLuint textures[TEXTURES], targets[TEXTURES], buffers[BUFFERS], sprite_arrays, no_arrays, bird_program,
        develop_program;
    uint8_t *pixels;
    float *sprites;
};

DrawPath choose_draw_path(DrawPath wanted, const char **reason) {
    static const char *const software[] = {"llvmpipe", "softpipe", "SwiftShader", "Software", "Basic Render"};
    const char *renderer = (const char *)glGetString(GL_RENDERER);
    *reason = wanted == DRAW_AUTO ? "OpenGL runs in software" : "as asked";
    for (size_t i = 0; wanted == DRAW_AUTO && renderer && i < COUNT_OF(software); i++)
        if (strstr(renderer, software[i])) wanted = DRAW_KERNEL;
    return wanted == DRAW_AUTO ? DRAW_GL : wanted;
}

static sturnus_status build_program(const char *name, GLuint *program, sturnus_error *error) {
    char log[600] = "";
    *program = glCreateProgram();
    for (const Embedded *file = embedded_shaders; file->name; file++) {
        if (strncmp(file->name, name, strlen(name)) != 0) continue;
        GLuint shader = glCreateShader(strstr(file->name, "vertex") ? GL_VERTEX_SHADER : GL_FRAGMENT_SHADER);
        glShaderSource(shader, 2, (const char *[]){"#version 330 core\n", file->text}, NULL);
        glCompileShader(shader);
        if (!*log) glGetShaderInfoLog(shader, sizeof log, NULL, log);
        glAttachShader(*program, shader);
        glDeleteShader(shader);
    }
    GLint linked = 0;
    glLinkProgram(*program);
    glGetProgramiv(*program, GL_LINK_STATUS, &linked);
    return linked
               ? STURNUS_OK
               : FAILED(error,
                        "OpenGL could not build the shaders; use --draw kernel, and please report this: %s",
                        log);
}

sturnus_status open_canvas(Viewer *viewer, DrawPath path, const char *reason, sturnus_error *error) {
    Canvas *canvas = viewer->canvas = calloc(1, sizeof *canvas);
    if (!canvas) return OUT_OF_MEMORY(error);
    canvas->path = path;
    canvas->reason = reason;
    glGenTextures(TEXTURES, canvas->textures);
    glGenFramebuffers(TEXTURES, canvas->targets);
    glGenVertexArrays(1, &canvas->sprite_arrays);
    glGenVertexArrays(1, &canvas->no_arrays);
    if (path == DRAW_KERNEL) return STURNUS_OK;
    TRY(build_program("bird", &canvas->bird_program, error));
    return build_program("develop", &canvas->develop_program, error);
}

static void say_path(Viewer *viewer, const char *how, const char *why) {
    char text[sizeof viewer->drawing];
    snprintf(text, sizeof text, "%s (%.200s)", how, why);
    if (strcmp(text, viewer->drawing) != 0) tell(viewer->arguments, "drawing: %s", text);
    memcpy(viewer->drawing, text, sizeof text);
}

void detach_canvas(Viewer *viewer) {
    Canvas *canvas = viewer->canvas;
    if (!canvas || !canvas->attached) return;
    glFinish();
    if (canvas->sharing) sturnus_share(viewer->simulation, 0, 0, NULL);
    glDeleteBuffers(BUFFERS, canvas->buffers);
    free(canvas->pixels);
    free(canvas->sprites);
    memset(canvas->buffers, 0, sizeof canvas->buffers);
    canvas->pixels = NULL;
    canvas->sprites = NULL;
    canvas->attached = canvas->sharing = false;
}

static void make_textures(Canvas *canvas) {
    for (int i = 0; i < (canvas->path == DRAW_GL ? TEXTURES : 1); i++) {
        glBindTexture(GL_TEXTURE_2D, canvas->textures[i]);
        glTexImage2D(GL_TEXTURE_2D, 0, i == DEPTH ? GL_RGBA32F : GL_RGBA8, (GLsizei)canvas->size.width,
                     (GLsizei)canvas->size.height, 0, GL_RGBA, GL_UNSIGNED_BYTE, NULL);
        glTexParameteri(GL_TEXTURE_2D, GL_TEXTURE_MIN_FILTER, GL_NEAREST);
        glBindFramebuffer(GL_FRAMEBUFFER, canvas->targets[i]);
        glFramebufferTexture2D(GL_FRAMEBUFFER, GL_COLOR_ATTACHMENT0, GL_TEXTURE_2D, canvas->textures[i], 0);
    }
}

// Makes the OpenGL buffers. A shared buffer's storage cannot change once OpenCL has wrapped it, so a new size
// needs new buffers.
static void make_buffers(Canvas *canvas) {
    glGenBuffers(BUFFERS, canvas->buffers);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffers[BACKDROP_BUFFER]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)canvas->layers.backdrop_bytes, NULL, GL_STREAM_DRAW);
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffers[SPRITE_BUFFER]);
    glBufferData(GL_ARRAY_BUFFER, (GLsizeiptr)canvas->layers.sprite_bytes, NULL, GL_STREAM_DRAW);
    glBindVertexArray(canvas->sprite_arrays);
    for (GLuint i = 0; i < SPRITE_ARRAYS; i++) {
        size_t offset = sizeof(float) * i * canvas->layers.sprite_stride;
        // NOLINTNEXTLINE(performance-no-int-to-ptr): OpenGL takes an offset as a pointer
        glVertexAttribPointer(i, 1, GL_FLOAT, GL_FALSE, 0, (const void *)offset);
        glVertexAttribDivisor(i, 1);
        glEnableVertexAttribArray(i);
    }
    glFinish();
}

static sturnus_status attach(Viewer *viewer, const sturnus_picture *picture, sturnus_error *error) {
    Canvas *canvas = viewer->canvas;
    sturnus_layers layers = sturnus_layers_of(viewer->simulation, picture);
    if (canvas->attached && canvas->size.width == picture->width && canvas->size.height == picture->height &&
        canvas->layers.sprite_count == layers.sprite_count)
        return STURNUS_OK;
    detach_canvas(viewer);
    canvas->size = *picture;
    canvas->layers = layers;
    canvas->attached = true;
    canvas->pixels = malloc(layers.backdrop_bytes);
    canvas->sprites = canvas->path == DRAW_GL ? malloc(layers.sprite_bytes) : NULL;
    if (!canvas->pixels || (canvas->path == DRAW_GL && !canvas->sprites)) return OUT_OF_MEMORY(error);
    make_textures(canvas);
    if (canvas->path == DRAW_KERNEL) {
        say_path(viewer, "kernel", canvas->reason);
        return STURNUS_OK;
    }
    make_buffers(canvas);
    sturnus_error why = {"--no-sharing"};
    canvas->sharing = viewer->options.gl.system != STURNUS_GL_NONE &&
                      sturnus_share(viewer->simulation, canvas->buffers[SPRITE_BUFFER],
                                    canvas->buffers[BACKDROP_BUFFER], &why) == STURNUS_OK;
    const char *remedy = other_gpu_remedy(viewer->state.device);
    say_path(viewer, canvas->sharing ? "gl, shared buffers" : "gl, uploading",
             canvas->sharing ? "no copy"
             : remedy        ? remedy
                             : why.message);
    return STURNUS_OK;
}

// Uploads a texture. If `pixels` is NULL, they come from the bound unpack buffer.
static void fill_texture(const Canvas *canvas, int texture, const void *pixels) {
    glBindTexture(GL_TEXTURE_2D, canvas->textures[texture]);
    glTexSubImage2D(GL_TEXTURE_2D, 0, 0, 0, (GLsizei)canvas->size.width, (GLsizei)canvas->size.height,
                    GL_RGBA, GL_UNSIGNED_BYTE, pixels);
}

static sturnus_status fetch_layers(Viewer *viewer, const sturnus_picture *picture, sturnus_error *error) {
    Canvas *canvas = viewer->canvas;
    if (canvas->sharing) {
        glFinish();
        if (sturnus_draw_layers(viewer->simulation, picture, NULL, NULL, error) == STURNUS_OK) {
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, canvas->buffers[BACKDROP_BUFFER]);
            fill_texture(canvas, BACKDROP, NULL);
            glBindBuffer(GL_PIXEL_UNPACK_BUFFER, 0);
            return STURNUS_OK;
        }
        // A buffer that OpenCL failed to hand back may be in any state, so start afresh.
        detach_canvas(viewer);
        TRY(attach(viewer, picture, error));
    }
    TRY(sturnus_draw_layers(viewer->simulation, picture, canvas->sprites, canvas->pixels, error));
    glBindBuffer(GL_ARRAY_BUFFER, canvas->buffers[SPRITE_BUFFER]);
    glBufferSubData(GL_ARRAY_BUFFER, 0, (GLsizeiptr)canvas->layers.sprite_bytes, canvas->sprites);
    fill_texture(canvas, BACKDROP, canvas->pixels);
    return STURNUS_OK;
}

static void draw_birds(const Canvas *canvas, const sturnus_scene *scene) {
    glViewport(0, 0, (GLsizei)canvas->size.width, (GLsizei)canvas->size.height);
    glBindFramebuffer(GL_FRAMEBUFFER, canvas->targets[DEPTH]);
    glClearColor(0, 0, 0, 0);
    glClear(GL_COLOR_BUFFER_BIT);
    glEnable(GL_BLEND);
    glBlendFunc(GL_ONE, GL_ONE);
    glUseProgram(canvas->bird_program);
    glUniform2f(glGetUniformLocation(canvas->bird_program, "picture"), (float)canvas->size.width,
                (float)canvas->size.height);
    glUniform1i(glGetUniformLocation(canvas->bird_program, "darts"),
                sturnus_scene_number(scene, "world.dimensions") == 2);
    glUniform1f(glGetUniformLocation(canvas->bird_program, "ink"),
                (float)sturnus_scene_number(scene, "look.ink"));
    glBindVertexArray(canvas->sprite_arrays);
    glDrawArraysInstanced(GL_TRIANGLE_STRIP, 0, 4, (GLsizei)canvas->layers.sprite_count);
    glDisable(GL_BLEND);

    glBindFramebuffer(GL_FRAMEBUFFER, canvas->targets[PICTURE]);
    glUseProgram(canvas->develop_program);
    glUniform1i(glGetUniformLocation(canvas->develop_program, "depth"), 1);
    glActiveTexture(GL_TEXTURE1);
    glBindTexture(GL_TEXTURE_2D, canvas->textures[DEPTH]);
    glActiveTexture(GL_TEXTURE0);
    glBindTexture(GL_TEXTURE_2D, canvas->textures[BACKDROP]);
    glBindVertexArray(canvas->no_arrays);
    glDrawArrays(GL_TRIANGLES, 0, 3);
}

sturnus_status draw_scene(Viewer *viewer, const sturnus_picture *picture, sturnus_error *error) {
    Canvas *canvas = viewer->canvas;
    TRY(attach(viewer, picture, error));
    if (canvas->path == DRAW_KERNEL) {
        TRY(sturnus_draw(viewer->simulation, picture, canvas->pixels, error));
        fill_texture(canvas, PICTURE, canvas->pixels);
        return STURNUS_OK;
    }
    TRY(fetch_layers(viewer, picture, error));
    draw_birds(canvas, sturnus_present_scene(viewer->simulation));
    return STURNUS_OK;
}

// The picture's rows run from the top, and the window's from the bottom.
void show_scene(const Canvas *canvas, int left, int width, int height) {
    glBindFramebuffer(GL_DRAW_FRAMEBUFFER, 0);
    glBindFramebuffer(GL_READ_FRAMEBUFFER, canvas->targets[PICTURE]);
    if (left || !canvas->size.width) { // Clearing is the cheapest way to give the panel its background.
        glClearColor(0.094F, 0.09F, 0.125F, 1);
        glClear(GL_COLOR_BUFFER_BIT);
    }
    if (canvas->size.width)
        glBlitFramebuffer(0, 0, (GLint)canvas->size.width, (GLint)canvas->size.height, left, height, width, 0,
                          GL_COLOR_BUFFER_BIT, GL_NEAREST);
}

sturnus_picture canvas_size(const Canvas *canvas) { return canvas->size; }

sturnus_status save_screenshot(const Canvas *canvas, FILE *stream, sturnus_error *error) {
    if (!canvas->pixels) return FAILED(error, "there is no picture yet");
    glBindFramebuffer(GL_READ_FRAMEBUFFER, canvas->targets[PICTURE]);
    glReadPixels(0, 0, (GLsizei)canvas->size.width, (GLsizei)canvas->size.height, GL_RGBA, GL_UNSIGNED_BYTE,
                 canvas->pixels);
    return sturnus_print_png(&canvas->size, canvas->pixels, stream, error);
}

// The OpenGL objects are freed with their context.
void close_canvas(Viewer *viewer) {
    detach_canvas(viewer);
    free(viewer->canvas);
    viewer->canvas = NULL;
}

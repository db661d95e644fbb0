// The window and its OpenGL context.
#include "viewer/gl.h"
#if defined(__APPLE__)
// These are in OpenGL.framework. They are declared here so that this file compiles without Apple's SDK.
void *CGLGetCurrentContext(void);
void *CGLGetShareGroup(void *context);
#elif defined(_WIN32)
#include <epoxy/wgl.h>
#undef FAILED // status.h has its own.
#else
#include <epoxy/egl.h>
#include <epoxy/glx.h>
#endif

#include "viewer/viewer.h"

#include <stdlib.h>
#include <string.h>

#define NO_WINDOW_ADVICE "'sturnus render' draws frames and video without one"

bool has_display(void) { return glfwInit(); }

static const char *last_glfw_error(void) {
    const char *description = NULL;
    glfwGetError(&description);
    return description ? description : "no reason given";
}

sturnus_status open_window(sturnus_picture size, bool visible, GLFWwindow **window, sturnus_error *error) {
    if (!glfwInit())
        return FAILED(error, "there is no display for a window (%s): %s; " NO_WINDOW_ADVICE,
                      last_glfw_error(), system_advice.display);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, GLFW_TRUE);
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    if (getenv("STURNUS_EGL")) glfwWindowHint(GLFW_CONTEXT_CREATION_API, GLFW_EGL_CONTEXT_API);
    glfwWindowHint(GLFW_VISIBLE, visible);
    glfwWindowHint(GLFW_SCALE_TO_MONITOR, !size.width);
    if (!size.width) size = (sturnus_picture){.width = 1280, .height = 720};
    *window = glfwCreateWindow((int)size.width, (int)size.height, "Sturnus", NULL, NULL);
    if (!*window)
        return FAILED(error,
                      "the window needs OpenGL 3.3, which could not be had (%s): %s; " NO_WINDOW_ADVICE,
                      last_glfw_error(), system_advice.display);
    glfwMakeContextCurrent(*window);
    return STURNUS_OK;
}

sturnus_gl current_gl(GLFWwindow *window) {
    (void)window;
#if defined(__APPLE__)
    return (sturnus_gl){STURNUS_GL_CGL, CGLGetShareGroup(CGLGetCurrentContext()), NULL};
#elif defined(_WIN32)
    return (sturnus_gl){STURNUS_GL_WGL, wglGetCurrentContext(), wglGetCurrentDC()};
#else
    // On Wayland, GLFW reports EGL as the native context API.
    if (glfwGetWindowAttrib(window, GLFW_CONTEXT_CREATION_API) != GLFW_EGL_CONTEXT_API && getenv("DISPLAY") &&
        glXGetCurrentContext())
        return (sturnus_gl){STURNUS_GL_GLX, glXGetCurrentContext(), glXGetCurrentDisplay()};
    return (sturnus_gl){STURNUS_GL_EGL, eglGetCurrentContext(), eglGetCurrentDisplay()};
#endif
}

enum { MAKER_UNKNOWN, MAKER_NVIDIA, MAKER_AMD, MAKER_INTEL };

static int maker_named_in(const char *first, const char *second) {
    static const struct {
        const char *word;
        int maker;
    } words[] = {{"NVIDIA", MAKER_NVIDIA}, {"AMD", MAKER_AMD}, {"Radeon", MAKER_AMD}, {"Intel", MAKER_INTEL}};
    for (size_t i = 0; first && second && i < COUNT_OF(words); i++)
        if (strstr(first, words[i].word) || strstr(second, words[i].word)) return words[i].maker;
    return MAKER_UNKNOWN;
}

// Two GPUs of one maker cannot be told apart by their names, so nothing is claimed of those.
const char *other_gpu_remedy(sturnus_device device) {
    int shows = maker_named_in((const char *)glGetString(GL_VENDOR), (const char *)glGetString(GL_RENDERER));
    int computes = maker_named_in(device.name, device.platform);
    if (!device.is_gpu || !shows || !computes || shows == computes) return NULL;
    static char remedy[200];
    snprintf(remedy, sizeof remedy, "the window is on another GPU than OpenCL; %s",
             computes == MAKER_NVIDIA                           ? system_advice.move_to_nvidia
             : shows == MAKER_NVIDIA || computes == MAKER_INTEL ? "choose the window's with --device"
                                                                : system_advice.move_to_other);
    return remedy;
}

void toggle_full_screen(Viewer *viewer) {
    GLFWwindow *window = viewer->window;
    int *was = viewer->windowed;
    if (glfwGetWindowMonitor(window)) {
        glfwSetWindowMonitor(window, NULL, was[0], was[1], was[2], was[3], GLFW_DONT_CARE);
        return;
    }
    GLFWmonitor *monitor = glfwGetPrimaryMonitor();
    const GLFWvidmode *mode = monitor ? glfwGetVideoMode(monitor) : NULL;
    if (!mode) return;
    glfwGetWindowPos(window, &was[0], &was[1]);
    glfwGetWindowSize(window, &was[2], &was[3]);
    glfwSetWindowMonitor(window, monitor, 0, 0, mode->width, mode->height, mode->refreshRate);
    catch_interruptions(); // GLFW has turned X11's screen saver off, and only a clean exit turns it on again.
}

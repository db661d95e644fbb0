// The window and its OpenGL context.
#include "viewer/gl.h"
#include "viewer/viewer.h"

#include <stdlib.h>
#if defined(__APPLE__)
#include <OpenGL/OpenGL.h>
#elif defined(_WIN32)
#include <epoxy/wgl.h>
#else
#include <epoxy/egl.h>
#include <epoxy/glx.h>
#endif

#define WITHOUT_A_WINDOW "'sturnus render' draws frames and video without one"

bool has_display(void) { return glfwInit(); }

static const char *last_complaint(void) {
    const char *description = NULL;
    glfwGetError(&description);
    return description ? description : "no reason given";
}

sturnus_status open_window(Viewer *viewer, sturnus_picture size, sturnus_error *error) {
    if (!glfwInit())
        return FAILED(error, "there is no display for a window (%s); " WITHOUT_A_WINDOW, last_complaint());
    glfwWindowHint(GLFW_CONTEXT_VERSION_MAJOR, 3);
    glfwWindowHint(GLFW_CONTEXT_VERSION_MINOR, 3);
    glfwWindowHint(GLFW_OPENGL_PROFILE, GLFW_OPENGL_CORE_PROFILE);
    glfwWindowHint(GLFW_OPENGL_FORWARD_COMPAT, GLFW_TRUE);
    glfwWindowHint(GLFW_DEPTH_BITS, 0);
    glfwWindowHint(GLFW_STENCIL_BITS, 0);
    if (getenv("STURNUS_EGL")) glfwWindowHint(GLFW_CONTEXT_CREATION_API, GLFW_EGL_CONTEXT_API);
    viewer->window = glfwCreateWindow((int)size.width, (int)size.height, "Sturnus", NULL, NULL);
    if (!viewer->window)
        return FAILED(error, "the window needs OpenGL 3.3, which could not be had (%s); " WITHOUT_A_WINDOW,
                      last_complaint());
    glfwMakeContextCurrent(viewer->window);
    glfwSwapInterval(viewer->given->frames ? 0 : 1);
    return STURNUS_OK;
}

sturnus_gl current_gl(GLFWwindow *window) {
    (void)window;
#if defined(__APPLE__)
    return (sturnus_gl){STURNUS_GL_CGL, CGLGetShareGroup(CGLGetCurrentContext()), NULL};
#elif defined(_WIN32)
    return (sturnus_gl){STURNUS_GL_WGL, wglGetCurrentContext(), wglGetCurrentDC()};
#else
    // On Wayland, GLFW calls EGL its native way.
    if (glfwGetWindowAttrib(window, GLFW_CONTEXT_CREATION_API) != GLFW_EGL_CONTEXT_API && getenv("DISPLAY") &&
        glXGetCurrentContext())
        return (sturnus_gl){STURNUS_GL_GLX, glXGetCurrentContext(), glXGetCurrentDisplay()};
    return (sturnus_gl){STURNUS_GL_EGL, eglGetCurrentContext(), eglGetCurrentDisplay()};
#endif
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
}

// An OpenCL.dll that makes the system's seem to share buffers with a WGL context, by copying at each release.
// It exits with code 70 on a broken rule. It proves the order of calls, and nothing of how a real driver
// behaves. Every function that is not defined here jumps to the system's; the macro FORWARDED lists those.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl_gl.h>
#include <windows.h>

#include <GL/gl.h>
#include <GL/glext.h>
#include <stdio.h>
#include <string.h>

#define EXPORTED __declspec(dllexport)
#define GL(type, name) ((type)(void *)wglGetProcAddress(#name))
#define REAL(name) ((__typeof__(&(name)))(void *)GetProcAddress(system_library, #name))

static HMODULE system_library;
static cl_device_id last_device;
static int acquisitions;
static struct {
    cl_mem memory;
    GLuint name;
    GLint size;
} wrapped[2];

#define FORWARD(name)                                              \
    void *real_##name;                                             \
    __asm__(".text\n.globl " #name "\n" #name ": jmp *real_" #name \
            "(%rip)\n.section .drectve\n.ascii \" -export:" #name "\"\n.text");
FORWARDED
#undef FORWARD

__attribute__((constructor)) static void load_system_library(void) {
    system_library = LoadLibraryA("C:\\windows\\system32\\opencl.dll");
#define FORWARD(name) real_##name = (void *)GetProcAddress(system_library, #name);
    FORWARDED
}

static void insist(int holds, const char *rule) {
    if (holds) return;
    fprintf(stderr, "stand-in driver: broken rule: %s\n", rule);
    ExitProcess(70);
}

EXPORTED cl_int clGetDeviceInfo(cl_device_id device, cl_device_info what, size_t size, void *value,
                                size_t *size_out) {
    static const char extensions[] = "cl_khr_icd cl_khr_gl_sharing";
    if (what != CL_DEVICE_EXTENSIONS) return REAL(clGetDeviceInfo)(device, what, size, value, size_out);
    last_device = device;
    if (value) snprintf(value, size, "%s", extensions);
    if (size_out) *size_out = sizeof extensions;
    return CL_SUCCESS;
}

static int asks_to_share(const cl_context_properties *properties) {
    cl_context_properties context = 0, surface = 0;
    for (const cl_context_properties *p = properties; p && *p; p += 2) {
        if (*p == CL_GL_CONTEXT_KHR) context = p[1];
        if (*p == CL_WGL_HDC_KHR) surface = p[1];
    }
    insist(!context || (context == (cl_context_properties)wglGetCurrentContext() &&
                        surface == (cl_context_properties)wglGetCurrentDC()),
           "the current WGL context, and its device context");
    return context != 0;
}

static cl_int context_info(const cl_context_properties *properties, cl_gl_context_info what, size_t size,
                           void *value, size_t *size_out) {
    insist(asks_to_share(properties) && what == CL_DEVICES_FOR_GL_CONTEXT_KHR && size >= sizeof last_device,
           "a well-formed query");
    memcpy(value, &last_device, *size_out = sizeof last_device);
    return CL_SUCCESS;
}

EXPORTED void *clGetExtensionFunctionAddressForPlatform(cl_platform_id platform, const char *name) {
    return platform && strcmp(name, "clGetGLContextInfoKHR") == 0 ? (void *)context_info : NULL;
}

EXPORTED cl_context clCreateContext(const cl_context_properties *properties, cl_uint count,
                                    const cl_device_id *devices,
                                    void(CL_CALLBACK *notify)(const char *, const void *, size_t, void *),
                                    void *data, cl_int *result) {
    return REAL(clCreateContext)(asks_to_share(properties) ? NULL : properties, count, devices, notify, data,
                                 result);
}

EXPORTED cl_mem clCreateFromGLBuffer(cl_context context, cl_mem_flags flags, cl_GLuint name, cl_int *result) {
    static int count;
    int i = count++ % 2;
    GL(PFNGLBINDBUFFERPROC, glBindBuffer)(GL_COPY_READ_BUFFER, wrapped[i].name = name);
    GL(PFNGLGETBUFFERPARAMETERIVPROC, glGetBufferParameteriv)
    (GL_COPY_READ_BUFFER, GL_BUFFER_SIZE, &wrapped[i].size);
    return wrapped[i].memory = REAL(clCreateBuffer)(context, flags, (size_t)wrapped[i].size, NULL, result);
}

EXPORTED cl_int clEnqueueAcquireGLObjects(cl_command_queue queue, cl_uint count, const cl_mem *objects,
                                          cl_uint waits, const cl_event *list, cl_event *event) {
    insist(queue && count == 2 && objects[0] == wrapped[0].memory && !waits && !list && !event,
           "both buffers, and no events");
    return ++acquisitions > 1 && getenv("STAND_IN_FAILS") ? CL_OUT_OF_RESOURCES : CL_SUCCESS;
}

EXPORTED cl_int clEnqueueReleaseGLObjects(cl_command_queue queue, cl_uint count, const cl_mem *objects,
                                          cl_uint waits, const cl_event *list, cl_event *event) {
    for (cl_uint i = 0; i < count; i++) {
        GL(PFNGLBINDBUFFERPROC, glBindBuffer)(GL_COPY_READ_BUFFER, wrapped[i].name);
        void *bytes = GL(PFNGLMAPBUFFERPROC, glMapBuffer)(GL_COPY_READ_BUFFER, GL_WRITE_ONLY);
        REAL(clEnqueueReadBuffer)
        (queue, objects[i], CL_TRUE, 0, (size_t)wrapped[i].size, bytes, waits, list, event);
        GL(PFNGLUNMAPBUFFERPROC, glUnmapBuffer)(GL_COPY_READ_BUFFER);
    }
    return CL_SUCCESS;
}

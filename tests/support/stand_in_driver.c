// A preloaded shim that makes any OpenCL driver seem to share buffers with OpenGL, by copying at acquire and
// release. It looks OpenGL up as real drivers do, and STAND_IN_VENDOR adds what AMD's or Intel's needs. It
// exits with code 70 on a broken rule, and fails on demand: STAND_IN_FAILS names the step. It proves the
// order of calls and the fallbacks, and nothing of how a real driver behaves.
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl_gl.h>
#include <epoxy/egl.h>
#include <epoxy/glx.h>

#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define EXPORTED __attribute__((visibility("default")))
#define REAL(function) ((__typeof__(&(function)))dlsym(RTLD_NEXT, #function))
#define MAX_WRAPPED 8
#define MAX_BINDINGS 256

static struct {
    cl_mem memory;
    GLuint name;
    size_t size;
    enum { WITH_GL, ACQUIRED, RELEASING } owner;
} wrapped[MAX_WRAPPED];

// Kernel arguments that are shared buffers.
static struct {
    cl_kernel kernel;
    cl_uint index;
    int buffer;
} bindings[MAX_BINDINGS];

static cl_context sharing_context;
static cl_device_id last_device;
static bool gl_is_busy;
static int acquisitions;

static bool fails(const char *step) {
    const char *chosen = getenv("STAND_IN_FAILS");
    return chosen && strcmp(chosen, step) == 0;
}

static void insist(bool holds, const char *rule) {
    if (holds) return;
    fprintf(stderr, "stand-in driver: broken rule: %s\n", rule);
    _exit(70);
}

static void sharing_call(void) {
    insist(!fails("extension"), "no sharing call unless the extension is listed");
    insist(!fails("forbidden"), "no sharing call when sharing is off");
}

static bool is_vendor(const char *name) {
    const char *chosen = getenv("STAND_IN_VENDOR");
    return chosen && strcmp(chosen, name) == 0;
}

// Intel's, AMD's and Mesa's drivers search the global scope, and Intel's crashes on what is missing.
static void look_up_opengl(void) {
    void *(*egl_address)(const char *) = dlsym(RTLD_DEFAULT, "eglGetProcAddress");
    insist(dlsym(RTLD_DEFAULT, "glGetString") && dlsym(RTLD_DEFAULT, "glXGetProcAddress") && egl_address,
           "OpenGL, GLX and EGL are in the global scope");
    if (is_vendor("amd") && !getenv("STURNUS_EGL"))
        insist(dlsym(RTLD_DEFAULT, "MesaGLInteropGLXExportObject"),
               "Mesa's own library is in the global scope");
    if (is_vendor("intel") && getenv("STURNUS_EGL"))
        insist(egl_address("eglGLInteropFlushObjectsMESA"), "Mesa can flush objects for Intel's driver");
}

static int index_of(cl_mem memory) {
    for (int i = 0; i < MAX_WRAPPED; i++)
        if (wrapped[i].memory == memory) return i;
    return -1;
}

// ---- OpenGL, watched through libepoxy's function pointers ----

#define WATCH(name, parameters, arguments, ...) \
    static void(*real_##name) parameters;       \
    static void watched_##name parameters {     \
        __VA_ARGS__;                            \
        real_##name arguments;                  \
    }
#define INSTALL(name)                                                                     \
    (real_##name = (__typeof__(real_##name))glXGetProcAddressARB((const GLubyte *)#name), \
     epoxy_##name = watched_##name)

static void gl_reads_buffers(void) {
    for (int i = 0; i < MAX_WRAPPED; i++)
        insist(!wrapped[i].memory || wrapped[i].owner == WITH_GL,
               "release and clFinish come before GL draws");
    gl_is_busy = true;
}

static void must_be_unwrapped(GLuint name) {
    for (int i = 0; i < MAX_WRAPPED; i++)
        insist(!wrapped[i].memory || wrapped[i].name != name, "a wrapped buffer keeps its storage");
}

static GLuint bound_array_buffer(void) {
    GLint name = 0;
    glGetIntegerv(GL_ARRAY_BUFFER_BINDING, &name);
    return (GLuint)name;
}

WATCH(glFinish, (void), (), gl_is_busy = false)
WATCH(glDrawArraysInstanced, (GLenum a, GLint b, GLsizei c, GLsizei d), (a, b, c, d), gl_reads_buffers())
WATCH(glBufferData, (GLenum a, GLsizeiptr b, const void *c, GLenum d), (a, b, c, d),
      must_be_unwrapped(bound_array_buffer()))
WATCH(glDeleteBuffers, (GLsizei count, const GLuint *names), (count, names),
      for (GLsizei i = 0; i < count; i++) must_be_unwrapped(names[i]))

// ---- OpenCL ----

EXPORTED cl_int clGetDeviceInfo(cl_device_id device, cl_device_info param_name, size_t param_value_size,
                                void *param_value, size_t *param_value_size_ret) {
    static const char extensions[] = "cl_khr_icd cl_khr_gl_sharing";
    if (param_name == CL_DEVICE_VENDOR_ID && getenv("STAND_IN_VENDOR")) {
        *(cl_uint *)param_value = is_vendor("amd") ? 0x1002 : 0x8086;
        return CL_SUCCESS;
    }
    if (param_name == CL_DEVICE_TYPE && getenv("STAND_IN_VENDOR")) {
        *(cl_device_type *)param_value = CL_DEVICE_TYPE_GPU;
        return CL_SUCCESS;
    }
    if (param_name != CL_DEVICE_EXTENSIONS || fails("extension"))
        return REAL(clGetDeviceInfo)(device, param_name, param_value_size, param_value, param_value_size_ret);
    last_device = device;
    if (param_value) snprintf(param_value, param_value_size, "%s", extensions);
    if (param_value_size_ret) *param_value_size_ret = sizeof extensions;
    return CL_SUCCESS;
}

static bool asks_to_share(const cl_context_properties *properties) {
    cl_context_properties context = 0, platform = 0;
    int displays = 0;
    bool egl = getenv("STURNUS_EGL") != NULL, right_display = false;
    for (const cl_context_properties *p = properties; p && *p; p += 2) {
        if (*p == CL_GL_CONTEXT_KHR) context = p[1];
        if (*p == CL_CONTEXT_PLATFORM) platform = p[1];
        displays += *p == CL_GLX_DISPLAY_KHR || *p == CL_EGL_DISPLAY_KHR || *p == CL_WGL_HDC_KHR;
        if (*p == (egl ? CL_EGL_DISPLAY_KHR : CL_GLX_DISPLAY_KHR))
            right_display = p[1] == (cl_context_properties)(egl ? eglGetCurrentDisplay()
                                                                : (void *)glXGetCurrentDisplay());
    }
    if (!context && !displays) return false;
    sharing_call();
    look_up_opengl();
    insist(platform && displays == 1 && right_display,
           "the platform, and exactly one display of the right kind");
    insist(context == (cl_context_properties)(egl ? eglGetCurrentContext() : (void *)glXGetCurrentContext()),
           "the current GL context");
    return true;
}

static cl_int context_info(const cl_context_properties *properties, cl_gl_context_info what, size_t size,
                           void *value, size_t *size_out) {
    insist(asks_to_share(properties) && what == CL_DEVICES_FOR_GL_CONTEXT_KHR && size >= sizeof(cl_device_id),
           "a well-formed query");
    *size_out = fails("device") ? 0 : sizeof(cl_device_id);
    // Even with size 0, to catch a caller that ignores the size.
    memcpy(value, fails("other") ? &(cl_device_id){NULL} : &last_device, sizeof(cl_device_id));
    return CL_SUCCESS;
}

EXPORTED void *clGetExtensionFunctionAddressForPlatform(cl_platform_id platform, const char *func_name) {
    if (strcmp(func_name, "clGetGLContextInfoKHR") != 0)
        return REAL(clGetExtensionFunctionAddressForPlatform)(platform, func_name);
    sharing_call();
    return fails("function") ? NULL : (void *)context_info;
}

EXPORTED cl_context clCreateContext(const cl_context_properties *properties, cl_uint num_devices,
                                    const cl_device_id *devices,
                                    void(CL_CALLBACK *pfn_notify)(const char *, const void *, size_t, void *),
                                    void *user_data, cl_int *errcode_ret) {
    if (!asks_to_share(properties))
        return REAL(clCreateContext)(properties, num_devices, devices, pfn_notify, user_data, errcode_ret);
    if (fails("context")) {
        *errcode_ret = CL_INVALID_GL_SHAREGROUP_REFERENCE_KHR;
        return NULL;
    }
    if (!real_glFinish)
        INSTALL(glFinish), INSTALL(glDrawArraysInstanced), INSTALL(glBufferData), INSTALL(glDeleteBuffers);
    return sharing_context =
               REAL(clCreateContext)(NULL, num_devices, devices, pfn_notify, user_data, errcode_ret);
}

EXPORTED cl_int clReleaseContext(cl_context context) {
    if (context == sharing_context) {
        insist(getenv("STURNUS_EGL") ? eglGetCurrentContext() != NULL : glXGetCurrentContext() != NULL,
               "OpenCL is released before the GL context");
        for (int i = 0; i < MAX_WRAPPED; i++)
            insist(!wrapped[i].memory, "shared buffers are released before their context");
        fprintf(stderr, "stand-in driver: %d frames shared\n", acquisitions);
        sharing_context = NULL; // A later context may have the same address.
    }
    return REAL(clReleaseContext)(context);
}

EXPORTED cl_mem clCreateFromGLBuffer(cl_context context, cl_mem_flags flags, cl_GLuint bufobj,
                                     cl_int *errcode_ret) {
    sharing_call();
    GLint size = 0, slot = index_of(NULL);
    glBindBuffer(GL_COPY_READ_BUFFER, bufobj);
    glGetBufferParameteriv(GL_COPY_READ_BUFFER, GL_BUFFER_SIZE, &size);
    insist(context == sharing_context && size > 0 && slot >= 0,
           "a sharing context, and a buffer that has its storage");
    if (fails("buffer") && slot == 1) { // the second, so that the first must be let go
        *errcode_ret = CL_INVALID_GL_OBJECT;
        return NULL;
    }
    wrapped[slot].name = bufobj;
    wrapped[slot].size = (size_t)size;
    wrapped[slot].owner = WITH_GL;
    return wrapped[slot].memory = clCreateBuffer(context, flags, (size_t)size, NULL, errcode_ret);
}

EXPORTED cl_int clReleaseMemObject(cl_mem memobj) {
    int i = memobj ? index_of(memobj) : -1;
    if (i >= 0) wrapped[i].memory = NULL;
    return REAL(clReleaseMemObject)(memobj);
}

static void hand_over(cl_command_queue queue, cl_uint count, const cl_mem *objects, bool to_opencl) {
    for (cl_uint n = 0; n < count; n++) {
        int i = index_of(objects[n]);
        insist(i >= 0 && wrapped[i].owner == (to_opencl ? WITH_GL : ACQUIRED),
               "acquire and release come in turn");
        glBindBuffer(GL_COPY_READ_BUFFER, wrapped[i].name);
        void *bytes = glMapBuffer(GL_COPY_READ_BUFFER, GL_READ_WRITE);
        if (to_opencl)
            clEnqueueWriteBuffer(queue, objects[n], CL_TRUE, 0, wrapped[i].size, bytes, 0, NULL, NULL);
        else
            clEnqueueReadBuffer(queue, objects[n], CL_TRUE, 0, wrapped[i].size, bytes, 0, NULL, NULL);
        glUnmapBuffer(GL_COPY_READ_BUFFER);
        wrapped[i].owner = to_opencl ? ACQUIRED : RELEASING;
    }
}

EXPORTED cl_int clEnqueueAcquireGLObjects(cl_command_queue command_queue, cl_uint num_objects,
                                          const cl_mem *mem_objects, cl_uint num_events_in_wait_list,
                                          const cl_event *event_wait_list, cl_event *event) {
    insist(!num_events_in_wait_list && !event_wait_list && !event, "no events, which this shim lacks");
    insist(!gl_is_busy, "glFinish comes before acquire");
    if (fails("acquire") && acquisitions > 0) return CL_OUT_OF_RESOURCES;
    acquisitions++;
    hand_over(command_queue, num_objects, mem_objects, true);
    return CL_SUCCESS;
}

EXPORTED cl_int clEnqueueReleaseGLObjects(cl_command_queue command_queue, cl_uint num_objects,
                                          const cl_mem *mem_objects, cl_uint num_events_in_wait_list,
                                          const cl_event *event_wait_list, cl_event *event) {
    insist(!num_events_in_wait_list && !event_wait_list && !event, "no events, which this shim lacks");
    if (fails("release")) return CL_OUT_OF_RESOURCES;
    hand_over(command_queue, num_objects, mem_objects, false);
    return CL_SUCCESS;
}

EXPORTED cl_int clFinish(cl_command_queue command_queue) {
    bool released = false;
    for (int i = 0; i < MAX_WRAPPED; i++) {
        released |= wrapped[i].owner == RELEASING;
        if (wrapped[i].owner == RELEASING) wrapped[i].owner = WITH_GL;
    }
    cl_int result = REAL(clFinish)(command_queue);
    return released && fails("finish") ? CL_OUT_OF_RESOURCES : result;
}

EXPORTED cl_int clSetKernelArg(cl_kernel kernel, cl_uint arg_index, size_t arg_size, const void *arg_value) {
    int buffer =
        arg_size == sizeof(cl_mem) && *(const cl_mem *)arg_value ? index_of(*(const cl_mem *)arg_value) : -1;
    for (int i = 0; i < MAX_BINDINGS; i++)
        if (bindings[i].kernel == kernel && bindings[i].index == arg_index) bindings[i].kernel = NULL;
    for (int i = 0; i < MAX_BINDINGS && buffer >= 0; i++) {
        if (bindings[i].kernel) continue;
        bindings[i].kernel = kernel;
        bindings[i].index = arg_index;
        bindings[i].buffer = buffer;
        break;
    }
    return REAL(clSetKernelArg)(kernel, arg_index, arg_size, arg_value);
}

// A later kernel may have the same address.
EXPORTED cl_int clReleaseKernel(cl_kernel kernel) {
    for (int i = 0; i < MAX_BINDINGS; i++)
        if (bindings[i].kernel == kernel) bindings[i].kernel = NULL;
    return REAL(clReleaseKernel)(kernel);
}

EXPORTED cl_int clEnqueueNDRangeKernel(cl_command_queue command_queue, cl_kernel kernel, cl_uint work_dim,
                                       const size_t *global_work_offset, const size_t *global_work_size,
                                       const size_t *local_work_size, cl_uint num_events_in_wait_list,
                                       const cl_event *event_wait_list, cl_event *event) {
    for (int i = 0; i < MAX_BINDINGS; i++)
        insist(bindings[i].kernel != kernel || wrapped[bindings[i].buffer].owner == ACQUIRED,
               "a kernel gets a shared buffer only while it is acquired");
    return REAL(clEnqueueNDRangeKernel)(command_queue, kernel, work_dim, global_work_offset, global_work_size,
                                        local_work_size, num_events_in_wait_list, event_wait_list, event);
}

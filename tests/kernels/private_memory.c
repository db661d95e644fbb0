// Builds an OpenCL program for the first GPU, and prints each kernel's name and its bytes of private memory.
// Usage: private_memory OPTIONS < FILE.cl
#define CL_TARGET_OPENCL_VERSION 120
#include <CL/cl.h>
#include <stdio.h>
#include <stdlib.h>

#define MAX_KERNELS 64

static void require(int condition, const char *failure) {
    if (condition) return;
    fprintf(stderr, "%s\n", failure);
    exit(1);
}

int main(int count, char **words) {
    static char text[1 << 22];
    require(count == 2, "Usage: private_memory OPTIONS < FILE.cl");
    size_t size = fread(text, 1, sizeof text, stdin);
    require(size > 0 && size < sizeof text, "The program is empty, or too long");

    cl_platform_id platform = NULL;
    cl_device_id device = NULL;
    clGetPlatformIDs(1, &platform, NULL);
    require(clGetDeviceIDs(platform, CL_DEVICE_TYPE_GPU, 1, &device, NULL) == CL_SUCCESS, "There is no GPU");
    cl_context context = clCreateContext(NULL, 1, &device, NULL, NULL, NULL);
    cl_program program = clCreateProgramWithSource(context, 1, (const char *[]){text}, &size, NULL);
    if (clBuildProgram(program, 1, &device, words[1], NULL, NULL) != CL_SUCCESS) {
        static char log[1 << 16];
        clGetProgramBuildInfo(program, device, CL_PROGRAM_BUILD_LOG, sizeof log, log, NULL);
        require(0, log);
    }

    cl_kernel kernels[MAX_KERNELS];
    cl_uint found = 0;
    require(clCreateKernelsInProgram(program, MAX_KERNELS, kernels, &found) == CL_SUCCESS,
            "The program has no kernels");
    for (cl_uint i = 0; i < found; i++) {
        char name[100] = "";
        cl_ulong bytes = 0;
        clGetKernelInfo(kernels[i], CL_KERNEL_FUNCTION_NAME, sizeof name, name, NULL);
        require(clGetKernelWorkGroupInfo(kernels[i], device, CL_KERNEL_PRIVATE_MEM_SIZE, sizeof bytes, &bytes,
                                         NULL) == CL_SUCCESS,
                "The driver does not give the private memory");
        printf("%s %llu\n", name, (unsigned long long)bytes);
    }
    return 0;
}

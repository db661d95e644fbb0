// The code that both backends share.
#include "backend/backend.h"

#define NOTHING(...)
#define ONE() +1
#define BUFFER_NUMBER(name) BUFFER_##name,
#define KERNEL_ROW(name, part, arguments, runs)   \
    [KERNEL_##name] = {#name,                     \
                       #part,                     \
                       #arguments,                \
                       RUNS_##runs,               \
                       0 arguments(NOTHING, ONE), \
                       {arguments(BUFFER_NUMBER, NOTHING) BUFFER_COUNT}},
const KernelRow kernel_rows[KERNEL_COUNT] = {KERNELS(KERNEL_ROW)};

// A kernel takes the step parameters, two words for its range of items, and what its row asks for.
// NOLINTBEGIN(bugprone-macro-parentheses): each is a term of a sum
#define BUFFER_BYTES(name) +sizeof(uint64_t)
#define VIEW_BYTES() +sizeof(View)
#define CHECK_ARGUMENTS(name, part, arguments, runs)                                                      \
    _Static_assert(sizeof(StepParams) + 2 * sizeof(uint32_t) arguments(BUFFER_BYTES, VIEW_BYTES) <= 1024, \
                   "OpenCL promises a kernel only 1024 bytes of arguments");
// NOLINTEND(bugprone-macro-parentheses)
KERNELS(CHECK_ARGUMENTS)

sturnus_status backend_status(const Backend *backend, sturnus_error *error) {
    if (backend->status != STURNUS_OK && error) *error = backend->error;
    return backend->status;
}

void reset_buffer(Backend *backend, Buffer buffer, size_t size) {
    backend->allocate(backend, buffer, size);
    backend->sizes[buffer] = size;
}

void size_buffer(Backend *backend, Buffer buffer, size_t size) {
    if (backend->sizes[buffer] != size) reset_buffer(backend, buffer, size);
}

// The tests' helpers for making and reading a simulation, and their seeded random numbers.
#ifndef TESTS_SUPPORT_H
#define TESTS_SUPPORT_H
#include "analysis/frame.h"
#include "base/files.h"
#include "kernels/program.h"
#include "render/render.h"

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

#include <cmocka.h>

// The error of the last call made through OK or REFUSED.
extern sturnus_error last_error;

// Like fail_msg, but the compiler knows that it does not return.
_Noreturn PRINTF_LIKE(3, 4) void fail_at(const char *file, int line, const char *format, ...);

#define REQUIRE(condition, ...) ((condition) ? (void)0 : fail_at(__FILE__, __LINE__, __VA_ARGS__))
#define OK(call) REQUIRE((call) == STURNUS_OK, "%s", last_error.message)
#define REFUSED(call, words)                                                                             \
    REQUIRE((call) == STURNUS_BAD_INPUT && strstr(last_error.message, words), "expected '%s', got '%s'", \
            words, last_error.message)
#define NEAR(value, expected, tolerance) check_near(value, expected, tolerance, #value, __FILE__, __LINE__)
#define BETWEEN(value, low, high) NEAR(value, ((low) + (high)) / 2.0, ((high) - (low)) / 2.0)
#define TEST(name) static void name(__attribute__((unused)) void **unused)
// Runs the file's TEST functions, or those whose names hold the text in the environment variable ONLY.
#define RUN_TESTS() run_cases((struct CMUnitTest[]){TESTS, {0}})
int run_cases(struct CMUnitTest *tests);

void check_near(double value, double expected, double tolerance, const char *what, const char *file,
                int line);

extern const sturnus_options on_cpu;

// Makes a scene from a built-in name and any "key=value" settings, separated by spaces. A vector takes
// commas.
PRINTF_LIKE(1, 2) sturnus_scene *scene_of(const char *format, ...);
// Returns the context for a set of options. It is kept until the test ends, so that no kernel is compiled
// twice.
sturnus_context *context_for(const sturnus_options *options);
// These three free the scene. `start` may be NULL.
sturnus_simulation *simulation_of(sturnus_scene *scene, const sturnus_options *options,
                                  const sturnus_flock *start);
uint64_t hash_after(sturnus_scene *scene, const sturnus_options *options, const sturnus_flock *start,
                    uint32_t steps);
sturnus_flock flock_after(sturnus_scene *scene, const sturnus_flock *start, uint32_t steps);

uint64_t hash_of(sturnus_simulation *simulation);
sturnus_flock birds_of(sturnus_simulation *simulation);
uint8_t *picture_of(sturnus_simulation *simulation, sturnus_picture picture);
Metrics all_figures_of(const sturnus_flock *flock, size_t max_pairs);
double number_of(const sturnus_scene *scene, const char *key);
void *zeroed(size_t count, size_t size);
// Makes a name in the current folder that no other test uses.
#define SCRATCH_NAME 32
void name_scratch(char name[SCRATCH_NAME]);

double uniform(uint64_t *chance, double low, double high);
uint32_t one_of(uint64_t *chance, uint32_t count);
// Returns birds that are uniform in a cube or square of this edge, with each velocity component up to
// `speed`.
sturnus_flock random_flock(uint64_t *chance, size_t count, uint32_t dimensions, double edge, double speed);
// Returns a flock with clumps of very different density, far stragglers, coincident birds, and a lattice full
// of ties.
sturnus_flock awkward_flock(uint64_t *chance, uint32_t dimensions);
double gap_between(const float a[3], const float b[3]);

#endif

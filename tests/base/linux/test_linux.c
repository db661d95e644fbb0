// The library beside what only POSIX or Linux has: forks, signals and processor affinity.
#include "base/machine.h"
#include "support.h"

#include <sched.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

TEST(a_forked_child_carries_on_with_its_parents_flock) {
    const sturnus_options two = {.backend = STURNUS_BACKEND_CPU, .threads = 2};
    uint64_t expected = hash_after(scene_of("boids"), &two, NULL, 6), hash = 0;
    sturnus_simulation *simulation = simulation_of(scene_of("boids"), &two, NULL);
    OK(sturnus_step(simulation, 3, &last_error));
    pid_t child = fork();
    if (child == 0) {
        alarm(60);
        sturnus_step(simulation, 3, NULL);
        sturnus_hash(simulation, &hash, NULL);
        sturnus_destroy(simulation);
        _exit(hash != expected);
    }
    int status = -1;
    assert_int_equal(waitpid(child, &status, 0), child);
    assert_int_equal(status, 0);
    OK(sturnus_step(simulation, 3, &last_error));
    assert_int_equal(hash_of(simulation), expected);
    sturnus_destroy(simulation);
}

TEST(the_threads_follow_the_affinity) {
    cpu_set_t allowed, one;
    unsetenv("OMP_NUM_THREADS");
    assert_int_equal(sched_getaffinity(0, sizeof allowed, &allowed), 0);
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    assert_int_equal(sched_setaffinity(0, sizeof one, &one), 0);
    assert_int_equal(processor_count(), 1);
    assert_int_equal(sched_setaffinity(0, sizeof allowed, &allowed), 0);
}

TEST(a_closed_pipe_is_an_error_for_a_caller_that_ignores_no_signal) {
    const sturnus_picture picture = {.width = 32, .height = 18};
    int ends[2], output = dup(STDOUT_FILENO);
    sturnus_film *film = NULL;
    uint8_t *pixels = NULL;
    signal(SIGPIPE, SIG_DFL);
    fflush(stdout);
    assert_int_equal(pipe(ends), 0);
    dup2(ends[1], STDOUT_FILENO);
    close(ends[0]);
    close(ends[1]);
    sturnus_status status = sturnus_film_begin("-", &picture, 30, 0, 1, 0, &film, &last_error);
    if (status == STURNUS_OK && sturnus_film_pixels(film, &pixels, NULL) == STURNUS_OK) {
        memset(pixels, 0, (size_t)picture.width * picture.height * 4);
        sturnus_film_submit(film, 0);
        status = sturnus_film_finish(film, &last_error);
    }
    dup2(output, STDOUT_FILENO);
    close(output);
    REQUIRE(status == STURNUS_FAILED && strstr(last_error.message, "closed the pipe"), "%s",
            last_error.message);
}

int main(void) { return RUN_TESTS(); }

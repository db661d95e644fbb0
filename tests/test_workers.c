// The CPU's threads: every share is done once, in a forked child too, on the processors that are allowed.
#include "base/machine.h"
#include "base/workers.h"
#include "support.h"

#include <sched.h>
#include <stdatomic.h>
#include <sys/wait.h>
#include <unistd.h>

static void count_share(void *counts, uint32_t share) { ((atomic_uint *)counts)[share]++; }

TEST(every_share_is_done_once_however_many_threads_there_are) {
    uint64_t chance = 1;
    for (uint32_t threads = 1; threads <= 9; threads += 2) {
        Workers *workers = new_workers(threads);
        for (int round = 0; round < 300; round++) {
            atomic_uint counts[41] = {0};
            uint32_t shares = one_of(&chance, 40);
            if (round % 100 == 99) usleep(3000); // long enough for the threads to fall asleep
            share_out(workers, shares, count_share, counts);
            for (uint32_t share = 0; share <= shares; share++)
                assert_int_equal(counts[share], share < shares);
        }
        free_workers(workers);
    }
}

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

int main(void) {
    const struct CMUnitTest tests[] = {TESTS};
    return cmocka_run_group_tests(tests, NULL, NULL);
}

// The CPU's thread pool does every share once.
#include "base/workers.h"
#include "support.h"

#include <stdatomic.h>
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

int main(void) { return RUN_TESTS(); }

// The kernels' own arithmetic against the C library's, and the quality of their random numbers.
#include "support.h"

TEST(division_and_roots_are_good_to_a_few_ulps) {
    uint64_t chance = 1;
    for (int i = 0; i < 100000; i++) {
        float x = (float)exp(uniform(&chance, -60, 60));
        NEAR((double)reciprocal(x) * x, 1, 2.5e-7);
        NEAR((double)reciprocal(-x) * x, -1, 2.5e-7);
        NEAR(rsqrt_real(x) * sqrt((double)x), 1, 2.5e-7);
        NEAR(logarithm(x), log((double)x), 1e-5);
    }
    assert_true(square_root(0) == 0);
}

TEST(transcendentals_agree_with_the_c_library) {
    uint64_t chance = 2;
    for (int i = 0; i < 100000; i++) {
        float x = (float)uniform(&chance, -8, 8), y = (float)uniform(&chance, -8, 8);
        NEAR(exponential(4 * x) / exp(4.0 * x), 1, 5e-7);
        NEAR(sine(x), sin((double)x), 2e-6);
        NEAR(cosine(x), cos((double)x), 2e-6);
        NEAR(tanh_ratio(fabsf(x)) * x / tanh((double)x), 1, 2e-6);
        NEAR(atan2_real(y, x), atan2((double)y, (double)x), 1e-6);
        assert_true(floored(x) == floorf(x));
    }
    assert_true(exponential(-1000) == 0);
    assert_true(tanh_ratio(0) == 1);
}

TEST(random_numbers_are_uniform_and_unrelated_across_ids_steps_seeds_and_streams) {
    enum { DRAWS = 200000 };
    double sum = 0, squares = 0, products[4] = {0};
    for (uint32_t i = 0; i < DRAWS; i++) {
        uint32_t id = i % 500, step = i / 500;
        double x = random_signed(random_key(1, id, step), 0);
        sum += x;
        squares += x * x;
        products[0] += x * random_signed(random_key(1, id + 1, step), 0);
        products[1] += x * random_signed(random_key(1, id, step + 1), 0);
        products[2] += x * random_signed(random_key(2, id, step), 0);
        products[3] += x * random_signed(random_key(1, id, step), 1);
    }
    NEAR(sum / DRAWS, 0, 0.005);
    NEAR(squares / DRAWS, 1.0 / 3, 0.003);
    for (int i = 0; i < 4; i++) NEAR(products[i] / DRAWS, 0, 0.003);
}

int main(void) { return RUN_TESTS(); }

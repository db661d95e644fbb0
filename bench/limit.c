// The processor's limit for unfused vector arithmetic, which is all that the kernels may use.
#include "app/app.h"
#include "baseline.h"

#define ROUNDS 100000 // A trial is shorter than a time slice, so that some run undisturbed.
#define CHAINS 12     // This many independent results hide the latency of two pipelines.

#define DEFINE_SPIN(lanes, target)                                               \
    target static float spin_##lanes(float seed) {                               \
        typedef float Lanes __attribute__((vector_size(4 * (lanes))));           \
        Lanes chain[CHAINS], step = seed + (Lanes){0};                           \
        for (int i = 0; i < CHAINS; i++) chain[i] = step + (float)i;             \
        for (int round = 0; round < ROUNDS; round++) {                           \
            _Pragma("GCC unroll 12") for (int i = 0; i < CHAINS; i++) chain[i] = \
                i % 2 ? chain[i] * step : chain[i] + step;                       \
        }                                                                        \
        for (int i = 1; i < CHAINS; i++) chain[0] += chain[i];                   \
        float sum = 0;                                                           \
        for (int lane = 0; lane < (lanes); lane++) sum += chain[0][lane];        \
        return sum;                                                              \
    }

DEFINE_SPIN(4, )
#ifdef __x86_64__
DEFINE_SPIN(8, __attribute__((target("avx2"))))
DEFINE_SPIN(16, __attribute__((target("avx512f"))))
#else
#define spin_8 spin_4
#define spin_16 spin_4
#endif

double arithmetic_limit(uint32_t lanes) {
    double best = 0;
    for (int trial = 0; trial < 20; trial++) {
        double began = seconds_now();
        float one = began >= 0 ? 1 : 2; // The compiler must neither know the answer nor drop it.
        volatile float sum = lanes == 16 ? spin_16(one) : lanes == 8 ? spin_8(one) : spin_4(one);
        double rate = (double)ROUNDS * CHAINS * lanes / (seconds_now() - began);
        if (sum > 0 && rate > best) best = rate;
    }
    return best;
}

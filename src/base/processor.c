// See processor.h.
#include "base/processor.h"

#ifdef __x86_64__
#include <cpuid.h>
#include <string.h>
#include <xmmintrin.h>

// The bits of XCR0 for the registers that the operating system must save.
#define AVX_STATE 0x06U
#define AVX512_STATE 0xe6U

// This asks the processor itself, since with some compilers __builtin_cpu_supports is always false.
const char *vector_instructions(uint32_t lanes) {
    const unsigned avx512 = bit_AVX512F | bit_AVX512DQ | bit_AVX512VL | bit_AVX512BW;
    unsigned a = 0, b = 0, c = 0, d = 0, state = 0;
    if (lanes == 4) return "SSE2";
    if (!__get_cpuid(1, &a, &b, &c, &d) || !(c & bit_OSXSAVE) || !(c & bit_AVX)) return NULL;
    __asm__ volatile("xgetbv" : "=a"(state), "=d"(d) : "c"(0));
    if (!__get_cpuid_count(7, 0, &a, &b, &c, &d)) return NULL;
    if (lanes == 8 && (state & AVX_STATE) == AVX_STATE && b & bit_AVX2) return "AVX2";
    if (lanes == 16 && (state & AVX512_STATE) == AVX512_STATE && (b & avx512) == avx512) return "AVX-512";
    return NULL;
}

void name_processor(char *name, size_t size) {
    unsigned words[13] = {0};
    for (size_t i = 0; i < 3; i++)
        __get_cpuid(0x80000002 + (unsigned)i, words + 4 * i, words + 4 * i + 1, words + 4 * i + 2,
                    words + 4 * i + 3);
    const char *brand = (const char *)words;
    if (*brand) snprintf(name, size, "%.48s", brand + strspn(brand, " "));
}

uint64_t enter_flushing_mode(void) {
    uint64_t previous = _mm_getcsr();
    _mm_setcsr(0x9fc0);
    return previous;
}

void restore_mode(uint64_t mode) { _mm_setcsr((unsigned)mode); }

#else
void name_processor(char *name, size_t size) {
    (void)name, (void)size;
#ifdef __wasm__
    snprintf(name, size, "the browser");
#endif
}

#ifdef __aarch64__
const char *vector_instructions(uint32_t lanes) { return lanes == 4 ? "NEON" : NULL; }
void restore_mode(uint64_t mode) { __asm__ volatile("msr fpcr, %0" : : "r"(mode) : "memory"); }

uint64_t enter_flushing_mode(void) {
    uint64_t previous;
    __asm__ volatile("mrs %0, fpcr" : "=r"(previous));
    restore_mode((uint64_t)1 << 24);
    return previous;
}
#else
const char *vector_instructions(uint32_t lanes) { return lanes == 4 ? "portable vectors" : NULL; }
uint64_t enter_flushing_mode(void) { return 0; }
void restore_mode(uint64_t mode) { (void)mode; }
#endif
#endif

// Our compressor, against libdeflate's decompressor.
#include "io/deflate.h"
#include "support.h"

#include <libdeflate.h>

static size_t packed_size_of(const uint8_t *bytes, size_t size) {
    size_t packed_size = 0, used = 0, unpacked_size = 0;
    uint8_t *packed = deflate_rows(bytes, size, &packed_size), *unpacked = zeroed(size + 1, 1);
    struct libdeflate_decompressor *reader = libdeflate_alloc_decompressor();
    assert_int_equal(
        libdeflate_zlib_decompress_ex(reader, packed, packed_size, unpacked, size, &used, &unpacked_size),
        LIBDEFLATE_SUCCESS);
    assert_true(used == packed_size && unpacked_size == size && memcmp(bytes, unpacked, size) == 0);
    libdeflate_free_decompressor(reader);
    free(packed), free(unpacked);
    return packed_size;
}

// The stretches are noise, lopsided noise whose Huffman code would be too deep, and repeats of short periods.
TEST(any_mixture_of_noise_and_runs_reads_back) {
    uint64_t chance = 1951;
    for (uint32_t trial = 0; trial < 200; trial++) {
        size_t size = trial < 80   ? trial
                      : trial % 10 ? one_of(&chance, 9000)
                                   : (1U << 18) * (1 + trial % 3) + one_of(&chance, 3) - 1;
        uint8_t *bytes = zeroed(size + 1, 1);
        for (size_t at = 0; at < size;) {
            uint32_t kind = one_of(&chance, 4), period = 1 + one_of(&chance, 12);
            for (size_t end = at + 1 + one_of(&chance, trial % 20 ? 700 : 400000); at < end && at < size;
                 at++)
                bytes[at] = kind == 0                  ? (uint8_t)one_of(&chance, 256)
                            : kind == 1 || at < period ? (uint8_t)__builtin_ctz(1 + one_of(&chance, 1 << 30))
                                                       : bytes[at - period];
        }
        packed_size_of(bytes, size);
        free(bytes);
    }
}

TEST(noise_takes_about_its_entropy_and_a_plain_colour_next_to_nothing) {
    const size_t size = 1200000;
    uint64_t chance = 8;
    uint8_t *bytes = zeroed(size, 1);
    for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)one_of(&chance, 16);
    BETWEEN((double)packed_size_of(bytes, size) / size, 0.5, 0.52);
    for (size_t i = 0; i < size; i++) bytes[i] = (uint8_t)(i % 3);
    BETWEEN((double)packed_size_of(bytes, size) / size, 0, 0.01);
    free(bytes);
}

int main(void) { return RUN_TESTS(); }

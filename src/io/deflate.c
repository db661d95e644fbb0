// See deflate.h, and RFC 1951 for the format. Filtered rows are mostly small noise, in which a search for
// matches finds little. So this only Huffman-codes the bytes, and collapses runs of equal pixels. Nothing
// here depends on the processor, since shards promise the same bytes everywhere.
#include "io/deflate.h"

#include <libdeflate.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>

_Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "words of bits are stored as they lie in memory");

#define BLOCK ((size_t)1 << 18) // Each block of this many bytes gets a code of its own.
#define WORD sizeof(uint64_t)
#define PERIOD 12 // A run repeats the bytes this far back, which is whole pixels of RGB or RGBA.
#define SHORTEST_RUN (2 * WORD)
#define LONGEST_RUN 256
#define LONGEST_CODE 14 // In bits. Four codes then fit in one word, along with the bits left over.
#define SAMPLE 512      // The symbols are counted in one stretch of this many bytes...
#define SAMPLE_SPACING (8 * SAMPLE - 8) // ...out of this many.
enum { END_OF_BLOCK = 256, SYMBOLS = 285 };

typedef struct {
    uint32_t bits[SYMBOLS], lengths[SYMBOLS];
} Code;

typedef struct {
    uint8_t *next;
    uint64_t bits;
    uint32_t count; // The number of those bits, which is under 8 between calls.
} BitWriter;

static inline void put_bits(BitWriter *out, uint64_t bits, uint32_t count) {
    out->bits |= bits << out->count;
    out->count += count;
    memcpy(out->next, &out->bits, WORD);
    out->next += out->count / 8;
    out->bits >>= out->count & ~7U;
    out->count %= 8;
}

// ---- Huffman codes ----

static int by_weight(const void *a, const void *b) {
    return (*(const uint32_t *)a > *(const uint32_t *)b) - (*(const uint32_t *)a < *(const uint32_t *)b);
}

// Sets the code lengths by Huffman's algorithm with two queues, and returns the longest. Each count is first
// raised to `floor`.
static uint32_t find_lengths(const uint32_t counts[SYMBOLS], uint32_t floor, Code *code) {
    uint32_t leaves[SYMBOLS], weights[2 * SYMBOLS], parents[2 * SYMBOLS], depths[2 * SYMBOLS], longest = 0;
    for (uint32_t i = 0; i < SYMBOLS; i++) leaves[i] = (counts[i] > floor ? counts[i] : floor) << 9 | i;
    qsort(leaves, SYMBOLS, sizeof *leaves, by_weight);
    for (uint32_t i = 0; i < SYMBOLS; i++) weights[i] = leaves[i] >> 9;
    const uint32_t root = 2 * SYMBOLS - 2;
    for (uint32_t node = SYMBOLS, leaf = 0, inner = SYMBOLS; node <= root; node++) {
        weights[node] = 0;
        for (int side = 0; side < 2; side++) {
            uint32_t child =
                leaf < SYMBOLS && (inner == node || weights[leaf] <= weights[inner]) ? leaf++ : inner++;
            weights[node] += weights[child];
            parents[child] = node;
        }
    }
    depths[root] = 0;
    for (uint32_t node = root; node-- > 0;) depths[node] = depths[parents[node]] + 1;
    for (uint32_t i = 0; i < SYMBOLS; i++) {
        code->lengths[leaves[i] & 511] = depths[i];
        if (depths[i] > longest) longest = depths[i];
    }
    return longest;
}

// Huffman codes are sent from their highest bit, and all else from its lowest.
static uint32_t reversed(uint32_t bits, uint32_t count) {
    uint32_t result = 0;
    for (uint32_t i = 0; i < count; i++) result = result << 1 | (bits >> i & 1);
    return result;
}

// Makes the canonical code. Every symbol gets one, since the counts are only a sample.
static void make_code(const uint32_t counts[SYMBOLS], Code *code) {
    for (uint32_t floor = 1; find_lengths(counts, floor, code) > LONGEST_CODE;) floor *= 2;
    for (uint32_t length = 1, next = 0; length <= LONGEST_CODE; length++, next *= 2)
        for (uint32_t i = 0; i < SYMBOLS; i++)
            if (code->lengths[i] == length) code->bits[i] = reversed(next++, length);
}

// Starts a block. Its code lengths are sent in four bits each. Of the eight distance codes, only the last two
// exist, and the first of those holds PERIOD.
static void put_header(BitWriter *out, const Code *code, bool is_last) {
    put_bits(out, is_last | 2 << 1, 3);
    put_bits(out, (SYMBOLS - 257) | (8 - 1) << 5 | (19 - 4) << 10, 14);
    for (int i = 0; i < 19; i++)
        put_bits(out, i < 3 ? 0 : 4, 3); // The first three are the codes for repeats.
    for (uint32_t i = 0; i < SYMBOLS + 8; i++)
        put_bits(out, reversed(i < SYMBOLS ? code->lengths[i] : i >= SYMBOLS + 6, 4), 4);
}

// ---- Runs and literals ----

static inline bool repeats(const uint8_t *at) {
    uint64_t here = 0, before = 0;
    memcpy(&here, at, WORD);
    memcpy(&before, at - PERIOD, WORD);
    return here == before;
}

// Returns the length of the run at a place, in whole words, or 0 if there is none.
static inline size_t run_at(const uint8_t *bytes, size_t at, size_t end) {
    if (at < PERIOD || at + SHORTEST_RUN > end || !repeats(bytes + at) || !repeats(bytes + at + WORD))
        return 0;
    size_t length = SHORTEST_RUN;
    while (length < LONGEST_RUN && at + length + WORD <= end && repeats(bytes + at + length)) length += WORD;
    return length;
}

// A run's length, less 3, is sent as a symbol for its top three bits, and then the others.
static inline uint32_t extra_bits_of(size_t length) {
    return 29 - (uint32_t)__builtin_clz((uint32_t)length - 3);
}
static inline uint32_t symbol_of(size_t length) {
    return 257 + 4 * extra_bits_of(length) + (((uint32_t)length - 3) >> extra_bits_of(length));
}

static void count_symbols(const uint8_t *bytes, size_t start, size_t end, uint32_t counts[SYMBOLS]) {
    for (; start < end; start += SAMPLE_SPACING) {
        for (size_t at = start; at < start + SAMPLE && at + WORD <= end;) {
            size_t run = run_at(bytes, at, end);
            if (run) counts[symbol_of(run)]++;
            for (size_t i = 0; !run && i < WORD; i++) counts[bytes[at + i]]++;
            at += run ? run : WORD;
        }
    }
}

static inline void put_four(BitWriter *out, const Code *code, const uint8_t *bytes) {
    uint64_t bits = 0;
    uint32_t count = 0;
    for (int i = 0; i < 4; i++) {
        bits |= (uint64_t)code->bits[bytes[i]] << count;
        count += code->lengths[bytes[i]];
    }
    put_bits(out, bits, count);
}

// The writer is passed by value, so that it stays in registers.
static BitWriter put_block(BitWriter out, const Code *code, const uint8_t *bytes, size_t at, size_t end) {
    while (at + WORD <= end) {
        size_t run = run_at(bytes, at, end);
        if (run) {
            uint32_t symbol = symbol_of(run), extra = extra_bits_of(run);
            put_bits(&out, code->bits[symbol], code->lengths[symbol]);
            // After the length's extra bits come the distance's code, which is one zero, and its two extra
            // bits.
            put_bits(&out, ((run - 3) & ((1U << extra) - 1)) | (PERIOD - 9U) << (extra + 1), extra + 3);
        } else {
            put_four(&out, code, bytes + at);
            put_four(&out, code, bytes + at + 4);
        }
        at += run ? run : WORD;
    }
    for (; at < end; at++) put_bits(&out, code->bits[bytes[at]], code->lengths[bytes[at]]);
    put_bits(&out, code->bits[END_OF_BLOCK], code->lengths[END_OF_BLOCK]);
    return out;
}

uint8_t *deflate_rows(const uint8_t *bytes, size_t size, size_t *packed_size) {
    uint8_t *packed = malloc(2 * size + 256); // This holds the longest codes, and the headers.
    if (!packed) return NULL;
    BitWriter out = {packed, 0, 0};
    put_bits(&out, 0x0178, 16); // This is zlib's header for its fastest level.
    for (size_t start = 0, end = 0; start == 0 || start < size; start += BLOCK) {
        uint32_t counts[SYMBOLS] = {0};
        Code code;
        end = size - start < BLOCK ? size : start + BLOCK;
        count_symbols(bytes, start, end, counts);
        make_code(counts, &code);
        put_header(&out, &code, end == size);
        out = put_block(out, &code, bytes, start, end);
    }
    put_bits(&out, 0, (8 - out.count) % 8);
    put_bits(&out, __builtin_bswap32(libdeflate_adler32(1, bytes, size)), 32);
    *packed_size = (size_t)(out.next - packed);
    return packed;
}

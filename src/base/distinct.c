// See distinct.h.
#include "base/distinct.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

#define SMALLEST_TABLE 16

static uint64_t bits_at(const double *values, size_t stride, size_t i) {
    uint64_t bits = 0;
    double value =
        values ? *(const double *)((const char *)values + i * stride) + 0.0 : 0; // Adding 0 turns -0 into 0.
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? UINT64_MAX : bits;
}

typedef struct {
    const double *first, *second;
    size_t stride, count;
    uint32_t *table; // An open hash table, which holds the row at which each pair first appears, plus 1.
    size_t slots;
} Pairs;

// Counts the distinct pairs among those whose hashes fall in one of some parts, and gives each of their rows
// the row at which its pair first appears. It returns SIZE_MAX if the table is too small. A missing value
// makes no pair.
static size_t count_part(const Pairs *pairs, uint64_t part, uint64_t parts, uint32_t *first_rows) {
    const double *first = pairs->first, *second = pairs->second;
    uint32_t *table = memset(pairs->table, 0, pairs->slots * sizeof *table);
    size_t distinct = 0, stride = pairs->stride, mask = pairs->slots - 1;
    for (size_t i = 0; i < pairs->count; i++) {
        uint64_t a = bits_at(first, stride, i), b = bits_at(second, stride, i),
                 hash = a ^ (b >> 29 | b << 35);
        if (a == UINT64_MAX || b == UINT64_MAX) continue;
        for (int round = 0; round < 2; round++) hash = (hash ^ hash >> 32) * 0x9e3779b97f4a7c15U;
        if ((hash & (parts - 1)) != part) continue;
        size_t slot = (size_t)(hash >> 32) & mask;
        while (table[slot] && (bits_at(first, stride, table[slot] - 1) != a ||
                               bits_at(second, stride, table[slot] - 1) != b))
            slot = (slot + 1) & mask;
        if (!table[slot] && ++distinct > pairs->slots / 2) return SIZE_MAX;
        if (!table[slot]) table[slot] = (uint32_t)i + 1;
        if (first_rows) first_rows[i] = table[slot] - 1;
    }
    return distinct;
}

// If memory is short, it makes do with a smaller table and more passes.
size_t number_values(const double *first, const double *second, size_t stride, size_t count,
                     uint32_t *numbers) {
    uint32_t smallest[SMALLEST_TABLE], *allocated = NULL;
    Pairs pairs = {first, second, stride, count, smallest, SMALLEST_TABLE};
    while (pairs.slots < 2 * count) pairs.slots *= 2;
    while (pairs.slots > SMALLEST_TABLE && !(allocated = malloc(pairs.slots * sizeof *allocated)))
        pairs.slots /= 2;
    if (allocated) pairs.table = allocated;
    size_t distinct = 0;
    for (uint64_t part = 0, parts = 1; part < parts;) {
        size_t found = count_part(&pairs, part++, parts, numbers);
        distinct += found;
        if (found == SIZE_MAX) distinct = part = 0, parts *= 2;
    }
    free(allocated);
    for (size_t i = 0, next = 0; numbers && i < count; i++)
        if (bits_at(first, stride, i) != UINT64_MAX && bits_at(second, stride, i) != UINT64_MAX)
            numbers[i] = numbers[i] == i ? (uint32_t)next++ : numbers[numbers[i]];
    return distinct;
}

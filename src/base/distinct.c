// See distinct.h.
#include "base/distinct.h"

#include <math.h>
#include <stdlib.h>
#include <string.h>

static uint64_t bits_at(const double *values, size_t stride, size_t i) {
    uint64_t bits = 0;
    double value =
        values ? *(const double *)((const char *)values + i * stride) + 0.0 : 0; // Adding 0 turns -0 into 0.
    memcpy(&bits, &value, sizeof bits);
    return isnan(value) ? UINT64_MAX : bits;
}

// An open hash table holds the row at which each pair first appears. A missing value makes no pair.
size_t number_values(const double *first, const double *second, size_t stride, size_t count,
                     uint32_t *numbers) {
    size_t slots = 16, distinct = 0;
    while (slots < 2 * count) slots *= 2;
    uint32_t *table = calloc(slots, sizeof *table);
    for (size_t i = 0; table && i < count; i++) {
        uint64_t a = bits_at(first, stride, i), b = bits_at(second, stride, i),
                 hash = a ^ (b >> 29 | b << 35);
        if (a == UINT64_MAX || b == UINT64_MAX) continue;
        for (int round = 0; round < 2; round++) hash = (hash ^ hash >> 32) * 0x9e3779b97f4a7c15U;
        size_t slot = (size_t)(hash >> 32) & (slots - 1);
        while (table[slot] && (bits_at(first, stride, table[slot] - 1) != a ||
                               bits_at(second, stride, table[slot] - 1) != b))
            slot = (slot + 1) & (slots - 1);
        if (numbers) numbers[i] = table[slot] ? numbers[table[slot] - 1] : (uint32_t)distinct;
        distinct += !table[slot];
        if (!table[slot]) table[slot] = (uint32_t)i + 1;
    }
    free(table);
    return distinct;
}

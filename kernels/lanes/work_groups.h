// Support for GPU kernels whose item is a whole work-group. The algorithms assume GROUP_SIZE local ids. If a
// device allows fewer work-items, each loops over several ids, so anything that must outlast a barrier is
// kept in local memory, `shared`.
#ifndef KERNELS_LANES_WORK_GROUPS_H
#define KERNELS_LANES_WORK_GROUPS_H

// Declares such a kernel, and the number of words in its `shared`. Many GPUs take them from the L1 cache.
#define GROUP_KERNEL(name, words)    \
    enum { name##_words = (words) }; \
    INLINE void name(const KernelArgs *args, uint item, __local uint *shared)

// Shares out the numbers below `count` among the work-items. Without the casts, a GPU counts in 64 bits.
#define FOR_IN_GROUP(i, count) for (uint i = (uint)get_local_id(0); i < (count); i += (uint)get_local_size(0))
#define FOR_LOCAL_IDS(local_id) FOR_IN_GROUP (local_id, GROUP_SIZE)

#define SCAN_SEGMENTS 8 // In a prefix sum, this many work-items each scan one segment.
#define SEGMENT_LENGTH (GROUP_SIZE / SCAN_SEGMENTS)

INLINE void group_barrier(void) { barrier(CLK_LOCAL_MEM_FENCE); }

// Computes the exclusive prefix sum of the first GROUP_SIZE words of `shared`. Read the results with
// sum_before.
INLINE void group_prefix_sum(__local uint *shared) {
    group_barrier();
    FOR_IN_GROUP (segment, SCAN_SEGMENTS) {
        uint sum = 0;
        for (uint i = segment * SEGMENT_LENGTH; i < (segment + 1) * SEGMENT_LENGTH; i++) {
            uint own = shared[i];
            shared[i] = sum;
            sum += own;
        }
        shared[GROUP_SIZE + segment] = sum;
    }
    group_barrier();
}

// Returns the sum over all lower local ids. With GROUP_SIZE, it returns the total.
INLINE uint sum_before(__local uint *shared, uint local_id) {
    uint sum = local_id < GROUP_SIZE ? shared[local_id] : 0;
    for (uint segment = 0; segment < local_id / SEGMENT_LENGTH; segment++)
        sum += shared[GROUP_SIZE + segment];
    return sum;
}

// Loads sixteen aligned bytes. That is one load on a GPU whatever the type, and other devices need fewest
// loads with two 64-bit halves.
INLINE uint4 load_four(const GLOBAL void *from) {
    ulong2 halves = *(const GLOBAL ulong2 *)from;
    return as_uint4(halves);
}

INLINE void store_four(GLOBAL uint *to, uint4 four) { *(GLOBAL ulong2 *)to = as_ulong2(four); }

#endif

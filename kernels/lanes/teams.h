// On a GPU, a kernel whose item is a whole work-group. A team always has TEAM members: where a device allows
// fewer work-items, each plays several, so whatever must outlast a barrier is kept in `shared`.
#ifndef KERNELS_LANES_TEAMS_H
#define KERNELS_LANES_TEAMS_H
#define TEAM_KERNEL(name) INLINE void name(const Task *task, uint item, __local uint *shared)
#define FOR_MEMBERS(member) for (uint member = get_local_id(0); member < TEAM; member += get_local_size(0))
#define SHARED_WORDS (15 * (TEAM + 1))

#define RAKES 8 // members that each scan a stretch of the team's numbers
#define RAKED (TEAM / RAKES)

INLINE void meet_team(void) { barrier(CLK_LOCAL_MEM_FENCE); }

// Scans the first TEAM words of `shared`, one a member, for sum_before to read.
INLINE void scan_team(__local uint *shared) {
    meet_team();
    for (uint rake = get_local_id(0); rake < RAKES; rake += get_local_size(0)) {
        uint sum = 0;
        for (uint i = rake * RAKED; i < (rake + 1) * RAKED; i++) {
            uint own = shared[i];
            shared[i] = sum;
            sum += own;
        }
        shared[TEAM + rake] = sum;
    }
    meet_team();
}

// The sum over the members before this one; with TEAM, over all.
INLINE uint sum_before(__local uint *shared, uint member) {
    uint sum = member < TEAM ? shared[member] : 0;
    for (uint rake = 0; rake < member / RAKED; rake++) sum += shared[TEAM + rake];
    return sum;
}

// Sixteen aligned bytes are one load on a GPU whatever their type, and fewest on other devices as two halves.
INLINE uint4 load_four(const GLOBAL void *from) {
    ulong2 halves = *(const GLOBAL ulong2 *)from;
    return as_uint4(halves);
}

INLINE void store_four(GLOBAL uint *to, uint4 four) { *(GLOBAL ulong2 *)to = as_ulong2(four); }

#endif

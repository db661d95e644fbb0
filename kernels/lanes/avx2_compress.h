// A table that emulates AVX-512's compress instruction on AVX2. For each 8-bit mask, it lists the chosen
// lanes, four bits each and lowest first.
#ifndef KERNELS_LANES_AVX2_COMPRESS_H
#define KERNELS_LANES_AVX2_COMPRESS_H

#define PUSH_LANE(set, lane, rest) ((rest) << 4U * ((set) >> (lane)&1U) | (lane) * ((set) >> (lane)&1U))
#define PUSH_TWO(set, lane, rest) PUSH_LANE(set, lane, PUSH_LANE(set, (lane) + 1U, rest))
#define PACKING(set) PUSH_TWO(set, 0U, PUSH_TWO(set, 2U, PUSH_TWO(set, 4U, PUSH_TWO(set, 6U, 0U))))
#define PACKINGS_4(set) PACKING(set), PACKING((set) + 1U), PACKING((set) + 2U), PACKING((set) + 3U)
#define PACKINGS_16(set) \
    PACKINGS_4(set), PACKINGS_4((set) + 4U), PACKINGS_4((set) + 8U), PACKINGS_4((set) + 12U)
#define PACKINGS_64(set) \
    PACKINGS_16(set), PACKINGS_16((set) + 16U), PACKINGS_16((set) + 32U), PACKINGS_16((set) + 48U)

TABLE_OF(uint) packings[256] = {PACKINGS_64(0U), PACKINGS_64(64U), PACKINGS_64(128U), PACKINGS_64(192U)};

#define PACKED_LANES(m) (splat_uint(packings[lane_bits(m)]) >> lane_numbers() * 4U & 7U)

#endif

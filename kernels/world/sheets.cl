// The pull that makes a flock a thin sheet, by subspace-constrained mean shift (Ozertem and Erdogmus 2011).
// The birds around a point are weighted by a Gaussian. Their mean, less the point, is the mean shift m, and
// their covariance gives the sheet's normal. A bird is pulled along the normal part of m, which points to the
// sheet's mid-plane. The rest of m lies along the sheet, and pulls the bird toward denser parts where the
// sheet is thin, or pushes it out of them where it is dense.
//
// Birds are first summed in cells, and each cell stands for its birds as one mass at their centroid. The
// cells are kept in a hash table under their whole coordinates, so no two places share one. Where a cell
// lands in the table depends on the order of the birds, but its sums are integers and do not. The cells are
// shifted at random for each update, so that they leave no pattern in the flock. Lengths here are in cells.
#ifndef KERNELS_WORLD_SHEETS_CL
#define KERNELS_WORLD_SHEETS_CL
#include "../lanes/symmetric.h"
#include "density_push.h"

// An entry of the table, which is the buffer `density_counts`. A free entry has zero in all but its number.
// The number is the cell's place in the list of occupied cells. The sums are of the birds' offsets from the
// cell's centre, from -32 to 31 on each axis, so they hold 2^26 birds in one cell.
enum { ENTRY_KEY = 0, ENTRY_NUMBER = 2, ENTRY_BIRDS = 4, ENTRY_SUMS = 5 };
#define STEPS_PER_CELL 64.0f
#define CELLS_PER_STEP 0.015625f

// The list of occupied cells is a structure of arrays in the buffer `scratch`: a cell's entry, and then its
// CellPush as pairs of 16-bit numbers. One more array holds each bird's CellPlace.offset.
enum { LIST_ENTRY, LIST_PUSH, BIRDS_OFFSETS = LIST_PUSH + 5 };
#define PUSH_UNITS 64.0f // The units in one m/s^2.
#define PER_PUSH_UNIT 0.015625f

INLINE GLOBAL uint *cell_list(const KernelArgs *args, uint array) {
    return args->scratch + (size_t)array * args->params->stride;
}
INLINE GLOBAL uint *entry_at(const KernelArgs *args, uint entry) {
    return args->density_counts + (size_t)entry * RECORD_WORDS;
}
INLINE wide_uint numbers_of(const KernelArgs *args, wide_uint entries) {
    return gather_uint(args->density_counts + ENTRY_NUMBER, entries * RECORD_WORDS);
}

// A cell's key holds 20 bits of each coordinate, and neither of its words is zero. Cells that are 2^20 apart
// therefore count as one: 3,500 km for 2,000 birds.
typedef struct {
    wide_uint low, high;
} CellKey;

INLINE CellKey cell_key(wide_uint x, wide_uint y, wide_uint z) {
    CellKey key = {x << 12 | (y & 0x3ffU) << 2 | 1U, z << 12 | (y >> 10 & 0x3ffU) << 2 | 1U};
    return key;
}

// Returns the entry at which the search for a key begins. It goes on by linear probing.
INLINE wide_uint first_entry(const Sheets *sheets, CellKey key) {
    wide_uint hash = (key.low ^ key.low >> 15) * 0x9e3779b1U + (key.high ^ key.high >> 13) * 0x85ebca6bU;
    return min_uint(truncated(to_real(hash >> 8) * sheets->entries_per_hash),
                    splat_uint(sheets->entries - 1));
}

// Where a bird will be after the anticipation: its cell, and its offset there, from 0 to 63 in each 10 bits.
typedef struct {
    CellKey key;
    wide_uint offset;
} CellPlace;

INLINE wide_uint steps_within(real at, wide_uint cell) {
    return truncated(clamped((at - to_real(cell)) * STEPS_PER_CELL, 0.0f, STEPS_PER_CELL - 1.0f));
}

INLINE CellPlace cell_place(const KernelArgs *args, const Bird *bird) {
    const Sheets *sheets = &args->params->sheets;
    Vector ahead = mul_add_scalar(bird->position, bird->velocity, sheets->anticipation);
    Vector at = mul_add_scalar(grid_shift(args), ahead, sheets->inverse_cell);
    wide_uint x = floor_to_int(at.x), y = floor_to_int(at.y), z = floor_to_int(at.z);
    CellPlace place = {cell_key(x, y, z),
                       steps_within(at.x, x) | steps_within(at.y, y) << 10 | steps_within(at.z, z) << 20};
    return place;
}

// Returns a key's entry, and takes a free one if it has none. OpenCL 1.2 has only 32-bit atomics, so the two
// words are claimed in turn: whoever loses either one moves on. There are more entries than birds.
INLINE uint claim_entry(const KernelArgs *args, uint entry, uint low, uint high) {
    while (!claim_uint(entry_at(args, entry) + ENTRY_KEY, low) ||
           !claim_uint(entry_at(args, entry) + ENTRY_KEY + 1, high))
        entry = entry + 1 == args->params->sheets.entries ? 0 : entry + 1;
    return entry;
}

// Adds birds to a cell, given the sums of their offsets. The first to arrive lists the cell.
INLINE void add_to_cell(const KernelArgs *args, uint entry, uint birds, uint x, uint y, uint z) {
    GLOBAL uint *words = entry_at(args, entry);
    if (atomic_add_uint(words + ENTRY_BIRDS, birds) == 0) {
        uint number = atomic_add_uint(&args->counters->cells_listed, 1);
        words[ENTRY_NUMBER] = number;
        cell_list(args, LIST_ENTRY)[number] = entry;
    }
    atomic_add_uint(words + ENTRY_SUMS, x - 32 * birds);
    atomic_add_uint(words + ENTRY_SUMS + 1, y - 32 * birds);
    atomic_add_uint(words + ENTRY_SUMS + 2, z - 32 * birds);
}

// Returns where birds keep their cells' entries, which is in the field `push` until the push is known.
INLINE GLOBAL uint *birds_entries(const KernelArgs *args, uint slot) {
    return (GLOBAL uint *)field_of(args, args->sorted, sorted_field(args->params->push_field)) + slot;
}

#ifndef GPU_PATH
// Lanes that share a cell are added together, which saves most of the atomics.
KERNEL(sum_cells) {
    Bird bird = sorted_bird(args, item);
    CellPlace place = cell_place(args, &bird);
    store_uint(cell_list(args, BIRDS_OFFSETS) + bird.slot, place.offset);
    wide_uint first = first_entry(&args->params->sheets, place.key), entries = splat_uint(0);
    for (uint left = lane_bits(occupied(args, bird.slot)); left;) {
        uint leader = lowest_bit(left), birds = 0, offsets = 0;
        uint low = uint_lane_of(place.key.low, leader), high = uint_lane_of(place.key.high, leader);
        mask same = equal_uint(place.key.low, splat_uint(low)) & equal_uint(place.key.high, splat_uint(high));
        FOR_LANES (lane, lane_bits(same) & left) {
            birds++;
            offsets += uint_lane_of(place.offset, lane);
        }
        uint entry = claim_entry(args, uint_lane_of(first, leader), low, high);
        add_to_cell(args, entry, birds, offsets & 0x3ffU, offsets >> 10 & 0x3ffU, offsets >> 20);
        entries = select_uint(same, splat_uint(entry), entries);
        left &= ~lane_bits(same);
    }
    store_uint(birds_entries(args, bird.slot), entries);
}
#else
// A work-group's birds share few cells, so they are first summed in local memory, which saves most of the
// global atomics. These are its arrays, with a word for each bird. The sums take 16 bits each. The last array
// is a hash table, which elects one bird of each cell to lead the others. A bird that finds another cell's
// leader leads itself.
enum {
    OWN_LOW = 0,
    OWN_HIGH = GROUP_SIZE,
    OWN_ENTRY = 2 * GROUP_SIZE,
    OWN_XY = 3 * GROUP_SIZE,
    OWN_Z_BIRDS = 4 * GROUP_SIZE,
    OWN_LEADER = 5 * GROUP_SIZE,
    LEADERS = 6 * GROUP_SIZE
};
#define LEADER_BUCKETS (8 * GROUP_SIZE)

INLINE void offer_to_lead(const KernelArgs *args, uint slot, uint self, __local uint *shared) {
    Bird bird = sorted_bird(args, slot);
    CellPlace place = cell_place(args, &bird);
    uint entry = first_entry(&args->params->sheets, place.key);
    cell_list(args, BIRDS_OFFSETS)[slot] = place.offset;
    shared[OWN_LOW + self] = place.key.low;
    shared[OWN_HIGH + self] = place.key.high;
    shared[OWN_ENTRY + self] = entry;
    shared[OWN_XY + self] = (place.offset & 0x3ffU) | (place.offset >> 10 & 0x3ffU) << 16;
    shared[OWN_Z_BIRDS + self] = place.offset >> 20 | 1U << 16;
    atomic_xchg(shared + LEADERS + entry % LEADER_BUCKETS, self);
}

INLINE void join_leader(uint self, __local uint *shared) {
    uint leader = shared[LEADERS + shared[OWN_ENTRY + self] % LEADER_BUCKETS];
    bool same_cell = (shared[OWN_LOW + leader] == shared[OWN_LOW + self]) &
                     (shared[OWN_HIGH + leader] == shared[OWN_HIGH + self]);
    leader = shared[OWN_LEADER + self] = same_cell ? leader : self;
    if (leader == self) return;
    atomic_add(shared + OWN_XY + leader, shared[OWN_XY + self]);
    atomic_add(shared + OWN_Z_BIRDS + leader, shared[OWN_Z_BIRDS + self]);
}

INLINE void add_followers(const KernelArgs *args, uint self, __local uint *shared) {
    if (shared[OWN_LEADER + self] != self) return;
    uint entry = claim_entry(args, shared[OWN_ENTRY + self], shared[OWN_LOW + self], shared[OWN_HIGH + self]);
    uint xy = shared[OWN_XY + self], z_birds = shared[OWN_Z_BIRDS + self];
    add_to_cell(args, entry, z_birds >> 16, xy & 0xffffU, xy >> 16, z_birds & 0xffffU);
    shared[OWN_ENTRY + self] = entry;
}

GROUP_KERNEL(sum_cells_in_groups, LEADERS + LEADER_BUCKETS) {
    uint first = item * GROUP_SIZE, birds = args->params->birds - first;
    FOR_LOCAL_IDS (self)
        if (self < birds) offer_to_lead(args, first + self, self, shared);
    group_barrier();
    FOR_LOCAL_IDS (self)
        if (self < birds) join_leader(self, shared);
    group_barrier();
    FOR_LOCAL_IDS (self)
        if (self < birds) add_followers(args, self, shared);
    group_barrier();
    FOR_LOCAL_IDS (self)
        if (self < birds) *birds_entries(args, first + self) = shared[OWN_ENTRY + shared[OWN_LEADER + self]];
}
#endif

// A cell's birds, and their centroid from its centre.
typedef struct {
    real birds;
    Vector centroid;
} CellMass;

INLINE CellMass mass_at(const KernelArgs *args, wide_uint entry) {
    Quad sums = gather_quads(args->density_counts, ENTRY_BIRDS, entry);
    real birds = to_real(sums.x);
    CellMass mass = {birds, times(vector_of(to_real(sums.y), to_real(sums.z), to_real(sums.w)),
                                  CELLS_PER_STEP * reciprocal(max_real(birds, splat(1.0f))))};
    return mass;
}

// Returns a key's entry, or a free one if no bird is in that cell.
INLINE wide_uint find_entry(const KernelArgs *args, CellKey key) {
    wide_uint entry = first_entry(&args->params->sheets, key);
    for (;;) {
        Quad held = gather_quads(args->density_counts, ENTRY_KEY, entry);
        mask done =
            equal_uint(held.x, splat_uint(0)) | (equal_uint(held.x, key.low) & equal_uint(held.y, key.high));
        if (!any_lane(not_mask(done))) return entry;
        entry = select_uint(done, entry, entry + 1U);
        entry =
            select_uint(equal_uint(entry, splat_uint(args->params->sheets.entries)), splat_uint(0), entry);
    }
}

// The stencil: the cells within sqrt(10) of a cell, which reach 3.5 standard deviations, in the order in
// which they are summed. The three digits are the offsets along z, y and x, each plus 3.
#define STENCIL_CELLS 147
static CONSTANT uint sheet_stencil[STENCIL_CELLS] = {
    0x023, 0x032, 0x033, 0x034, 0x043, 0x112, 0x113, 0x114, 0x121, 0x122, 0x123, 0x124, 0x125, 0x131, 0x132,
    0x133, 0x134, 0x135, 0x141, 0x142, 0x143, 0x144, 0x145, 0x152, 0x153, 0x154, 0x203, 0x211, 0x212, 0x213,
    0x214, 0x215, 0x221, 0x222, 0x223, 0x224, 0x225, 0x230, 0x231, 0x232, 0x233, 0x234, 0x235, 0x236, 0x241,
    0x242, 0x243, 0x244, 0x245, 0x251, 0x252, 0x253, 0x254, 0x255, 0x263, 0x302, 0x303, 0x304, 0x311, 0x312,
    0x313, 0x314, 0x315, 0x320, 0x321, 0x322, 0x323, 0x324, 0x325, 0x326, 0x330, 0x331, 0x332, 0x333, 0x334,
    0x335, 0x336, 0x340, 0x341, 0x342, 0x343, 0x344, 0x345, 0x346, 0x351, 0x352, 0x353, 0x354, 0x355, 0x362,
    0x363, 0x364, 0x403, 0x411, 0x412, 0x413, 0x414, 0x415, 0x421, 0x422, 0x423, 0x424, 0x425, 0x430, 0x431,
    0x432, 0x433, 0x434, 0x435, 0x436, 0x441, 0x442, 0x443, 0x444, 0x445, 0x451, 0x452, 0x453, 0x454, 0x455,
    0x463, 0x512, 0x513, 0x514, 0x521, 0x522, 0x523, 0x524, 0x525, 0x531, 0x532, 0x533, 0x534, 0x535, 0x541,
    0x542, 0x543, 0x544, 0x545, 0x552, 0x553, 0x554, 0x623, 0x632, 0x633, 0x634, 0x643};

// An occupied cell: its whole coordinates, and its birds' centroid from its centre.
typedef struct {
    wide_uint x, y, z;
    Vector centroid;
} SheetCell;

INLINE SheetCell listed_cell(const KernelArgs *args, wide_uint number) {
    wide_uint entry = gather_uint(cell_list(args, LIST_ENTRY), number);
    Quad key = gather_quads(args->density_counts, ENTRY_KEY, entry);
    SheetCell cell = {key.x >> 12, (key.x >> 2 & 0x3ffU) | (key.y >> 2 & 0x3ffU) << 10, key.y >> 12,
                      mass_at(args, entry).centroid};
    return cell;
}

// The Gaussian-weighted sums of 1, of the offset from a cell's centroid, and of that offset's outer product.
typedef struct {
    real weight;
    Vector first;
    Symmetric second;
} MomentSums;

INLINE MomentSums no_moments(void) {
    MomentSums sums = {splat(0.0f), zero_vector(), {zero_vector(), zero_vector()}};
    return sums;
}

// Adds the n-th cell of the stencil to a cell's sums.
INLINE void add_moments(const KernelArgs *args, const SheetCell *cell, uint n, MomentSums *sums) {
    int digits = (int)sheet_stencil[n], dx = (digits & 15) - 3, dy = (digits >> 4 & 15) - 3,
        dz = (digits >> 8) - 3;
    CellMass other =
        mass_at(args, find_entry(args, cell_key(cell->x + (uint)dx, cell->y + (uint)dy, cell->z + (uint)dz)));
    Vector offset =
        plus(minus(other.centroid, cell->centroid), uniform_vector((float)dx, (float)dy, (float)dz));
    real share = other.birds * exponential(-0.5f * SHEET_INVERSE_VARIANCE * length_squared(offset));
    sums->weight = sums->weight + share;
    sums->first = mul_add(sums->first, offset, share);
    sums->second = plus_outer(sums->second, offset, share);
}

// The push within a cell, to first order: at an offset d from the centre it is at_centre - stiffness d.
typedef struct {
    Vector at_centre;
    Symmetric stiffness;
} CellPush;

INLINE CellPush cell_push(const Sheets *sheets, const MomentSums *sums, Vector centroid) {
    real per_weight = reciprocal(sums->weight);
    Vector mean_shift = times(sums->first, per_weight);
    Symmetric covariance = plus_outer(symmetric_times(sums->second, per_weight), mean_shift, splat(-1.0f));
    // The mean shift falls with position by this matrix. It is 1 across a thin sheet and 0 along it, so its
    // eighth power, with a trace of 1, is nearly the projection on the normal.
    Symmetric fall = symmetric_times(covariance, splat(-SHEET_INVERSE_VARIANCE));
    fall.diagonal = plus(fall.diagonal, uniform_vector(1.0f, 1.0f, 1.0f));
    Symmetric squared = product_of(fall, fall), fourth = product_of(squared, squared),
              eighth = product_of(fourth, fourth);
    Symmetric normal = symmetric_times(
        eighth, reciprocal(eighth.diagonal.x + eighth.diagonal.y + eighth.diagonal.z + 1e-12f));

    Vector across = applied(normal, mean_shift), along = minus(mean_shift, across);
    real pressure = sheets->pressure * sums->weight, tension = sheets->tension - pressure;
    Symmetric fall_across = symmetric_times(product_of(normal, fall), sheets->pull - tension);
    Symmetric stiffness = plus_outer(symmetric_of(mul_add(fall_across.diagonal, fall.diagonal, tension),
                                                  mul_add(fall_across.across, fall.across, tension)),
                                     along, SHEET_INVERSE_VARIANCE * pressure);
    CellPush push = {
        mul_add(mul_add_scalar(applied(stiffness, centroid), across, sheets->pull), along, tension),
        stiffness};
    return push;
}

INLINE wide_uint packed_pair(real low, real high) {
    return truncated(clamped(low * PUSH_UNITS, -32767.0f, 32767.0f) + 32768.5f) |
           truncated(clamped(high * PUSH_UNITS, -32767.0f, 32767.0f) + 32768.5f) << 16;
}
INLINE real unpacked(wide_uint bits) { return (to_real(bits & 0xffffU) - 32768.0f) * PER_PUSH_UNIT; }

// Finds and stores the push of the listed cell of that number, and of those in the further lanes.
INLINE void store_cell_push(const KernelArgs *args, uint number, const MomentSums *sums, Vector centroid) {
    CellPush push = cell_push(&args->params->sheets, sums, centroid);
    Vector diagonal = push.stiffness.diagonal, across = push.stiffness.across;
    store_uint(cell_list(args, LIST_PUSH) + number, packed_pair(push.at_centre.x, diagonal.x));
    store_uint(cell_list(args, LIST_PUSH + 1) + number, packed_pair(push.at_centre.y, diagonal.y));
    store_uint(cell_list(args, LIST_PUSH + 2) + number, packed_pair(push.at_centre.z, diagonal.z));
    store_uint(cell_list(args, LIST_PUSH + 3) + number, packed_pair(across.x, across.y));
    store_uint(cell_list(args, LIST_PUSH + 4) + number, packed_pair(across.z, splat(0.0f)));
}

#ifndef GPU_PATH
// An item is LANES listed cells, in a grid-stride loop, since the host does not know how many there are.
KERNEL(find_cell_pushes_in_lanes) {
    uint cells = args->counters->cells_listed;
    if (item == 0) args->counters->cells_to_clear = cells;
    for (uint first = item * LANES; first < cells; first += args->params->sheets.cell_items * LANES) {
        SheetCell cell = listed_cell(args, min_uint(lane_numbers() + first, splat_uint(cells - 1)));
        MomentSums sums = no_moments();
        NO_UNROLL
        for (uint n = 0; n < STENCIL_CELLS; n++) add_moments(args, &cell, n, &sums);
        store_cell_push(args, first, &sums, cell.centroid);
    }
}
#else
// A flock has too few cells to fill a GPU, and each lookup waits for memory. So a work-group takes a few
// cells, and gives each of them MOMENTS work-items. In a round, each of those looks up one cell of the
// stencil, and then adds the round's terms to one of the sums, in the stencil's order.
#define MOMENTS 10 // The numbers in MomentSums.
#define GROUP_CELLS (GROUP_SIZE / MOMENTS)

// Local memory holds tables with a column for each cell. These are their first rows: the SheetCell, the sums,
// and the terms of each of a round's lookups.
enum {
    ROW_CELL = 0,
    ROW_SUMS = 6,
    ROW_TERMS = ROW_SUMS + MOMENTS,
    TABLE_WORDS = (ROW_TERMS + MOMENTS * MOMENTS) * GROUP_CELLS
};

INLINE Vector vector_in_column(const __local uint *column, uint row) {
    return vector_of(from_bits(column[row * GROUP_CELLS]), from_bits(column[(row + 1) * GROUP_CELLS]),
                     from_bits(column[(row + 2) * GROUP_CELLS]));
}

INLINE void store_in_column(__local uint *column, uint row, Vector v) {
    column[row * GROUP_CELLS] = bits_of(v.x);
    column[(row + 1) * GROUP_CELLS] = bits_of(v.y);
    column[(row + 2) * GROUP_CELLS] = bits_of(v.z);
}

INLINE void begin_column(const KernelArgs *args, __local uint *column, uint number) {
    SheetCell cell = listed_cell(args, number);
    column[ROW_CELL * GROUP_CELLS] = cell.x;
    column[(ROW_CELL + 1) * GROUP_CELLS] = cell.y;
    column[(ROW_CELL + 2) * GROUP_CELLS] = cell.z;
    store_in_column(column, ROW_CELL + 3, cell.centroid);
    UNROLL
    for (uint moment = 0; moment < MOMENTS; moment++) column[(ROW_SUMS + moment) * GROUP_CELLS] = 0;
}

// Stores the terms of the stencil's n-th cell, from a row on. Past the stencil's end they are zero.
INLINE void find_terms(const KernelArgs *args, __local uint *column, uint n, uint row) {
    SheetCell cell = {column[ROW_CELL * GROUP_CELLS], column[(ROW_CELL + 1) * GROUP_CELLS],
                      column[(ROW_CELL + 2) * GROUP_CELLS], vector_in_column(column, ROW_CELL + 3)};
    MomentSums terms = no_moments();
    if (n < STENCIL_CELLS) add_moments(args, &cell, n, &terms);
    column[row * GROUP_CELLS] = bits_of(terms.weight);
    store_in_column(column, row + 1, terms.first);
    store_in_column(column, row + 4, terms.second.diagonal);
    store_in_column(column, row + 7, terms.second.across);
}

INLINE void add_round(__local uint *column, uint moment) {
    float sum = from_bits(column[(ROW_SUMS + moment) * GROUP_CELLS]);
    UNROLL
    for (uint i = 0; i < MOMENTS; i++)
        sum += from_bits(column[(ROW_TERMS + i * MOMENTS + moment) * GROUP_CELLS]);
    column[(ROW_SUMS + moment) * GROUP_CELLS] = bits_of(sum);
}

INLINE void finish_column(const KernelArgs *args, const __local uint *column, uint number) {
    MomentSums sums = {from_bits(column[ROW_SUMS * GROUP_CELLS]),
                       vector_in_column(column, ROW_SUMS + 1),
                       {vector_in_column(column, ROW_SUMS + 4), vector_in_column(column, ROW_SUMS + 7)}};
    store_cell_push(args, number, &sums, vector_in_column(column, ROW_CELL + 3));
}

// The work-groups share the listed cells in a grid-stride loop, since the host does not know how many there
// are.
GROUP_KERNEL(find_cell_pushes, TABLE_WORDS) {
    uint cells = args->counters->cells_listed;
    if (item == 0 && get_local_id(0) == 0) args->counters->cells_to_clear = cells;
    for (uint first = item * GROUP_CELLS; first < cells;
         first += args->params->sheets.cell_items * GROUP_CELLS) {
        FOR_LOCAL_IDS (local_id)
            if (local_id < GROUP_CELLS)
                begin_column(args, shared + local_id, min_u32(first + local_id, cells - 1));
        group_barrier();
        for (uint n = 0; n < STENCIL_CELLS; n += MOMENTS) {
            FOR_LOCAL_IDS (local_id) {
                uint place = local_id / GROUP_CELLS;
                if (place < MOMENTS)
                    find_terms(args, shared + local_id % GROUP_CELLS, n + place, ROW_TERMS + place * MOMENTS);
            }
            group_barrier();
            FOR_LOCAL_IDS (local_id)
                if (local_id < MOMENTS * GROUP_CELLS)
                    add_round(shared + local_id % GROUP_CELLS, local_id / GROUP_CELLS);
            group_barrier();
        }
        FOR_LOCAL_IDS (local_id)
            if (local_id < min_u32(GROUP_CELLS, cells - first))
                finish_column(args, shared + local_id, first + local_id);
    }
}
#endif

INLINE CellPush load_cell_push(const KernelArgs *args, wide_uint number) {
    wide_uint x = gather_uint(cell_list(args, LIST_PUSH), number),
              y = gather_uint(cell_list(args, LIST_PUSH + 1), number),
              z = gather_uint(cell_list(args, LIST_PUSH + 2), number),
              a = gather_uint(cell_list(args, LIST_PUSH + 3), number),
              b = gather_uint(cell_list(args, LIST_PUSH + 4), number);
    CellPush push = {vector_of(unpacked(x), unpacked(y), unpacked(z)),
                     {vector_of(unpacked(x >> 16), unpacked(y >> 16), unpacked(z >> 16)),
                      vector_of(unpacked(a), unpacked(a >> 16), unpacked(b))}};
    return push;
}

// Stores each bird's push. It also frees the table's entries for the next update.
KERNEL(find_sheet_push) {
    uint slot = item * LANES;
    wide_uint steps = load_uint(cell_list(args, BIRDS_OFFSETS) + slot);
    Vector offset = scaled(vector_of(to_real(steps & 0x3ffU) - 32.0f, to_real(steps >> 10 & 0x3ffU) - 32.0f,
                                     to_real(steps >> 20) - 32.0f),
                           CELLS_PER_STEP);
    CellPush push = load_cell_push(args, numbers_of(args, load_uint(birds_entries(args, slot))));
    store_uint(birds_entries(args, slot),
               bits_of(packed_push(minus(push.at_centre, applied(push.stiffness, offset)))));

    if (item == 0) args->counters->cells_listed = 0;
    uint end = min_u32(slot + LANES, args->counters->cells_to_clear);
    for (uint number = slot; number < end; number++) {
        GLOBAL uint *words = entry_at(args, cell_list(args, LIST_ENTRY)[number]);
        UNROLL
        for (uint word = 0; word < RECORD_WORDS; word++)
            if (word != ENTRY_NUMBER) words[word] = 0;
    }
}

#endif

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
// CellPush as pairs of 16-bit numbers.
enum { LIST_ENTRY, LIST_PUSH };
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

// A cell's key holds 20 bits of each coordinate, and neither of its words is zero.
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

// Adds birds to a cell, given the sum of their offsets. The first to arrive lists the cell.
INLINE void add_to_cell(const KernelArgs *args, uint entry, uint birds, uint offsets) {
    GLOBAL uint *words = entry_at(args, entry);
    if (atomic_add_uint(words + ENTRY_BIRDS, birds) == 0) {
        uint number = atomic_add_uint(&args->counters->cells_listed, 1);
        words[ENTRY_NUMBER] = number;
        cell_list(args, LIST_ENTRY)[number] = entry;
    }
    UNROLL
    for (uint axis = 0; axis < 3; axis++)
        atomic_add_uint(words + ENTRY_SUMS + axis, (offsets >> 10 * axis & 0x3ffU) - 32 * birds);
}

// Returns where birds keep their cells' entries, which is in the field `push` until the push is known.
INLINE GLOBAL uint *birds_entries(const KernelArgs *args, uint slot) {
    return (GLOBAL uint *)field_of(args, args->sorted, sorted_field(args->params->push_field)) + slot;
}

// Lanes that share a cell are added together, which saves a CPU most of the atomics.
KERNEL(sum_cells) {
    Bird bird = sorted_bird(args, item);
    CellPlace place = cell_place(args, &bird);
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
        add_to_cell(args, entry, birds, offsets);
        entries = select_uint(same, splat_uint(entry), entries);
        left &= ~lane_bits(same);
    }
    store_uint(birds_entries(args, bird.slot), entries);
}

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

// The Gaussian-weighted moments of the birds around a cell's centroid.
typedef struct {
    real weight;
    Vector mean_shift;
    Symmetric covariance;
} LocalMoments;

// It sums the 147 nearest cells, which reach 3.5 standard deviations, in one fixed order.
INLINE LocalMoments moments_around(const KernelArgs *args, wide_uint entry, Vector centroid) {
    Quad key = gather_quads(args->density_counts, ENTRY_KEY, entry);
    wide_uint x = key.x >> 12, y = (key.x >> 2 & 0x3ffU) | (key.y >> 2 & 0x3ffU) << 10, z = key.y >> 12;
    real weight = splat(0.0f);
    Vector first = zero_vector();
    Symmetric second = {first, first};
    NO_UNROLL
    for (int n = 0; n < 343; n++) {
        int dx = n % 7 - 3, dy = n / 7 % 7 - 3, dz = n / 49 - 3;
        if (dx * dx + dy * dy + dz * dz > 10) continue;
        CellMass other = mass_at(args, find_entry(args, cell_key(x + (uint)dx, y + (uint)dy, z + (uint)dz)));
        Vector offset =
            plus(minus(other.centroid, centroid), uniform_vector((float)dx, (float)dy, (float)dz));
        real share = other.birds * exponential(-0.5f * SHEET_INVERSE_VARIANCE * length_squared(offset));
        weight = weight + share;
        first = mul_add(first, offset, share);
        second = plus_outer(second, offset, share);
    }
    real per_weight = reciprocal(weight);
    Vector mean = times(first, per_weight);
    LocalMoments moments = {weight, mean,
                            plus_outer(symmetric_times(second, per_weight), mean, splat(-1.0f))};
    return moments;
}

// The push within a cell, to first order: at an offset d from the centre it is at_centre - stiffness d.
typedef struct {
    Vector at_centre;
    Symmetric stiffness;
} CellPush;

INLINE CellPush cell_push(const Sheets *sheets, LocalMoments around, Vector centroid) {
    // The mean shift falls with position by this matrix. It is 1 across a thin sheet and 0 along it, so its
    // eighth power, with a trace of 1, is nearly the projection on the normal.
    Symmetric fall = symmetric_times(around.covariance, splat(-SHEET_INVERSE_VARIANCE));
    fall.diagonal = plus(fall.diagonal, uniform_vector(1.0f, 1.0f, 1.0f));
    Symmetric squared = product_of(fall, fall), fourth = product_of(squared, squared),
              eighth = product_of(fourth, fourth);
    Symmetric normal = symmetric_times(
        eighth, reciprocal(eighth.diagonal.x + eighth.diagonal.y + eighth.diagonal.z + 1e-12f));

    Vector across = applied(normal, around.mean_shift), along = minus(around.mean_shift, across);
    real pressure = sheets->pressure * around.weight, tension = sheets->tension - pressure;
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

// An item is LANES listed cells, in a grid-stride loop, since the host does not know how many there are.
KERNEL(find_cell_pushes) {
    const Sheets *sheets = &args->params->sheets;
    uint cells = args->counters->cells_listed;
    if (item == 0) args->counters->cells_to_clear = cells;
    for (uint first = item * LANES; first < cells; first += sheets->cell_items * LANES) {
        wide_uint entry =
            gather_uint(cell_list(args, LIST_ENTRY), min_uint(lane_numbers() + first, splat_uint(cells - 1)));
        Vector centroid = mass_at(args, entry).centroid;
        CellPush push = cell_push(sheets, moments_around(args, entry, centroid), centroid);
        Vector diagonal = push.stiffness.diagonal, across = push.stiffness.across;
        store_uint(cell_list(args, LIST_PUSH) + first, packed_pair(push.at_centre.x, diagonal.x));
        store_uint(cell_list(args, LIST_PUSH + 1) + first, packed_pair(push.at_centre.y, diagonal.y));
        store_uint(cell_list(args, LIST_PUSH + 2) + first, packed_pair(push.at_centre.z, diagonal.z));
        store_uint(cell_list(args, LIST_PUSH + 3) + first, packed_pair(across.x, across.y));
        store_uint(cell_list(args, LIST_PUSH + 4) + first, packed_pair(across.z, splat(0.0f)));
    }
}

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
    Bird bird = sorted_bird(args, item);
    wide_uint steps = cell_place(args, &bird).offset;
    Vector offset = scaled(vector_of(to_real(steps & 0x3ffU) - 32.0f, to_real(steps >> 10 & 0x3ffU) - 32.0f,
                                     to_real(steps >> 20) - 32.0f),
                           CELLS_PER_STEP);
    CellPush push = load_cell_push(args, numbers_of(args, load_uint(birds_entries(args, bird.slot))));
    store_uint(birds_entries(args, bird.slot),
               bits_of(packed_push(minus(push.at_centre, applied(push.stiffness, offset)))));

    if (item == 0) args->counters->cells_listed = 0;
    uint end = min_u32(bird.slot + LANES, args->counters->cells_to_clear);
    for (uint number = bird.slot; number < end; number++) {
        GLOBAL uint *words = entry_at(args, cell_list(args, LIST_ENTRY)[number]);
        UNROLL
        for (uint word = 0; word < RECORD_WORDS; word++)
            if (word != ENTRY_NUMBER) words[word] = 0;
    }
}

#endif

// The textbook boids step that the benchmark measures against: float4 records, a counting sort, one bird a
// work-item, and the driver's own arithmetic. Three cells along x are one run of slots, so a bird walks its
// 27 cells as nine strips. Also compiled as C, for the CPU backend's baseline.
#ifdef __OPENCL_VERSION__
#define STAGE(name) __kernel void name(const Box box, BUFFERS)
#define GLOBAL __global
#define ITEM ((uint)get_global_id(0))
#define LANE(vector, axis) (vector).s##axis
#endif

#define BUFFERS                                                                                       \
    GLOBAL float4 *position, GLOBAL float4 *velocity, GLOBAL float4 *sorted_position,                 \
        GLOBAL float4 *sorted_velocity, GLOBAL uint *ids, GLOBAL uint *sorted_ids, GLOBAL uint *rank, \
        GLOBAL uint *cell_start, GLOBAL uint *block_start
#define SCAN_BLOCK 256

typedef struct {
    uint birds, cells, blocks; // `cells` is one more than the grid has, to end the last cell.
    int side;                  // The cells along one edge.
    float half_edge, per_metre, dt;
    float separation, separation_reach, alignment, alignment_reach, cohesion,
        cohesion_reach; // Each reach is a squared radius.
    float min_speed, max_speed;
} Box;

// Birds outside the box count into its outermost cells.
static inline int cell_along(const Box *box, float coordinate) {
    int cell = (int)((coordinate + box->half_edge) * box->per_metre);
    return cell < 0 ? 0 : cell < box->side ? cell : box->side - 1;
}

static inline int cell_of(const Box *box, float4 p) {
    return (cell_along(box, LANE(p, 2)) * box->side + cell_along(box, LANE(p, 1))) * box->side +
           cell_along(box, LANE(p, 0));
}

static inline float squared(float4 v) {
    return LANE(v, 0) * LANE(v, 0) + LANE(v, 1) * LANE(v, 1) + LANE(v, 2) * LANE(v, 2);
}

STAGE(clear) {
    if (ITEM < box.cells) cell_start[ITEM] = 0;
}

STAGE(count) {
    if (ITEM < box.birds) rank[ITEM] = atomic_inc(cell_start + cell_of(&box, position[ITEM]));
}

STAGE(scan_blocks) {
    if (ITEM >= box.blocks) return;
    uint sum = 0;
    for (uint cell = ITEM * SCAN_BLOCK; cell < (ITEM + 1) * SCAN_BLOCK && cell < box.cells; cell++) {
        uint own = cell_start[cell];
        cell_start[cell] = sum;
        sum += own;
    }
    block_start[ITEM] = sum;
}

STAGE(scan_totals) {
    for (uint block = 0, sum = 0; ITEM == 0 && block < box.blocks; block++) {
        uint own = block_start[block];
        block_start[block] = sum;
        sum += own;
    }
}

STAGE(add_totals) {
    if (ITEM < box.cells) cell_start[ITEM] += block_start[ITEM / SCAN_BLOCK];
}

STAGE(scatter) {
    if (ITEM >= box.birds) return;
    uint slot = cell_start[cell_of(&box, position[ITEM])] + rank[ITEM];
    sorted_position[slot] = position[ITEM];
    sorted_velocity[slot] = velocity[ITEM];
    sorted_ids[slot] = ids[ITEM];
}

STAGE(fly) {
    uint self = ITEM;
    if (self >= box.birds) return;
    float4 p = sorted_position[self], v = sorted_velocity[self], crowding = {0, 0, 0, 0}, flow = crowding,
           pull = crowding;
    int crowders = 0, guides = 0, companions = 0;
    int cx = cell_along(&box, LANE(p, 0)), cy = cell_along(&box, LANE(p, 1)),
        cz = cell_along(&box, LANE(p, 2));
    int first_x = cx - (cx > 0), past_x = cx + 1 + (cx + 1 < box.side);
    for (int z = cz - (cz > 0); z <= cz + 1 && z < box.side; z++) {
        for (int y = cy - (cy > 0); y <= cy + 1 && y < box.side; y++) {
            GLOBAL uint *row = cell_start + (z * box.side + y) * box.side;
            for (uint other = row[first_x], end = row[past_x]; other < end; other++) {
                float4 offset = sorted_position[other] - p;
                float distance = squared(offset);
                if (other == self) continue;
                if (distance < box.separation_reach) crowding += offset, crowders++;
                if (distance < box.alignment_reach) flow += sorted_velocity[other], guides++;
                if (distance < box.cohesion_reach) pull += offset, companions++;
            }
        }
    }
    if (crowders) v -= crowding * (box.dt * box.separation / (float)crowders);
    if (guides) v += flow * (box.dt * box.alignment / (float)guides);
    if (companions) v += pull * (box.dt * box.cohesion / (float)companions);
    float speed = sqrt(squared(v));
    if (speed > box.max_speed) v *= box.max_speed / speed;
    if (speed < box.min_speed && speed > 0) v *= box.min_speed / speed;
    position[self] = p + v * box.dt;
    velocity[self] = v;
    ids[self] = sorted_ids[self];
}

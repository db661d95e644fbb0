// The spatial correlation function C(r) of the fluctuations in the birds' velocity and speed.
#include "analysis/frame.h"

#define MIN_PAIRS 8 // A point of C(r) needs this many pairs.
#define MIN_BIRDS 6

enum { OF_VELOCITY, OF_SPEED, KINDS };

typedef struct {
    double pairs, distances, products[KINDS];
} Bin;

typedef struct {
    const Frame *frame;
    const double *velocity;
    double bins_per_metre;
    Bin bins[STURNUS_BINS];
} Sums;

static double speed_of(const sturnus_bird *bird) {
    const float *v = bird->velocity;
    return sqrt((double)v[0] * v[0] + (double)v[1] * v[1] + (double)v[2] * v[2]);
}

static void add_pair(Sums *sums, size_t first, size_t second) {
    const Frame *frame = sums->frame;
    const sturnus_bird *a = &frame->flock.birds[first], *b = &frame->flock.birds[second];
    double squared = 0, product = 0, speed = frame->metrics.plain.speed;
    for (int axis = 0; axis < 3; axis++) {
        double gap = fabs((double)a->position[axis] - b->position[axis]), period = frame->wrap[axis];
        if (period > 0 && gap > period / 2) gap -= period;
        squared += gap * gap;
        product += (a->velocity[axis] - sums->velocity[axis]) * (b->velocity[axis] - sums->velocity[axis]);
    }
    double distance = sqrt(squared), place = distance * sums->bins_per_metre;
    Bin *bin = &sums->bins[place < STURNUS_BINS ? (int)place : STURNUS_BINS - 1];
    bin->pairs++;
    bin->distances += distance;
    bin->products[OF_VELOCITY] += product;
    bin->products[OF_SPEED] += (speed_of(a) - speed) * (speed_of(b) - speed);
}

// Computes the curve, scaled by the variance to start from 1, and the correlation length, which is its first
// zero. A bin with too few pairs joins the next. Returns the reason to give if there is no length.
static const char *trace(const Sums *sums, int kind, double variance, double curve[STURNUS_BINS],
                         double *length) {
    double last_distance = 0, last = 1;
    Bin held = {0};
    if (!(variance > 1e-12 * pow(sums->frame->metrics.plain.speed, 2)))
        return kind == OF_SPEED ? "all birds have the same speed" : "all birds have the same velocity";
    for (int i = 0; i < STURNUS_BINS; i++) {
        held.pairs += sums->bins[i].pairs;
        held.distances += sums->bins[i].distances;
        held.products[kind] += sums->bins[i].products[kind];
        if (held.pairs < MIN_PAIRS) continue;
        double distance = held.distances / held.pairs,
               value = curve[i] = held.products[kind] / held.pairs / variance;
        if (value <= 0 && isnan(*length))
            *length = last_distance + (distance - last_distance) * last / (last - value);
        last_distance = distance;
        last = value;
        held = (Bin){0};
    }
    return "too few pairs for the correlation to reach zero";
}

void measure_correlation(Frame *frame, const double velocity[3]) {
    Metrics *metrics = &frame->metrics;
    size_t count = frame->moving;
    frame->why[ABOUT_CORRELATION] = frame->why[ABOUT_SPEED_CORRELATION] =
        count < MIN_BIRDS ? "fewer than 6 birds have velocities" : "the birds share one spot";
    if (count < MIN_BIRDS || !(metrics->plain.diameter > 0)) return;
    Sums sums = {
        .frame = frame, .velocity = velocity, .bins_per_metre = STURNUS_BINS / metrics->plain.diameter};
    for (size_t i = 0; i < count; i++) add_pair(&sums, i, i);
    Bin own = sums.bins[0];
    sums.bins[0] = (Bin){0};
    bool sampled = (double)count * (double)(count - 1) / 2 > (double)frame->max_pairs;
    uint64_t chance = 1;
    for (size_t pair = 0, i = 0; sampled && pair < frame->max_pairs; pair++, i = i + 1 < count ? i + 1 : 0) {
        chance = chance * 6364136223846793005U + 1442695040888963407U;
        size_t j = i + 1 + (size_t)((chance >> 32) * (count - 1) >> 32);
        add_pair(&sums, i, j < count ? j : j - count);
    }
    for (size_t i = 0; !sampled && i < count; i++)
        for (size_t j = 0; j < i; j++) add_pair(&sums, i, j);
    if (sampled) metrics->sampled_pairs = (double)frame->max_pairs;
    frame->why[ABOUT_CORRELATION] = trace(&sums, OF_VELOCITY, own.products[OF_VELOCITY] / own.pairs,
                                          metrics->plain.correlation, &metrics->plain.correlation_length);
    frame->why[ABOUT_SPEED_CORRELATION] =
        trace(&sums, OF_SPEED, own.products[OF_SPEED] / own.pairs, metrics->speed_correlation,
              &metrics->speed_correlation_length);
}

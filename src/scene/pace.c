// See pace.h. It uses only + - * and /, so that every machine gives a frame the same time.
#include "scene/pace.h"

#include <math.h>

#define PANELS 16     // The last is narrower than the peak of the steepest glide, from 10,000 to 0.001.
#define BISECTIONS 60 // These exhaust a double.

Pace pace_of(const sturnus_scene *scene, const KeyTracks *tracks) {
    Pace pace = {.steady = sturnus_scene_number(scene, "camera.pace")};
    pace.knots = knots_of(tracks, "camera.pace", &pace.count);
    return pace;
}

// Integrates the reciprocal of a glide from `slow` to `fast`, over this share of it. The integrand peaks at
// the start, so the panels of a five-point Gauss-Legendre rule halve toward that.
static double integral_from_slow_end(double slow, double fast, double share) {
    static const double nodes[] = {-0.9061798459386640, -0.5384693101056831, 0, 0.5384693101056831,
                                   0.9061798459386640},
                        weights[] = {0.2369268850561891, 0.4786286704993665, 0.5688888888888889,
                                     0.4786286704993665, 0.2369268850561891};
    double sum = 0, high = share;
    for (int panel = PANELS; panel > 0; panel--) {
        double half = panel > 1 ? high / 4 : high / 2;
        for (size_t i = 0; i < COUNT_OF(nodes); i++)
            sum += half * weights[i] / eased(slow, fast, high - half + half * nodes[i]);
        high /= 2;
    }
    return sum;
}

// Returns the seconds of film between two times that lie between a knot and the next.
static double seconds_in_glide(const Knot *knot, double from, double to) {
    double first = knot[0].numbers[0], last = knot[1].numbers[0], span = knot[1].time - knot[0].time;
    if (first == last) return (to - from) / first;
    double slow = fmin(first, last), fast = fmax(first, last), slow_end = knot[first > last].time;
    return span * fabs(integral_from_slow_end(slow, fast, fabs(to - slow_end) / span) -
                       integral_from_slow_end(slow, fast, fabs(from - slow_end) / span));
}

static double last_of(const Pace *pace) {
    return pace->count ? pace->knots[pace->count - 1].numbers[0] : pace->steady;
}

double film_seconds(const Pace *pace, double from, double to) {
    double seconds = 0, early = fmin(from, to), late = fmax(from, to);
    for (size_t i = 0; i + 1 < pace->count; i++) {
        double end = fmin(late, pace->knots[i + 1].time);
        if (end <= early || pace->knots[i + 1].time == pace->knots[i].time) continue;
        seconds += seconds_in_glide(&pace->knots[i], early, end);
        early = end;
    }
    seconds += (late - early) / last_of(pace);
    return to < from ? -seconds : seconds;
}

double time_after(const Pace *pace, double from, double seconds) {
    for (size_t i = 0; i + 1 < pace->count; i++) {
        const Knot *knot = &pace->knots[i];
        double low = from, high = knot[1].time;
        if (high <= from) continue;
        double rest = seconds_in_glide(knot, from, high);
        if (seconds >= rest) {
            seconds -= rest;
            from = high;
            continue;
        }
        if (knot[0].numbers[0] == knot[1].numbers[0]) return from + seconds * knot->numbers[0];
        for (int turn = 0; turn < BISECTIONS; turn++) {
            double middle = (low + high) / 2;
            *(seconds_in_glide(knot, from, middle) < seconds ? &low : &high) = middle;
        }
        return low;
    }
    return from + seconds * last_of(pace);
}

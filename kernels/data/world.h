// The environment that every model flies in, as the kernels see it.
#ifndef KERNELS_DATA_WORLD_H
#define KERNELS_DATA_WORLD_H
#include "birds.h"

enum { BOUNDARY_OPEN, BOUNDARY_WRAP, BOUNDARY_WALLS };

// How a bird's squared distance from a predator and its id are packed into one word, whose minimum is the
// prey. The distance's bits as a float serve as its logarithm.
typedef struct {
    float nearest, farthest; // The squared distance is clamped to this range, in m^2.
    uint dropped_bits;       // It loses this many low bits, so that the rest fit above the id.
    uint id_bits;
} PreyRanking;

typedef struct {
    uint dimensions, boundary;
    float size[3]; // The box's size, in m.
    float inverse_size[3];
    float wall_margin;         // A wall pushes birds within this distance, in m.
    float wall_stiffness;      // A wall's push for each metre inside the margin, in 1/s^2.
    float wind[3];             // A constant acceleration, in m/s^2.
    uint predators, obstacles; // How many there are of each.
    float look_ahead;          // A bird avoids obstacles that it would hit within this time, in s.
    float body_length;         // A bird aims to clear an obstacle by this distance, in m.
    float avoidance;           // The rate at which it turns away from an obstacle, in 1/s.
    // The cursor is a line through the flock, which repels birds within its radius in m. The radius is zero
    // when there is no cursor. The strength is in m/s^2, and is negative for a lure, which they circle.
    float cursor_point[3], cursor_direction[3], cursor_radius, cursor_strength;
    float home[3]; // The roost's position in m, which waypoints and shapes move.
    PreyRanking prey;
} World;

enum { OBSTACLE_SPHERE, OBSTACLE_CYLINDER, OBSTACLE_BOX };

typedef struct {
    uint shape;
    float centre[3], half_size[3]; // In m. The radius of a round shape is half_size[0].
} Obstacle;

enum { PREDATOR_FALCON, PREDATOR_FIXED, PREDATOR_HUNTING };
enum { FALCON_CIRCLES, FALCON_STOOPS, FALCON_CLIMBS };
// A falcon hunts as it pleases, or flies in to strike at a given time, or is leaving for good.
enum { CUE_NONE, CUE_STRIKE, CUE_LEAVE };

// The parameters of one predator.
typedef struct {
    uint kind;
    float start[3]; // Its initial position, in m.
    float speed;    // Its top speed, in m/s.
    float radius;   // Birds flee within this distance, in m.
    float strength; // The acceleration of a fleeing bird, in m/s^2.
    float rest;     // The time between attacks, in s.
    uint number;    // It chooses its bank and its wingbeat. A visitor keeps it when an earlier one leaves.
    uint cue;
    float due;   // With CUE_STRIKE, the time left until the strike, in s.
    float floor; // It keeps above this y, in m.
} Predator;

// The state of one predator.
typedef struct {
    Kinematics self, prey;
    float threat[3]; // Its position at the start of this step, in m, which is what the birds flee.
    uint prey_id;
    // The nearest bird, packed as PreyRanking says. The reduction finds it with an atomic minimum.
    uint nearest;
    uint phase;  // One of FALCON_CIRCLES, FALCON_STOOPS and FALCON_CLIMBS.
    float timer; // The time left in this phase, in s.
} PredatorState;

#endif

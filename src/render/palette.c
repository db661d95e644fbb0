// The light: the colours of the sky and the land, as sRGB, for each look.sky and each height of the sun.
#include "render/render.h"

#include <math.h>

enum { ZENITH, MIDDLE, LOW, HORIZON, GLOW, CLOUD_LIT, CLOUD_SHADE, LAND, REEDS, PLUMAGE, COLOURS };
enum { DUSK, DAWN, DAY, OVERCAST, MOONLIGHT }; // The choices of look.sky.

#define STOP_IN_SRGB 0.315F // The natural logarithm of the factor by which one stop changes an sRGB value.
#define AIRLIGHT 0.8F       // The farthest birds take this share of the mist's colour.

typedef struct {
    uint32_t colours[COLOURS];
    float azimuth, elevation; // The sun's, in radians from the default camera's line of sight.
} Palette;

// clang-format off
static const Palette skies[] = {
    [DUSK]      = {{0x34507f, 0x7c97c4, 0xe8c3b4, 0xf79a5c, 0xffe6a8, 0xffb592, 0x8a7896, 0x14111b, 0x7a6054, 0x0b0a10}, 0.2F, 0.005F},
    [DAWN]      = {{0x55689e, 0xa3b1d6, 0xf0d3d8, 0xf6b5a8, 0xfff3d6, 0xffd3c4, 0xa69bb8, 0x272538, 0x94796e, 0x15131d}, -0.24F, 0.01F},
    [DAY]       = {{0x3f78c4, 0x79aee6, 0xbcd9f0, 0xe6eef0, 0xffffff, 0xffffff, 0xc3d0df, 0x26382e, 0xd8bb80, 0x10131a}, 0.7F, 0.6F},
    [OVERCAST]  = {{0x7d848f, 0xa3a9b2, 0xcdcfd1, 0xe4dfd3, 0xf5efdd, 0xd9d9d8, 0x878c96, 0x24272a, 0x94846a, 0x0e0f12}, -0.15F, 0.05F},
    [MOONLIGHT] = {{0x101a36, 0x2c4170, 0x53709f, 0x7b8fb0, 0xdfe6f2, 0x8fa2c6, 0x2f3b5c, 0x070911, 0x2c3348, 0x020308}, 0.12F, 0.04F},
};

static const Palette
    night      = {{0x03050c, 0x070b18, 0x0c1224, 0x12172a, 0x161b2e, 0x0e1222, 0x080b16, 0x020204, 0x07080e, 0x010102}, 0, -0.314F},
    nautical   = {{0x080f24, 0x142144, 0x2a3558, 0x4a3f54, 0x6b5350, 0x2b2c48, 0x171c34, 0x040409, 0x14141f, 0x020205}, 0, -0.175F},
    blue_hour  = {{0x142248, 0x2f4678, 0x6a6c94, 0xb26a5a, 0xd9955e, 0x74567a, 0x363858, 0x08080f, 0x2c2630, 0x05050a}, 0, -0.105F},
    afterglow  = {{0x243866, 0x566ea2, 0xbc9aa6, 0xe87c50, 0xfbbf78, 0xec8478, 0x62547c, 0x0e0c15, 0x523d3a, 0x08070d}, 0, -0.052F},
    golden     = {{0x3c62a0, 0x8aa8d0, 0xf0d6b8, 0xfbbb74, 0xffecb8, 0xffd8a8, 0x9f93a4, 0x1f1a1c, 0xac8658, 0x0e0c11}, 0, 0.087F},
    afternoon  = {{0x3e70b8, 0x82ade0, 0xd2dae0, 0xf2e0c0, 0xfff8e4, 0xfff3e0, 0xb4bccd, 0x252c26, 0xd0aa6c, 0x0f1116}, 0, 0.244F};
// clang-format on

// A clear sky, in order of the sun's elevation.
static const Palette *const clear_skies[] = {&night,       &nautical, &blue_hour, &afterglow,
                                             &skies[DUSK], &golden,   &afternoon, &skies[DAY]};

static PackedColour packed(Vector colour) {
    return truncated(saturated(colour.x) * PACKED_WHITE + 0.5F) << 20 |
           truncated(saturated(colour.y) * PACKED_WHITE + 0.5F) << 10 |
           truncated(saturated(colour.z) * PACKED_WHITE + 0.5F);
}

static Vector under_clear_sky(int colour, float elevation) {
    size_t above = 1;
    while (above + 1 < COUNT_OF(clear_skies) && clear_skies[above]->elevation < elevation) above++;
    const Palette *from = clear_skies[above - 1], *to = clear_skies[above];
    return blend_vectors(from_hex(from->colours[colour]), from_hex(to->colours[colour]),
                         saturated((elevation - from->elevation) / (to->elevation - from->elevation)));
}

// Returns one colour of a sky with the sun at an elevation. Each sky keeps its own colours at its own
// elevation.
static Vector under_sun(uint32_t sky, int colour, float elevation) {
    Vector own = from_hex(skies[sky].colours[colour]), clear = under_clear_sky(colour, elevation);
    if (sky == MOONLIGHT) return own; // There look.sun only places the moon.
    if (sky == OVERCAST) {
        float light = under_clear_sky(MIDDLE, elevation).y / under_clear_sky(MIDDLE, skies[sky].elevation).y;
        return blend_vectors(clear, scaled(own, fminf(light, 1)), 0.4F + 0.6F * saturated(light));
    }
    if (sky != DAWN) return clear;
    // A dawn is paler and pinker than a dusk, while the sun is within about 15 degrees of the horizon.
    float nearness = saturated(1 - fabsf(elevation - skies[sky].elevation) * 3.5F);
    return mul_add_scalar(clear, minus(own, under_clear_sky(colour, skies[sky].elevation)),
                          smooth_step(nearness));
}

// Scales a value by `gain`. Above 1, highlights roll off toward white, as on film.
static float exposed(float value, float gain) { return value * gain / (1 + value * fmaxf(gain - 1, 0)); }

static Vector exposed_colour(Vector colour, float gain) {
    return vector_of(exposed(colour.x, gain), exposed(colour.y, gain), exposed(colour.z, gain));
}

void choose_palette(const sturnus_scene *scene, float distance, View *view) {
    const LookSettings *look = &scene->look;
    const Palette *sky = &skies[look->sky];
    bool has_sun = look->sun > AUTOMATIC_SUN;
    float elevation = has_sun ? look->sun * RADIANS_PER_DEGREE : sky->elevation;
    float gain = exponential(STOP_IN_SRGB * look->exposure);
    Vector colours[COLOURS];
    for (int i = 0; i < COLOURS; i++)
        colours[i] =
            exposed_colour(has_sun ? under_sun(look->sky, i, elevation) : from_hex(sky->colours[i]), gain);
    view->zenith = packed(colours[ZENITH]);
    view->middle = packed(colours[MIDDLE]);
    view->low = packed(colours[LOW]);
    view->horizon = packed(colours[HORIZON]);
    view->glow = packed(colours[GLOW]);
    view->sun_core = packed(exposed_colour(
        blend_vectors(vector_of(1, 0.93F, 0.66F), vector_of(1, 0.99F, 0.92F), saturated(12 * elevation)),
        gain));
    view->cloud_lit = packed(colours[CLOUD_LIT]);
    view->cloud_shade = packed(colours[CLOUD_SHADE]);
    Vector mist = blend_vectors(colours[CLOUD_SHADE], colours[LOW], 0.25F);
    view->mist = packed(mist);
    view->sunlit_mist = packed(blend_vectors(mist, colours[HORIZON], 0.55F));
    view->land = packed(colours[LAND]);
    view->reeds = packed(colours[REEDS]);

    // The air in front of the flock lightens even its densest parts.
    uint32_t plumage = 0;
    float veil = view->backdrop == BACKDROP_SKY && !view->flat ? distance * view->haze : 0;
    SET_VECTOR(view->plumage, parse_colour(look->plumage, &plumage)
                                  ? from_hex(plumage)
                                  : blend_vectors(colours[PLUMAGE], mist, AIRLIGHT * veil / (1 + veil)));

    float level = cosine(elevation);
    SET_VECTOR(view->sun,
               vector_of(level * sine(sky->azimuth), sine(elevation), -level * cosine(sky->azimuth)));
    view->sunshine = has_sun && look->sky != OVERCAST ? smooth_step(0.5F * look->sun + 0.6F) : 0;
    view->clouds = look->clouds;
}

// The colours of the sky, as sRGB.
#include "render/render.h"

typedef struct {
    uint32_t zenith, middle, low, horizon, glow, cloud_lit, cloud_shade, land, plumage;
    float sun_azimuth, sun_elevation; // In radians, from the default camera's line of sight.
} Palette;

// The palettes, in the order of look.sky's choices.
// clang-format off
static const Palette palettes[] = {
    {0x34507f, 0x7c97c4, 0xe8c3b4, 0xf79a5c, 0xffe6a8, 0xffb592, 0x8a7896, 0x14111b, 0x0b0a10, 0.2F, 0.005F},  // dusk
    {0x55689e, 0xa3b1d6, 0xf0d3d8, 0xf6b5a8, 0xfff3d6, 0xffd3c4, 0xa69bb8, 0x272538, 0x15131d, -0.24F, 0.01F}, // dawn
    {0x3f78c4, 0x79aee6, 0xbcd9f0, 0xe6eef0, 0xffffff, 0xffffff, 0xc3d0df, 0x26382e, 0x10131a, 0.7F, 0.6F},    // day
    {0x7d848f, 0xa3a9b2, 0xcdcfd1, 0xe4dfd3, 0xf5efdd, 0xd9d9d8, 0x878c96, 0x24272a, 0x0e0f12, -0.15F, 0.05F}, // overcast
    {0x101a36, 0x2c4170, 0x53709f, 0x7b8fb0, 0xdfe6f2, 0x8fa2c6, 0x2f3b5c, 0x070911, 0x020308, 0.12F, 0.04F},  // moonlight
};
// clang-format on

static void unpack(uint32_t colour, float channels[3]) {
    for (int i = 0; i < 3; i++) channels[i] = (float)(colour >> (16 - 8 * i) & 0xff) / 255;
}

void choose_palette(const sturnus_scene *scene, View *view) {
    const Palette *palette = &palettes[scene->look.sky];
    unpack(palette->zenith, view->zenith);
    unpack(palette->middle, view->middle);
    unpack(palette->low, view->low);
    unpack(palette->horizon, view->horizon);
    unpack(palette->glow, view->glow);
    unpack(palette->cloud_lit, view->cloud_lit);
    unpack(palette->cloud_shade, view->cloud_shade);
    unpack(palette->land, view->land);
    uint32_t plumage = 0;
    unpack(parse_colour(scene->look.plumage, &plumage) ? plumage : palette->plumage, view->plumage);
    float level = cosine(palette->sun_elevation);
    SET_VECTOR(view->sun, vector_of(level * sine(palette->sun_azimuth), sine(palette->sun_elevation),
                                    -level * cosine(palette->sun_azimuth)));
    view->clouds = scene->look.clouds;
}

// The colours of the sky, as sRGB.
#include "render/render.h"

typedef struct {
    uint32_t zenith, middle, low, horizon, glow, cloud_lit, cloud_shade, land, plumage;
    float sun_azimuth, sun_elevation; // radians, from the default camera's line of sight
} Palette;

static const Palette dusk = {0x34507f, 0x7c97c4, 0xe8c3b4, 0xf79a5c, 0xffe6a8, 0xffb592,
                             0x8a7896, 0x14111b, 0x0b0a10, 0.2F,     0.005F};

static void unpack(uint32_t colour, float channels[3]) {
    for (int i = 0; i < 3; i++) channels[i] = (float)(colour >> (16 - 8 * i) & 0xff) / 255;
}

void choose_palette(const sturnus_scene *scene, View *view) {
    const Palette *palette = &dusk;
    unpack(palette->zenith, view->zenith);
    unpack(palette->middle, view->middle);
    unpack(palette->low, view->low);
    unpack(palette->horizon, view->horizon);
    unpack(palette->glow, view->glow);
    unpack(palette->cloud_lit, view->cloud_lit);
    unpack(palette->cloud_shade, view->cloud_shade);
    unpack(palette->land, view->land);
    unpack(palette->plumage, view->plumage);
    float level = cosine(palette->sun_elevation);
    SET_VECTOR(view->sun, vector_of(level * sine(palette->sun_azimuth), sine(palette->sun_elevation),
                                    -level * cosine(palette->sun_azimuth)));
    view->clouds = scene->look.clouds;
}
